/* Reading and writing the bytes of a VM. */
#include "chunks/vm.h"

#include "base/error.h"
#include "chunks/ledger.h"

#include <assert.h>

/* Adds the piece that starts at the next home to the view, and says where the VM goes on. */
static dab_status follow_piece(dab_pages *pages, dab_vm *vm, dab_sequel *sequel) {
    assert(vm->view.count < DAB_MAX_PIECES);
    dab_view *const view = &vm->view;
    dab_slot_range *const home = &vm->homes[view->count];
    const uint8_t *payload;
    DAB_TRY(dab_pages_read(pages, home->page, &payload));
    const uint8_t *const at = payload + dab_slot_offset(dab_min32(home->slot, DAB_PAGE_SLOTS - 1));
    /* No reference told of a linked piece, whose end is read first. */
    for (size_t line = 0; view->count && line < DAB_PREFETCH_BYTES; line += DAB_CACHE_LINE_BYTES)
        __builtin_prefetch(at + line);
    const dab_tag tag = dab_tag_read(at);
    home->slots = (uint16_t)dab_tag_slots(tag, home->slot);
    if (!home->slots || tag.role != (view->count ? DAB_PIECE_LATER : DAB_PIECE_FIRST))
        return DAB_FAIL(DAB_DAMAGED, "page %u has no %s of a VM at slot %u", home->page,
                        view->count ? "later piece" : "start", home->slot);
    if (view->bytes + tag.bytes > DAB_MAX_VM_BYTES ||
        (tag.sequel != DAB_SEQUEL_NONE && view->count + 1 == DAB_MAX_PIECES))
        return DAB_FAIL(DAB_DAMAGED, "the VM that starts on page %u, slot %u does not end",
                        vm->homes[0].page, vm->homes[0].slot);
    if (tag.sequel == DAB_SEQUEL_LINK)
        home[1] = dab_link_read(at + DAB_TAG_BYTES + tag.bytes);
    else if (tag.sequel == DAB_SEQUEL_NEXT_PAGE)
        home[1] = (dab_slot_range){home->page + 1, 0, 0};
    view->bytes += tag.bytes;
    view->pieces[view->count++] = (dab_piece){at + DAB_TAG_BYTES, view->bytes};
    *sequel = tag.sequel;
    return DAB_OK;
}

dab_status dab_vm_follow(dab_chunks *chunks, dab_vm_ref ref, dab_vm *vm) {
    dab_sequel sequel;
    vm->view.bytes = vm->view.count = 0;
    vm->homes[0] = (dab_slot_range){dab_ref_page(ref), (uint16_t)dab_ref_slot(ref), 0};
    do
        DAB_TRY(follow_piece(chunks->pages, vm, &sequel));
    while (sequel != DAB_SEQUEL_NONE);
    vm->ref = dab_vm_reference(vm);
    return DAB_OK;
}

dab_status dab_vm_follow_node(dab_chunks *chunks, dab_vm_ref ref, const uint8_t **bytes,
                              uint32_t *count) {
    dab_vm vm;
    DAB_TRY(dab_vm_follow(chunks, ref, &vm));
    if (vm.view.count != 1)
        return DAB_FAIL(DAB_DAMAGED, "the node on page %u, slot %u is not one piece",
                        dab_ref_page(ref), dab_ref_slot(ref));
    *bytes = vm.view.pieces[0].at;
    *count = vm.view.bytes;
    return DAB_OK;
}

dab_vm_ref dab_vm_reference(const dab_vm *vm) {
    uint32_t slots = vm->homes[0].slots;
    for (uint32_t i = 1; i < vm->view.count && dab_slot_ranges_meet(vm->homes[i - 1], vm->homes[i]);
         i++)
        slots += vm->homes[i].slots;
    return dab_ref_make(vm->homes[0].page, vm->homes[0].slot, slots);
}

dab_status dab_vm_edit_piece(dab_chunks *chunks, dab_vm *vm, uint32_t index, uint8_t **piece) {
    assert(index < vm->view.count);
    uint8_t *payload;
    DAB_TRY(dab_pages_write(chunks->pages, vm->homes[index].page, &payload));
    *piece = payload + dab_slot_offset(vm->homes[index].slot) + DAB_TAG_BYTES;
    vm->view.pieces[index].at = *piece;
    return DAB_OK;
}

dab_status dab_vm_edit(dab_chunks *chunks, dab_vm *vm, uint8_t *pieces[DAB_MAX_PIECES]) {
    for (uint32_t i = 0; i < vm->view.count; i++)
        DAB_TRY(dab_vm_edit_piece(chunks, vm, i, &pieces[i]));
    return DAB_OK;
}

dab_status dab_vm_edit_node(dab_chunks *chunks, dab_vm_ref ref, uint8_t **bytes, uint32_t *count) {
    const uint8_t *old;
    uint8_t *payload;
    DAB_TRY(dab_vm_open_node(chunks, ref, &old, count));
    DAB_TRY(dab_pages_write(chunks->pages, dab_ref_page(ref), &payload));
    *bytes = payload + dab_slot_offset(dab_ref_slot(ref)) + DAB_TAG_BYTES;
    return DAB_OK;
}

dab_status dab_vm_write(dab_chunks *chunks, dab_vm *vm, uint32_t offset, const uint8_t *bytes,
                        uint32_t count) {
    assert(offset <= vm->view.bytes && count <= vm->view.bytes - offset);
    for (uint32_t i = 0, start = 0; count && i < vm->view.count; start = vm->view.pieces[i++].end) {
        if (offset >= vm->view.pieces[i].end)
            continue;
        const uint32_t taken = dab_min32(count, vm->view.pieces[i].end - offset);
        uint8_t *piece;
        DAB_TRY(dab_vm_edit_piece(chunks, vm, i, &piece));
        memmove(piece + (offset - start), bytes, taken);
        bytes += taken;
        offset += taken;
        count -= taken;
    }
    return DAB_OK;
}

uint32_t dab_vm_footprint(const dab_vm *vm) {
    uint32_t slots = 0;
    for (uint32_t i = 0; i < vm->view.count; i++)
        slots += vm->homes[i].slots;
    return slots * DAB_SLOT_BYTES;
}

uint32_t dab_chunks_pages(const dab_chunks *chunks, dab_arena arena) {
    return dab_ledger_get(chunks->pages, DAB_LEDGER_PAGES + arena);
}
