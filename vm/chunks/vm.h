/* Virtual memories on chunks: the paper's chunking lemma, once for the whole store.
 *
 * A VM is a string of bytes that grows and shrinks at its end, and never moves another VM to do
 * so. An open VM is good until it changes through another dab_vm, or the pages offload. */
#ifndef DAB_CHUNKS_VM_H
#define DAB_CHUNKS_VM_H

#include "chunks/layout.h"
#include "chunks/view.h"

enum { DAB_MAX_NODE_BYTES = 4000 };

/* The chunk store as one transaction sees it. All its state is in the pages and their root record,
 * so there is nothing to load, save or free. */
typedef struct dab_chunks {
    dab_pages *pages;
} dab_chunks;

typedef struct dab_vm {
    dab_vm_ref ref;
    dab_view view;
    dab_slot_range homes[DAB_MAX_PIECES]; /* where each piece of the view lies */
} dab_vm;

/* A new VM with a copy of `count` >= 1 bytes. VMs made one after another lie side by side where
 * they can. */
dab_status dab_vm_create(dab_chunks *chunks, dab_arena arena, const uint8_t *bytes, uint32_t count,
                         dab_vm_ref *ref);
dab_status dab_vm_destroy(dab_chunks *chunks, dab_vm_ref ref);

/* Allocates or releases at the end, to `count` >= 1 bytes; new bytes are to be written next. It may
 * change vm->ref and move the pieces. */
dab_status dab_vm_resize(dab_chunks *chunks, dab_vm *vm, uint32_t count);

/* Dirties only the pages that it writes to. */
dab_status dab_vm_write(dab_chunks *chunks, dab_vm *vm, uint32_t offset, const uint8_t *bytes,
                        uint32_t count);

/* Makes one piece writable, or every piece, and gives the addresses. */
dab_status dab_vm_edit_piece(dab_chunks *chunks, dab_vm *vm, uint32_t index, uint8_t **piece);
dab_status dab_vm_edit(dab_chunks *chunks, dab_vm *vm, uint8_t *pieces[DAB_MAX_PIECES]);

/* The short way to change a VM of one piece. */
dab_status dab_vm_edit_node(dab_chunks *chunks, dab_vm_ref ref, uint8_t **bytes, uint32_t *count);

/* The bytes of all its slots. */
uint32_t dab_vm_footprint(const dab_vm *vm);

/* The reference that its pieces call for. */
dab_vm_ref dab_vm_reference(const dab_vm *vm);

/* The pages of an arena. */
uint32_t dab_chunks_pages(const dab_chunks *chunks, dab_arena arena);

/* ---- Opening, which is on the path of every query ---- */

/* The general halves of the calls below. They ignore the length in `ref`, and vm->ref gets the
 * right one. On failure, vm->homes[vm->view.count].page is the page at fault. */
dab_status dab_vm_follow(dab_chunks *chunks, dab_vm_ref ref, dab_vm *vm);
dab_status dab_vm_follow_node(dab_chunks *chunks, dab_vm_ref ref, const uint8_t **bytes,
                              uint32_t *count);

/* The address of a slot, or NULL if the transaction has yet to look at its page. */
static inline const uint8_t *dab_slot_if_seen(const dab_pages *pages, uint32_t page,
                                              uint32_t slot) {
    const uint8_t *const payload = page < pages->seen_count ? pages->seen[page] : NULL;
    return payload ? payload + dab_slot_offset(slot) : NULL;
}

/* Empty if the transaction has yet to look at its pages. */
DAB_HOT dab_run dab_run_of(const dab_chunks *chunks, dab_vm_ref ref) {
    const uint32_t page = dab_ref_page(ref);
    const uint32_t slot = dab_min32(dab_ref_slot(ref), DAB_PAGE_SLOTS);
    const size_t here = dab_min32(dab_ref_slots(ref), DAB_PAGE_SLOTS - slot);
    const size_t slots = dab_min(dab_ref_slots(ref), here + DAB_PAGE_SLOTS);
    const uint8_t *const first = dab_slot_if_seen(chunks->pages, page, slot);
    const uint8_t *const second = dab_slot_if_seen(chunks->pages, page + (slots > here), 0);
    return (dab_run){
        {first, second}, here * DAB_SLOT_BYTES, first && second ? slots * DAB_SLOT_BYTES : 0};
}

/* Starts to fetch the first two lines of a VM. */
DAB_HOT void dab_vm_prefetch_start(const dab_chunks *chunks, dab_vm_ref ref) {
    const uint8_t *const at = dab_slot_if_seen(chunks->pages, dab_ref_page(ref), dab_ref_slot(ref));
    if (!at)
        return;
    __builtin_prefetch(at);
    __builtin_prefetch(at + DAB_CACHE_LINE_BYTES);
}

