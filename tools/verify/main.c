/* dabdb-verify. */
#include "console/faults.h"
#include "console/help.h"
#include "verify/usage.h"

#include <inttypes.h>

static const char program[] = "dabdb-verify";

static outcome verify(const char *path, const arguments *args) {
    fault_report report;
    start_fault_report(&report, args, "verifying", "faults");
    const dab_status status = dab_verify(path, &report.options, &report.summary);
    const outcome result = end_fault_report(&report, status);
    const dab_check_summary *const found = &report.summary;
    if (result == DAMAGE_FOUND && found->faults)
        say("%s is damaged, with %" PRIu64 " fault%s; dabdb recover saves what is left", path,
            found->faults, found->faults == 1 ? "" : "s");
    if (result == DONE && !report.json && !given(args, OPTION_QUIET))
        print("ok: objects %" PRIu64 ", blocks %" PRIu64 ", pages %" PRIu64 "\n", found->objects,
              found->blocks, found->pages);
    return result;
}

static outcome run(const arguments *args) {
    if (given(args, OPTION_HELP)) {
        print_help(program, &verify_syntax);
        return DONE;
    }
    if (given(args, OPTION_VERSION)) {
        print_version(program);
        return DONE;
    }
    TRY(read_operands(program, verify_syntax.pattern, args->operands, args->count));
    return verify(args->operands[0].text, args);
}

int main(int argc, char **argv) {
    output_start(program);
    arguments args;
    outcome result = read_options(&verify_syntax, argv + 1, argc > 1 ? (size_t)argc - 1 : 0, &args);
    if (result == DONE)
        result = run(&args);
    free_arguments(&args);
    return output_finish(result);
}
