#include "console/faults.h"

#include "console/json.h"
#include "console/progress.h"
#include "console/text.h"

#include <inttypes.h>

enum { CAUSE_BYTES = 1024 };

/* An empty range of a block marks a place where something is missing. */
static bool has_positions(const dab_fault *fault) {
    return fault->begin < fault->end || (fault->object && fault->begin);
}

static void print_as_json(const dab_fault *fault) {
    json_open(NULL, '{');
    json_string("area", dab_fault_area_name(fault->area));
    if (fault->page != DAB_NO_PAGE)
        json_number("page", fault->page);
    if (fault->file_page != DAB_NO_PAGE)
        json_number("file_page", fault->file_page);
    if (fault->object) {
        json_string("object", fault->object);
        json_string("kind", dab_kind_name(fault->kind));
        json_number("part", fault->part);
    }
    if (fault->object || has_positions(fault)) {
        json_number("begin", fault->begin);
        json_number("end", fault->end);
    }
    json_string("cause", fault->cause);
    json_close('}');
}

static void print_as_line(const dab_fault *fault) {
    char escaped[CAUSE_BYTES * ESCAPE_GROWTH];
    print("%s", dab_fault_area_name(fault->area));
    if (fault->page != DAB_NO_PAGE)
        print(fault->area == DAB_FAULT_PAGE ? " %" PRIu64 : ", page %" PRIu64, fault->page);
    if (fault->file_page != DAB_NO_PAGE)
        print(", file page %" PRIu64, fault->file_page);
    if (fault->object) {
        escape_text(fault->object, "\"\\", escaped, sizeof escaped);
        print(", %s \"%s\"", dab_kind_name(fault->kind), escaped);
    }
    if (fault->part)
        print(", part %" PRIu32, fault->part);
    if (has_positions(fault))
        print(", positions %" PRIu64 "..%" PRIu64, fault->begin, fault->end);
    escape_text(fault->cause, "", escaped, sizeof escaped);
    print(": %s\n", escaped);
}

static bool print_fault(void *context, const dab_fault *fault) {
    const fault_report *const report = context;
    (report->json ? print_as_json : print_as_line)(fault);
    return output_check() == DONE;
}

void start_fault_report(fault_report *report, const arguments *args, const char *activity,
                        const char *list_key) {
    *report = (fault_report){
        .json = given(args, OPTION_JSON),
        .options = {sizeof report->options, print_fault, progress_report, report},
        .summary = {.size = sizeof report->summary},
    };
    if (report->json) {
        json_open(NULL, '{');
        json_open(list_key, '[');
    }
    progress_start(activity, given(args, OPTION_QUIET));
}

outcome end_fault_report(const fault_report *report, dab_status status) {
    const dab_check_summary *const summary = &report->summary;
    const bool ended = status == DAB_OK || (status == DAB_DAMAGED && summary->faults);
    progress_stop();
    if (report->json) {
        json_close(']');
        json_bool("ok", ended && !summary->faults);
        json_number("objects", summary->objects);
        json_number("blocks", summary->blocks);
        json_number("pages", summary->pages);
        if (!ended)
            json_string("error", dab_last_error());
        json_close('}');
    }
    if (output_flush() != DONE)
        return summary->faults ? DAMAGE_FOUND : FAILED;
    if (!ended)
        return outcome_of(status);
    return summary->faults ? DAMAGE_FOUND : DONE;
}
