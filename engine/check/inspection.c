#include "check/inspection.h"
#include "block/image.h"

#include "base/error.h"
#include "block/block.h"
#include "catalog/header.h"
#include "chunks/inspect.h"
#include "pages/inspect.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

enum { PROGRESS_STEP_BYTES = 1 << 16 };

const char *dab_fault_area_name(dab_fault_area area) {
    static const char *const names[] = {"file",  "page",  "slots", "catalog",
                                        "index", "block", "object"};
    return (size_t)area < sizeof names / sizeof *names ? names[area] : "unknown";
}

dab_status dab_inspection_begin(dab_inspection *inspection, const dab_check_options *options,
                                const dab_check_summary *summary) {
    *inspection = (dab_inspection){0};
    if (options && options->size < sizeof *options)
        return DAB_FAIL(DAB_INVALID, "the options do not start from DAB_CHECK_OPTIONS_INIT");
    if (summary && summary->size < sizeof *summary)
        return DAB_FAIL(DAB_INVALID, "the summary's size is not set");
    if (options)
        inspection->options = *options;
    return DAB_OK;
}

void dab_inspection_end(dab_inspection *inspection, dab_check_summary *summary) {
    if (summary) {
        inspection->summary.size = summary->size;
        *summary = inspection->summary;
    }
    dab_items_free(&inspection->lost_pages);
    dab_bits_free(&inspection->bits);
}

const dab_lost_page *dab_inspection_lost(const dab_inspection *inspection, uint64_t page) {
    const dab_items *const list = &inspection->lost_pages;
    const dab_lost_page *const lost = list->items;
    const size_t at = dab_items_find(list, &page, sizeof *lost, dab_compare_numbers);
    return at < list->count && lost[at].page == page ? &lost[at] : NULL;
}

static void remember_first(dab_inspection *inspection, const dab_fault *fault) {
    char place[48] = "";
    if (fault->page != DAB_NO_PAGE)
        (void)snprintf(place, sizeof place, "page %" PRIu64 ": ", fault->page);
    else if (fault->file_page != DAB_NO_PAGE)
        (void)snprintf(place, sizeof place, "file page %" PRIu64 ": ", fault->file_page);
    (void)snprintf(inspection->first_fault, sizeof inspection->first_fault, "%s%s%s%.440s", place,
                   fault->object ? fault->object : "", fault->object ? ": " : "", fault->cause);
}

static dab_status cancelled(void) {
    return DAB_FAIL(DAB_CANCELLED, "the check was cancelled");
}

dab_status dab_inspection_report(dab_inspection *inspection, dab_fault fault) {
    /* The callback may call the library, which would overwrite the message. */
    char cause[DAB_MAX_CAUSE_BYTES];
    (void)snprintf(cause, sizeof cause, "%s", fault.cause ? fault.cause : dab_last_error());
    fault.cause = cause;
    const dab_lost_page *const lost =
        fault.file_page == DAB_NO_PAGE ? dab_inspection_lost(inspection, fault.page) : NULL;
    if (lost)
        fault.file_page = lost->file_page;
    if (!inspection->summary.faults++)
        remember_first(inspection, &fault);
    const dab_check_options *const options = &inspection->options;
    return !options->report || options->report(options->context, &fault) ? DAB_OK : cancelled();
}

dab_status dab_inspection_advance(dab_inspection *inspection, uint64_t bytes) {
    const dab_check_options *const options = &inspection->options;
    const uint64_t before = inspection->done;
    inspection->done += bytes;
    if (!options->progress ||
        before / PROGRESS_STEP_BYTES == inspection->done / PROGRESS_STEP_BYTES)
        return DAB_OK;
    return options->progress(options->context, dab_min(inspection->done, inspection->total),
                             inspection->total)
               ? DAB_OK
               : cancelled();
}

typedef struct page_listener {
    dab_inspection *inspection;
    bool report;
    dab_status status; /* of the first call that failed */
} page_listener;