/* Starts to fetch all of the first run, as far as its first two pages. */
DAB_HOT void dab_vm_prefetch(const dab_chunks *chunks, dab_vm_ref ref) {
    const uint32_t page = dab_ref_page(ref);
    const uint32_t slot = dab_min32(dab_ref_slot(ref), DAB_PAGE_SLOTS);
    const uint32_t here = dab_min32(dab_ref_slots(ref), DAB_PAGE_SLOTS - slot);
    const uint32_t beyond = dab_ref_slots(ref) - here;
    const uint8_t *const first = dab_slot_if_seen(chunks->pages, page, slot);
    if (!first)
        return;
    dab_prefetch_bytes(first, here * DAB_SLOT_BYTES);
    const uint8_t *const second = beyond ? dab_slot_if_seen(chunks->pages, page + 1, 0) : NULL;
    if (second)
        dab_prefetch_bytes(second, dab_min32(beyond, DAB_PAGE_SLOTS) * DAB_SLOT_BYTES);
}

/* The bytes of the piece at `at` if it ends its VM, with that role and size; else 0. */
static inline uint32_t dab_last_piece_bytes(const uint8_t *at, dab_role role, uint32_t slots) {
    if (!at)
        return 0;
    const dab_tag tag = dab_tag_read(at);
    return tag.role == role && tag.sequel == DAB_SEQUEL_NONE && dab_slots_for(tag.bytes) == slots
               ? tag.bytes
               : 0;
}

DAB_HOT dab_status dab_vm_open(dab_chunks *chunks, dab_vm_ref ref, dab_vm *vm) {
    const uint32_t page = dab_ref_page(ref);
    const uint32_t slot = dab_min32(dab_ref_slot(ref), DAB_PAGE_SLOTS);
    const uint32_t here = dab_min32(dab_ref_slots(ref), DAB_PAGE_SLOTS - slot);
    const uint32_t beyond = dab_ref_slots(ref) - here;
    const uint8_t *const first = dab_slot_if_seen(chunks->pages, page, slot);
    if (__builtin_expect(!first || !here || beyond > DAB_PAGE_SLOTS, 0))
        return dab_vm_follow(chunks, ref, vm);

    uint32_t bytes;
    if (beyond) {
        const uint8_t *const second = dab_slot_if_seen(chunks->pages, page + 1, 0);
        const uint32_t rest = dab_last_piece_bytes(second, DAB_PIECE_LATER, beyond);
        const dab_tag tag = dab_tag_read(first);
        if (!rest || tag.bytes != dab_bytes_in(here) || tag.role != DAB_PIECE_FIRST ||
            tag.sequel != DAB_SEQUEL_NEXT_PAGE)
            return dab_vm_follow(chunks, ref, vm);
        bytes = dab_bytes_in(here) + rest;
        vm->view.pieces[0] = (dab_piece){first + DAB_TAG_BYTES, dab_bytes_in(here)};
        vm->view.pieces[1] = (dab_piece){second + DAB_TAG_BYTES, bytes};
        vm->homes[1] = (dab_slot_range){page + 1, 0, (uint16_t)beyond};
    } else {
        bytes = dab_last_piece_bytes(first, DAB_PIECE_FIRST, here);
        if (!bytes)
            return dab_vm_follow(chunks, ref, vm);
        vm->view.pieces[0] = (dab_piece){first + DAB_TAG_BYTES, bytes};
    }
    vm->ref = ref;
    vm->view.bytes = bytes;
    vm->view.count = beyond ? 2 : 1;
    vm->homes[0] = (dab_slot_range){page, (uint16_t)slot, (uint16_t)here};
    return DAB_OK;
}

/* The short way to a VM of one piece. */
static inline dab_status dab_vm_open_node(dab_chunks *chunks, dab_vm_ref ref, const uint8_t **bytes,
                                          uint32_t *count) {
    const uint32_t slot = dab_ref_slot(ref);
    const uint32_t slots = dab_ref_slots(ref);
    const uint8_t *const at = slots && slot + slots <= DAB_PAGE_SLOTS
                                  ? dab_slot_if_seen(chunks->pages, dab_ref_page(ref), slot)
                                  : NULL;
    *count = dab_last_piece_bytes(at, DAB_PIECE_FIRST, slots);
    if (__builtin_expect(!at || !*count, 0))
        return dab_vm_follow_node(chunks, ref, bytes, count);
    *bytes = at + DAB_TAG_BYTES;
    return DAB_OK;
}

#endif
