/* combine and combine-count. */
#include "cli/command.h"
#include "cli/object.h"
#include "console/progress.h"

#include <stdlib.h>

/* `words` are the operation and its operands. Without a `destination`, prints the count. */
static outcome combine_into(session *s, const char *destination, const word *words, size_t count,
                            dab_fid **operands) {
    const dab_set_operation chosen = (dab_set_operation)words[0].number;
    dab_combine_options options = DAB_COMBINE_OPTIONS_INIT;
    options.replace = true;
    options.progress = progress_report;
    for (size_t i = 0; i < count; i++) {
        object o;
        TRY(open_object(s, TO_READ, words[i + 1].text, FIDS, &o));
        operands[i] = o.fid;
    }
    if (destination)
        return outcome_of(
            dab_fid_combine(s->txn, destination, chosen, operands, count, &options, NULL));
    uint64_t ones;
    CALL(dab_fid_combine_count(chosen, operands, count, &options, &ones));
    print_number_line(ones);
    return output_check();
}

static outcome combine(session *s, const char *destination, const word *words, size_t count) {
    dab_fid **const operands = calloc(count, sizeof(dab_fid *));
    if (!operands)
        return FAIL(FAILED, "out of memory");
    progress_start("combining", s->quiet);
    const outcome result = combine_into(s, destination, words, count, operands);
    progress_stop();
    free(operands);
    return result;
}

outcome run_combine(session *s, const arguments *args) {
    TRY(session_begin(s, TO_WRITE));
    TRY(claim_name(s, args, args->operands[0].text));
    return combine(s, args->operands[0].text, args->operands + 1, args->count - 2);
}

outcome run_combine_count(session *s, const arguments *args) {
    return combine(s, NULL, args->operands, args->count - 1);
}