static void hear_page_fault(void *context, const dab_page_fault *heard) {
    page_listener *const listener = context;
    dab_fault fault = dab_fault_in(heard->kind == DAB_FAULT_DATA ? DAB_FAULT_PAGE : DAB_FAULT_FILE);
    fault.cause = heard->text;
    if (heard->logical != DAB_NO_LOGICAL_PAGE)
        fault.page = heard->logical;
    if (heard->physical != DAB_NO_PHYSICAL_PAGE)
        fault.file_page = heard->physical;
    if (listener->status == DAB_OK && listener->report)
        listener->status = dab_inspection_report(listener->inspection, fault);
    const dab_lost_page lost = {fault.page, fault.file_page};
    if (listener->status == DAB_OK && heard->kind == DAB_FAULT_DATA)
        listener->status = dab_items_add(&listener->inspection->lost_pages, &lost, sizeof lost);
}

dab_status dab_inspection_open(dab_inspection *inspection, const char *path, bool report) {
    page_listener listener = {inspection, report, DAB_OK};
    const dab_fault_sink sink = {hear_page_fault, &listener};
    dab_pages *pages;
    assert(!inspection->chunks.pages);
    DAB_TRY(dab_pages_inspect(path, &sink, &pages));
    if (listener.status != DAB_OK) {
        dab_pages_abort(pages);
        return listener.status == DAB_CANCELLED ? cancelled() : DAB_FAIL_MEMORY();
    }
    const dab_status known = dab_store_header_known(dab_store_header_read(pages->root));
    if (known != DAB_OK) {
        dab_pages_abort(pages);
        return known;
    }
    dab_items_sort(&inspection->lost_pages, sizeof(dab_lost_page), dab_compare_numbers);
    inspection->chunks.pages = pages;
    for (uint32_t page = 0; page < pages->seen_count; page++) {
        bool exists = false;
        inspection->summary.pages += dab_pages_exists(pages, page, &exists) == DAB_OK && exists;
    }
    inspection->total = inspection->summary.pages * DAB_PAGE_BYTES;
    return DAB_OK;
}

dab_status dab_inspection_check_block(dab_inspection *inspection, const dab_owner *owner,
                                      const dab_view *image, uint32_t image_bytes, uint64_t length,
                                      uint64_t ones) {
    assert(dab_owner_is_known(owner));
    assert(dab_form_of(owner) != DAB_FORM_OPAQUE || dab_rules_of(owner->kind)->check_opaque);
    if (!length || ones > length)
        return DAB_FAIL(DAB_DAMAGED, "a block is empty, or has more ones than positions");
    dab_bits_clear(&inspection->bits);
    if (dab_form_of(owner) == DAB_FORM_OPAQUE) {
        if (ones)
            return DAB_FAIL(DAB_DAMAGED, "a block that holds no bits has a count of ones");
        DAB_TRY(dab_rules_of(owner->kind)->check_opaque(image_bytes, length));
    } else {
        const dab_block block = {.image = image, .length = length, .ones = ones};
        DAB_TRY(dab_block_check(&block, image_bytes, &inspection->bits));
        if (!dab_block_suits(&block, dab_owner_tuning(owner)))
            return DAB_FAIL(DAB_DAMAGED, "a block has another tuning than its vector");
    }
    inspection->summary.blocks++;
    return DAB_OK;
}

dab_status dab_inspection_scan(dab_inspection *inspection, uint32_t page, dab_vm_fn *visit,
                               void *context) {
    const uint8_t *payload;
    dab_tiling tiling;
    DAB_TRY(dab_pages_read(inspection->chunks.pages, page, &payload));
    DAB_TRY(dab_tiling_read(payload, page, &tiling));
    for (uint32_t i = 0; i < tiling.count; i++) {
        if (tiling.tiles[i].role != DAB_PIECE_FIRST)
            continue;
        dab_vm vm;
        const dab_status status =
            dab_vm_follow(&inspection->chunks, dab_tile_ref(page, tiling.tiles[i]), &vm);
        if (status == DAB_OK)
            DAB_TRY(visit(context, tiling.arena, &vm));
        else if (status != DAB_DAMAGED)
            return status;
    }
    return DAB_OK;
}
