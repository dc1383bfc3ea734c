/* Which slots a VM gets when it is made, grows or shrinks.
 *
 * A VM that grows takes the slots after it if they are free. If not it gains a piece, or moves a
 * small last piece to a hole that fits; once it has too many pieces, it is placed afresh. Bytes
 * that fit no hole go to the open page, unless the arena has too many free slots: then they are
 * spread over the largest holes. */
#include "base/error.h"
#include "chunks/free_index.h"
#include "chunks/slots.h"
#include "chunks/vm.h"

#include <assert.h>

enum {
    MAX_SHORT_PIECES = 5, /* of one VM; pieces that fill their page do not count */
    MOVABLE_SLOTS = 16,   /* a last piece smaller than this moves rather than gain a sequel */
    SLOTS_PER_FREE_SLOT = 192,
    MOVE_BYTES = DAB_PAGE_BYTES /* the most that one resize copies, beside the room for a link */
};

static dab_sequel sequel_of(const dab_vm *vm, uint32_t index, uint32_t count) {
    if (index + 1 == count)
        return DAB_SEQUEL_NONE;
    return dab_slot_ranges_meet(vm->homes[index], vm->homes[index + 1]) ? DAB_SEQUEL_NEXT_PAGE
                                                                        : DAB_SEQUEL_LINK;
}

/* What piece `index` can hold in a VM of `count` pieces. */
static uint32_t piece_capacity(const dab_vm *vm, uint32_t index, uint32_t count) {
    return dab_bytes_in(vm->homes[index].slots) -
           (sequel_of(vm, index, count) == DAB_SEQUEL_LINK ? DAB_SEQUEL_LINK_BYTES : 0);
}

/* What the VM could hold if it ended after `count` pieces. */
static uint32_t capacity(const dab_vm *vm, uint32_t count) {
    uint32_t bytes = 0;
    for (uint32_t i = 0; i < count; i++)
        bytes += piece_capacity(vm, i, count);
    return bytes;
}

static uint32_t start_of(const dab_vm *vm, uint32_t index) {
    return index ? vm->view.pieces[index - 1].end : 0;
}

static uint32_t short_pieces(const dab_vm *vm) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < vm->view.count; i++)
        count += vm->homes[i].slots < DAB_PAGE_SLOTS;
    return count;
}

static uint32_t whole_slots(uint32_t bytes) {
    return (bytes + DAB_SLOT_BYTES - 1) / DAB_SLOT_BYTES;
}

static bool has_too_many_holes(const dab_pages *pages) {
    const uint64_t slots =
        (uint64_t)dab_ledger_get(pages, DAB_LEDGER_PAGES + DAB_ARENA_BLOCKS) * DAB_PAGE_SLOTS;
    return dab_ledger_free_slots(pages) > slots / SLOTS_PER_FREE_SLOT + DAB_PAGE_SLOTS;
}

/* A hole for `slots`, or if `may_split` for the first of them. */
static dab_status choose_hole(dab_pages *pages, dab_arena arena, uint32_t slots, bool may_split,
                              dab_slot_range *hole) {
    DAB_TRY(dab_hole_fitting(pages, arena, slots, hole));
    if (!hole->slots && may_split && has_too_many_holes(pages))
        DAB_TRY(dab_hole_largest(pages, arena, hole));
    if (hole->slots)
        return DAB_OK;
    DAB_TRY(dab_hole_on_open_page(pages, arena, slots, hole));
    if (hole->slots >= slots || (may_split && hole->slot + hole->slots == DAB_PAGE_SLOTS))
        return DAB_OK;
    return dab_hole_of_new_page(pages, hole);
}

