/* The chunk store as checking and recovery see it.
 *
 * Reading VMs needs only dab_pages_read(), never the root record or the free-slot index. To find
 * every VM from the pages alone, pass each to dab_tiling_read(), and open dab_tile_ref() of each
 * tile with the role DAB_PIECE_FIRST. An open VM's `homes` name the pages that it lies on. */
#ifndef DAB_CHUNKS_INSPECT_H
#define DAB_CHUNKS_INSPECT_H

#include "chunks/vm.h"

/* Good for opening the VM, which gives the reference with the length of the whole first run. */
static inline dab_vm_ref dab_tile_ref(uint32_t page, dab_tile tile) {
    return dab_ref_make(page, tile.slot, tile.slots);
}

/* What the root record and the free-slot index say that a page number is used for. */
typedef enum dab_page_purpose {
    DAB_PAGE_ABSENT,
    DAB_PAGE_OF_SLOTS,
    DAB_PAGE_OF_FREE_INDEX
} dab_page_purpose;

dab_status dab_chunks_purpose(dab_chunks *chunks, uint32_t page, dab_page_purpose *purpose);

/* ---- The audit: every slot is free or owned exactly once ----
 *
 * It compares a count and a hash of each page's pieces with those of the pieces claimed, and so
 * takes 8 bytes for each page. */
typedef struct dab_audit dab_audit;

dab_status dab_audit_begin(dab_chunks *chunks, dab_audit **audit);
void dab_audit_free(dab_audit *audit);

/* Opens a VM that something refers to, and records that it is owned. DAB_DAMAGED, with *page, if it
 * cannot be read, lies in another arena, or `ref` has the wrong length. */
dab_status dab_audit_claim(dab_audit *audit, dab_vm_ref ref, dab_arena arena, dab_vm *vm,
                           uint32_t *page);

typedef enum dab_slot_fault {
    DAB_SLOTS_UNREADABLE, /* the page is missing, fails its checksum or is malformed */
    DAB_SLOTS_UNOWNED,    /* it has slots in use that nobody claimed */
    DAB_SLOTS_SHARED,     /* slots were claimed twice, or are free and claimed */
    DAB_SLOTS_MISLISTED   /* the free-slot index or the root record disagrees with the pages */
} dab_slot_fault;

enum { DAB_ROOT_RECORD_PAGE = DAB_MAX_PAGES };

/* The cause is in dab_last_error(). `page` is DAB_ROOT_RECORD_PAGE for a fault of the root record.
 * Any status but DAB_OK ends the audit. */
typedef dab_status dab_slot_fault_fn(void *context, dab_slot_fault fault, uint32_t page);

/* After all the claims, reads every page and reports each fault. */
dab_status dab_audit_finish(dab_audit *audit, dab_slot_fault_fn *report, void *context);

#endif
