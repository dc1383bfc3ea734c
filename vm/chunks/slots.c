#include "chunks/slots.h"

#include "base/error.h"
#include "chunks/free_index.h"

#include <assert.h>

static uint32_t open_page(const dab_pages *pages, dab_arena arena) {
    return dab_ledger_get(pages, DAB_LEDGER_OPEN_PAGE + arena);
}

static dab_status read_tiling(dab_pages *pages, dab_arena arena, uint32_t page,
                              dab_tiling *tiling) {
    const uint8_t *payload;
    DAB_TRY(dab_pages_read(pages, page, &payload));
    DAB_TRY(dab_tiling_read(payload, page, tiling));
    if (tiling->arena != arena)
        return DAB_FAIL(DAB_DAMAGED, "page %u serves another arena than it is listed in", page);
    return DAB_OK;
}

/* ---- Finding holes ---- */

/* The page's smallest hole of `slots` or more, or else its largest. */
static dab_status best_on_page(dab_pages *pages, dab_arena arena, uint32_t page, uint32_t slots,
                               dab_slot_range *hole) {
    dab_tiling tiling;
    DAB_TRY(read_tiling(pages, arena, page, &tiling));
    *hole = (dab_slot_range){0};
    for (uint32_t i = 0; i < tiling.count; i++) {
        const dab_tile tile = tiling.tiles[i];
        const bool better = hole->slots < slots ? tile.slots > hole->slots
                                                : tile.slots >= slots && tile.slots < hole->slots;
        if (tile.role == DAB_PIECE_FREE && better)
            *hole = (dab_slot_range){page, tile.slot, tile.slots};
    }
    return DAB_OK;
}

static dab_status best_of_class(dab_pages *pages, dab_arena arena, dab_classes wanted,
                                uint32_t slots, dab_slot_range *hole) {
    uint32_t page;
    *hole = (dab_slot_range){0};
    if (!wanted)
        return DAB_OK;
    DAB_TRY(dab_free_find(pages, arena, wanted, &page));
    return best_on_page(pages, arena, page, slots, hole);
}

dab_status dab_hole_fitting(dab_pages *pages, dab_arena arena, uint32_t slots,
                            dab_slot_range *hole) {
    assert(slots >= 1);
    const dab_classes fitting = dab_free_classes(pages, arena) & dab_classes_fitting(slots);
    DAB_TRY(best_of_class(pages, arena, fitting & -fitting, slots, hole));
    if (fitting && hole->slots < slots)
        return DAB_FAIL(DAB_DAMAGED, "the free-slot index lists a hole that is not there");
    return DAB_OK;
}

dab_status dab_hole_largest(dab_pages *pages, dab_arena arena, dab_slot_range *hole) {
    const uint32_t width = dab_width(dab_free_classes(pages, arena));
    return best_of_class(pages, arena, width ? 1U << (width - 1) : 0, DAB_PAGE_SLOTS, hole);
}

dab_status dab_hole_on_open_page(dab_pages *pages, dab_arena arena, uint32_t slots,
                                 dab_slot_range *hole) {
    const uint32_t page = open_page(pages, arena);
    *hole = (dab_slot_range){0};
    return page ? best_on_page(pages, arena, page, slots, hole) : DAB_OK;
}

static dab_status hole_at(dab_pages *pages, uint32_t page, uint32_t slot, dab_slot_range *hole) {
    const uint8_t *payload;
    DAB_TRY(dab_pages_read(pages, page, &payload));
    const dab_tag tag = dab_tag_read(payload + dab_slot_offset(slot));
    const uint32_t slots = tag.role == DAB_PIECE_FREE ? dab_tag_slots(tag, slot) : 0;
    *hole = (dab_slot_range){page, (uint16_t)slot, (uint16_t)slots};
    return DAB_OK;
}

dab_status dab_hole_after(dab_pages *pages, dab_slot_range piece, dab_slot_range *hole) {
    const uint32_t end = piece.slot + piece.slots;
    *hole = (dab_slot_range){0};
    return end < DAB_PAGE_SLOTS ? hole_at(pages, piece.page, end, hole) : DAB_OK;
}

dab_status dab_hole_starting_page(dab_pages *pages, dab_arena arena, uint32_t page,
                                  dab_slot_range *hole) {
    dab_classes listed, vacant;
    *hole = (dab_slot_range){0};
    if (dab_free_reserves(page) || page >= DAB_MAX_PAGES)
        return DAB_OK;
    DAB_TRY(dab_free_get(pages, arena, page, &listed));
    if (listed || page == open_page(pages, arena))
        return hole_at(pages, page, 0, hole);
    DAB_TRY(dab_free_get(pages, DAB_LANE_VACANT, page, &vacant));
    /* Numbers stay dense: the limit rises only when none is vacant. */
    if (vacant || (page == dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT) &&
                   !dab_free_classes(pages, DAB_LANE_VACANT)))
        *hole = (dab_slot_range){page, 0, DAB_PAGE_SLOTS};
    return DAB_OK;
}

dab_status dab_hole_of_new_page(dab_pages *pages, dab_slot_range *hole) {
    *hole = (dab_slot_range){dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT), 0, DAB_PAGE_SLOTS};
    if (dab_free_classes(pages, DAB_LANE_VACANT))
        return dab_free_find(pages, DAB_LANE_VACANT, DAB_VACANT, &hole->page);
    while (dab_free_reserves(hole->page))
        hole->page++;
    if (hole->page >= DAB_MAX_PAGES)
        return DAB_FAIL(DAB_LIMIT, "the store has reached its limit of %d pages", DAB_MAX_PAGES);
    return DAB_OK;
}

/* ---- Making and dropping pages ---- */

