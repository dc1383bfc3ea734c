/* What verifying and recovery share: a read of a store that may be damaged, the pages that it has
 * lost, and the way findings and progress reach the caller. */
#ifndef DAB_CHECK_INSPECTION_H
#define DAB_CHECK_INSPECTION_H

#include "block/record.h"
#include "check/list.h"
#include "chunks/vm.h"
#include "kind/rules.h"
#include "vector/root.h"

#include <dabdb/verify.h>

enum { DAB_MAX_CAUSE_BYTES = 768 };

typedef struct dab_lost_page {
    uint64_t page;
    uint64_t file_page;
} dab_lost_page;

typedef struct dab_inspection {
    dab_check_options options;
    dab_check_summary summary;
    dab_chunks chunks;
    dab_items lost_pages; /* dab_lost_page, in order */
    uint64_t done;        /* progress, in bytes of VMs */
    uint64_t total;
    dab_bits bits; /* of the block that was checked last */
    char first_fault[DAB_MAX_CAUSE_BYTES];
} dab_inspection;

/* Takes in the caller's structs. dab_inspection_end() follows if it succeeds. */
dab_status dab_inspection_begin(dab_inspection *inspection, const dab_check_options *options,
                                const dab_check_summary *summary);

/* Checks the file's pages, and reports their faults if `report`. The caller ends chunks.pages. */
dab_status dab_inspection_open(dab_inspection *inspection, const char *path, bool report);

/* Fills in the caller's summary. */
void dab_inspection_end(dab_inspection *inspection, dab_check_summary *summary);

/* NULL unless the page failed its checksum or is missing from the file. */
const dab_lost_page *dab_inspection_lost(const dab_inspection *inspection, uint64_t page);

/* A fault in an area, with no place yet. */
static inline dab_fault dab_fault_in(dab_fault_area area) {
    return (dab_fault){.area = area, .page = DAB_NO_PAGE, .file_page = DAB_NO_PAGE};
}

/* Hands a fault to the caller, with dab_last_error() as its cause unless it has one. Both give
 * DAB_CANCELLED if the caller says so. */
dab_status dab_inspection_report(dab_inspection *inspection, dab_fault fault);
dab_status dab_inspection_advance(dab_inspection *inspection, uint64_t bytes);

/* Reports `status` if it is damage, and passes other failures on. */
static inline dab_status dab_inspection_judge(dab_inspection *inspection, dab_status status,
                                              dab_fault fault) {
    return status == DAB_DAMAGED ? dab_inspection_report(inspection, fault) : status;
}

static inline dab_index dab_inspection_index(dab_inspection *inspection, const dab_owner *owner,
                                             const dab_root *root) {
    return dab_root_index(root, &inspection->chunks, dab_form_of(owner));
}

/* Checks the image of a block to its leaves, and counts it if it is sound. */
dab_status dab_inspection_check_block(dab_inspection *inspection, const dab_owner *owner,
                                      const dab_view *image, uint32_t image_bytes, uint64_t length,
                                      uint64_t ones);

/* Whether a status from a kind's rules blames the object, rather than the system, the caller or
 * this release. */
static inline bool dab_blames_object(dab_status status) {
    return status != DAB_OK && status != DAB_NO_MEMORY && status != DAB_NO_SPACE &&
           status != DAB_IO && status != DAB_CANCELLED && status != DAB_POISONED &&
           status != DAB_NEWER_FORMAT;
}

typedef dab_status dab_vm_fn(void *context, dab_arena arena, const dab_vm *vm);

/* Visits each whole VM that starts on a page, from the page alone. DAB_DAMAGED if the page cannot
 * be read. */
dab_status dab_inspection_scan(dab_inspection *inspection, uint32_t page, dab_vm_fn *visit,
                               void *context);

#endif
