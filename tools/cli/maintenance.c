/* create, copy, compact, sync and recover. */
#include "cli/command.h"
#include "console/faults.h"
#include "console/interrupt.h"
#include "console/progress.h"

#include <inttypes.h>

outcome run_create(session *s, const arguments *args) {
    (void)args;
    return session_open(s, DAB_OPEN_NEW);
}

static outcome backend_of(session *s, dab_backend *backend) {
    dab_store_info info = {.size = sizeof info};
    TRY(session_begin(s, TO_READ));
    CALL(dab_store_stat(s->txn, &info));
    *backend = info.backend;
    session_abort(s);
    return DONE;
}

outcome run_copy(session *s, const arguments *args) {
    dab_options options = s->options;
    TRY(session_open(s, DAB_OPEN_READ_ONLY));
    if (!given(args, OPTION_BACKEND))
        TRY(backend_of(s, &options.backend));
    hold_interrupts();
    progress_start("copying", s->quiet);
    const dab_status status =
        dab_copy(s->store, args->operands[0].text, &options, progress_report, NULL);
    progress_stop();
    release_interrupts();
    return outcome_of(status);
}

outcome run_compact(session *s, const arguments *args) {
    (void)args;
    TRY(session_open(s, DAB_OPEN_EXISTING));
    progress_start("compacting", s->quiet);
    const dab_status status = dab_compact(s->store, progress_report, NULL);
    progress_stop();
    return outcome_of(status);
}

outcome run_sync(session *s, const arguments *args) {
    (void)args;
    return session_sync(s);
}

outcome run_recover(session *s, const arguments *args) {
    const char *const new_path = args->operands[0].text;
    fault_report report;
    hold_interrupts();
    start_fault_report(&report, args, "recovering", "losses");
    const dab_status status = dab_recover(s->path, new_path, &report.options, &report.summary);
    release_interrupts();
    const outcome result = end_fault_report(&report, status);
    const uint64_t objects = report.summary.objects, losses = report.summary.faults;
    /* Status 3 promises a new store. */
    if (status != DAB_OK && result == DAMAGE_FOUND)
        return FAIL(FAILED, "%s was not made", new_path);
    if (status == DAB_OK && !s->quiet)
        say("%s holds %" PRIu64 " object%s, with %" PRIu64 " loss%s", new_path, objects,
            objects == 1 ? "" : "s", losses, losses == 1 ? "" : "es");
    return result;
}