/* Adds a piece towards `missing` more bytes. */
static dab_status add_piece(dab_pages *pages, dab_arena arena, dab_vm *vm, uint32_t missing) {
    const uint32_t count = vm->view.count;
    const bool may_split = arena == DAB_ARENA_BLOCKS && short_pieces(vm) + 1 < MAX_SHORT_PIECES;
    dab_slot_range hole = {0};
    if (count == DAB_MAX_PIECES)
        return DAB_FAIL(DAB_DAMAGED, "the VM that starts on page %u, slot %u has too many pieces",
                        vm->homes[0].page, vm->homes[0].slot);
    if (count && vm->homes[count - 1].slot + vm->homes[count - 1].slots == DAB_PAGE_SLOTS)
        DAB_TRY(dab_hole_starting_page(pages, arena, vm->homes[count - 1].page + 1, &hole));
    uint32_t slots = dab_min32(dab_slots_for(missing), DAB_PAGE_SLOTS);
    if (!hole.slots || (hole.slots < slots && !may_split)) {
        const uint32_t linked = dab_slots_for(missing + (count ? DAB_SEQUEL_LINK_BYTES : 0));
        DAB_TRY(choose_hole(pages, arena, linked, may_split, &hole));
        if (!count || !dab_slot_ranges_meet(vm->homes[count - 1], hole))
            slots = linked;
    }
    slots = dab_min32(slots, hole.slots);
    DAB_TRY(dab_slots_take(pages, arena, hole, slots));
    vm->homes[vm->view.count++] = (dab_slot_range){hole.page, hole.slot, (uint16_t)slots};
    return DAB_OK;
}

/* Takes slots until the VM's homes can hold `bytes`. */
static dab_status reserve(dab_pages *pages, dab_arena arena, dab_vm *vm, uint32_t bytes) {
    uint32_t held = capacity(vm, vm->view.count);
    if (vm->view.count && held < bytes) {
        dab_slot_range *const last = &vm->homes[vm->view.count - 1];
        dab_slot_range hole;
        DAB_TRY(dab_hole_after(pages, *last, &hole));
        const uint32_t slots = dab_min32(hole.slots, whole_slots(bytes - held));
        if (slots)
            DAB_TRY(dab_slots_take(pages, arena, hole, slots));
        last->slots = (uint16_t)(last->slots + slots);
    }
    while ((held = capacity(vm, vm->view.count)) < bytes)
        DAB_TRY(add_piece(pages, arena, vm, bytes - held));
    return DAB_OK;
}

/* Writes the tags and links of the pieces from `first` on, and brings the view up to date. */
static dab_status seal(dab_chunks *chunks, dab_vm *vm, uint32_t first, uint32_t bytes) {
    dab_view *const view = &vm->view;
    for (uint32_t i = first; i < view->count; i++) {
        const uint32_t start = start_of(vm, i);
        const dab_tag tag = {dab_min32(piece_capacity(vm, i, view->count), bytes - start),
                             i ? DAB_PIECE_LATER : DAB_PIECE_FIRST, sequel_of(vm, i, view->count)};
        uint8_t *piece;
        assert(dab_tag_slots(tag, vm->homes[i].slot) == vm->homes[i].slots);
        DAB_TRY(dab_vm_edit_piece(chunks, vm, i, &piece));
        dab_tag_write(piece - DAB_TAG_BYTES, tag);
        if (tag.sequel == DAB_SEQUEL_LINK)
            dab_link_write(piece + tag.bytes, vm->homes[i + 1]);
        view->pieces[i].end = start + tag.bytes;
    }
    assert(view->pieces[view->count - 1].end == bytes);
    view->bytes = bytes;
    vm->ref = dab_vm_reference(vm);
    return DAB_OK;
}

static dab_status release_pieces(dab_pages *pages, dab_vm *vm, uint32_t kept) {
    assert(kept <= vm->view.count);
    while (vm->view.count > kept)
        DAB_TRY(dab_slots_release(pages, vm->homes[--vm->view.count], 0));
    return DAB_OK;
}

static dab_status check_size(dab_arena arena, uint32_t count) {
    const uint32_t limit = arena == DAB_ARENA_BLOCKS ? DAB_MAX_VM_BYTES : DAB_MAX_NODE_BYTES;
    if (count < 1 || count > limit)
        return DAB_FAIL(DAB_LIMIT, "a VM holds 1 to %u bytes, not %u", limit, count);
    return DAB_OK;
}

dab_status dab_vm_create(dab_chunks *chunks, dab_arena arena, const uint8_t *bytes, uint32_t count,
                         dab_vm_ref *ref) {
    dab_vm vm;
    vm.view.count = 0;
    DAB_TRY(check_size(arena, count));
    DAB_TRY(reserve(chunks->pages, arena, &vm, count));
    assert(arena == DAB_ARENA_BLOCKS || vm.view.count == 1);
    DAB_TRY(seal(chunks, &vm, 0, count));
    *ref = vm.ref;
    return dab_vm_write(chunks, &vm, 0, bytes, count);
}