static void count_free_slots(dab_pages *pages, dab_arena arena, int64_t change) {
    if (arena == DAB_ARENA_BLOCKS)
        dab_ledger_set_free_slots(pages, dab_ledger_free_slots(pages) + (uint64_t)change);
}

static void count_pages(dab_pages *pages, dab_arena arena, int32_t change) {
    const uint32_t field = DAB_LEDGER_PAGES + arena;
    dab_ledger_set(pages, field, dab_ledger_get(pages, field) + (uint32_t)change);
    count_free_slots(pages, arena, (int64_t)change * DAB_PAGE_SLOTS);
}

static dab_status list_holes(dab_pages *pages, dab_arena arena, uint32_t page) {
    dab_tiling tiling;
    if (!page || page == open_page(pages, arena))
        return DAB_OK;
    DAB_TRY(read_tiling(pages, arena, page, &tiling));
    return dab_free_set(pages, arena, page, dab_classes_of(&tiling));
}

static dab_status create_page(dab_pages *pages, dab_arena arena, uint32_t page, uint8_t **payload) {
    const uint32_t closed = open_page(pages, arena);
    DAB_TRY(dab_pages_create(pages, page, payload));
    dab_page_header_write(*payload, page, (uint8_t)(arena + 1));
    count_pages(pages, arena, 1);
    if (page >= dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT))
        dab_ledger_set(pages, DAB_LEDGER_PAGE_LIMIT, page + 1);
    dab_ledger_set(pages, DAB_LEDGER_OPEN_PAGE + arena, page);
    DAB_TRY(list_holes(pages, arena, closed));
    return dab_free_set(pages, DAB_LANE_VACANT, page, 0);
}

static dab_status drop_page(dab_pages *pages, dab_arena arena, uint32_t page) {
    DAB_TRY(dab_pages_drop(pages, page));
    count_pages(pages, arena, -1);
    if (page == open_page(pages, arena))
        dab_ledger_set(pages, DAB_LEDGER_OPEN_PAGE + arena, 0);
    DAB_TRY(dab_free_set(pages, arena, page, 0));
    if (page + 1 != dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT))
        return dab_free_set(pages, DAB_LANE_VACANT, page, DAB_VACANT);
    dab_ledger_set(pages, DAB_LEDGER_PAGE_LIMIT, page);
    return DAB_OK;
}

/* ---- Taking and releasing ---- */

static void tile(uint8_t *payload, uint32_t begin, uint32_t end, dab_role role) {
    assert(begin <= end && end <= DAB_PAGE_SLOTS);
    if (begin < end)
        dab_tag_write(payload + dab_slot_offset(begin),
                      (dab_tag){dab_bytes_in(end - begin), role, DAB_SEQUEL_NONE});
}

dab_status dab_slots_take(dab_pages *pages, dab_arena arena, dab_slot_range hole, uint32_t slots) {
    assert(slots >= 1 && slots <= hole.slots);
    uint8_t *payload;
    DAB_TRY(hole.slots == DAB_PAGE_SLOTS ? create_page(pages, arena, hole.page, &payload)
                                         : dab_pages_write(pages, hole.page, &payload));
    tile(payload, hole.slot, hole.slot + slots, DAB_PIECE_FIRST);
    tile(payload, hole.slot + slots, hole.slot + hole.slots, DAB_PIECE_FREE);
    count_free_slots(pages, arena, -(int64_t)slots);
    return list_holes(pages, arena, hole.page);
}

dab_status dab_slots_release(dab_pages *pages, dab_slot_range piece, uint32_t kept) {
    assert(kept < piece.slots);
    const uint8_t *old;
    dab_tiling tiling;
    DAB_TRY(dab_pages_read(pages, piece.page, &old));
    DAB_TRY(dab_tiling_read(old, piece.page, &tiling));
    const dab_tile *const end = tiling.tiles + tiling.count;
    dab_tile *at = tiling.tiles;
    while (at < end && at->slot != piece.slot)
        at++;
    if (at == end || at->slots != piece.slots || at->role == DAB_PIECE_FREE)
        return DAB_FAIL(DAB_DAMAGED, "page %u has no piece at slot %u", piece.page, piece.slot);

    const bool joins_before = !kept && at > tiling.tiles && at[-1].role == DAB_PIECE_FREE;
    const bool joins_after = at + 1 < end && at[1].role == DAB_PIECE_FREE;
    const uint32_t hole_begin = joins_before ? at[-1].slot : piece.slot + kept;
    const uint32_t hole_end = piece.slot + piece.slots + (joins_after ? at[1].slots : 0U);
    assert(hole_begin < hole_end);
    count_free_slots(pages, tiling.arena, piece.slots - kept);
    if (hole_end - hole_begin == DAB_PAGE_SLOTS)
        return drop_page(pages, tiling.arena, piece.page);

    uint8_t *payload;
    DAB_TRY(dab_pages_write(pages, piece.page, &payload));
    /* A stale reference must not find the old tag inside the hole. */
    tile(payload, piece.slot, piece.slot + piece.slots, DAB_PIECE_FREE);
    tile(payload, piece.slot, piece.slot + kept, DAB_PIECE_FIRST);
    tile(payload, hole_begin, hole_end, DAB_PIECE_FREE);
    if (piece.page == open_page(pages, tiling.arena))
        return DAB_OK;

    /* A page of small pieces is slow to read again. Only the sizes of its holes matter here. */
    at[-joins_before].role = at[joins_after].role = DAB_PIECE_FIRST;
    *at = (dab_tile){(uint8_t)hole_begin, (uint8_t)(hole_end - hole_begin), DAB_PIECE_FREE};
    return dab_free_set(pages, tiling.arena, piece.page, dab_classes_of(&tiling));
}