dab_status dab_vm_destroy(dab_chunks *chunks, dab_vm_ref ref) {
    dab_vm vm;
    DAB_TRY(dab_vm_open(chunks, ref, &vm));
    return release_pieces(chunks->pages, &vm, 0);
}

/* How many pieces stay where they are when the VM grows by `missing` bytes past its slots. */
static dab_status pieces_to_keep(dab_pages *pages, dab_arena arena, const dab_vm *vm,
                                 uint32_t missing, uint32_t *kept) {
    const uint32_t count = vm->view.count;
    const dab_slot_range last = vm->homes[count - 1];
    dab_slot_range hole;
    DAB_TRY(dab_hole_after(pages, last, &hole));
    *kept = count;
    if (hole.slots >= whole_slots(missing) || last.slots == DAB_PAGE_SLOTS)
        return DAB_OK;
    if (short_pieces(vm) >= MAX_SHORT_PIECES) {
        while (*kept && vm->view.bytes - start_of(vm, *kept - 1) <= MOVE_BYTES)
            --*kept;
    } else if (arena != DAB_ARENA_BLOCKS || last.slots < MOVABLE_SLOTS) {
        --*kept;
    }
    return DAB_OK;
}

static dab_status arena_of(dab_pages *pages, const dab_vm *vm, dab_arena *arena) {
    const uint32_t page = vm->homes[vm->view.count - 1].page;
    const uint8_t *payload;
    DAB_TRY(dab_pages_read(pages, page, &payload));
    return dab_page_arena(payload, page, arena);
}

/* Gives the VM `count` bytes in its first `kept` pieces and as many new ones as that takes. */
static dab_status rearrange(dab_chunks *chunks, dab_arena arena, dab_vm *vm, uint32_t kept,
                            uint32_t count) {
    /* The end of the last piece kept moves too, since a link may come or go there. */
    const uint32_t start = start_of(vm, dab_less32(kept, 1));
    const uint32_t end = start_of(vm, kept);
    const uint32_t from = dab_min32(end - dab_min32(end - start, DAB_SEQUEL_LINK_BYTES), count);
    const uint32_t moved = dab_min32(vm->view.bytes, count) - from;
    uint8_t saved[MOVE_BYTES + DAB_SEQUEL_LINK_BYTES];
    assert(moved <= sizeof saved);
    dab_view_read(&vm->view, from, moved, saved);

    DAB_TRY(release_pieces(chunks->pages, vm, kept));
    if (kept && dab_slots_for(count - start) < vm->homes[kept - 1].slots) {
        DAB_TRY(
            dab_slots_release(chunks->pages, vm->homes[kept - 1], dab_slots_for(count - start)));
        vm->homes[kept - 1].slots = (uint16_t)dab_slots_for(count - start);
    }
    DAB_TRY(reserve(chunks->pages, arena, vm, count));
    DAB_TRY(seal(chunks, vm, dab_less32(kept, 1), count));
    return dab_vm_write(chunks, vm, from, saved, moved);
}

dab_status dab_vm_resize(dab_chunks *chunks, dab_vm *vm, uint32_t count) {
    assert(vm->view.count >= 1 && vm->view.bytes == vm->view.pieces[vm->view.count - 1].end);
    const uint32_t last = vm->view.count - 1;
    const uint32_t start = start_of(vm, last);
    if (count == vm->view.bytes)
        return DAB_OK;
    if (count > start + DAB_SEQUEL_LINK_BYTES && count <= DAB_MAX_NODE_BYTES &&
        dab_slots_for(count - start) == vm->homes[last].slots)
        return seal(chunks, vm, last, count);

    dab_arena arena;
    DAB_TRY(arena_of(chunks->pages, vm, &arena));
    DAB_TRY(check_size(arena, count));
    uint32_t kept = 1;
    while (kept <= last && capacity(vm, kept) < count)
        kept++;
    const uint32_t held = capacity(vm, kept);
    if (held < count)
        DAB_TRY(pieces_to_keep(chunks->pages, arena, vm, count - held, &kept));
    return rearrange(chunks, arena, vm, kept, count);
}
