#include "chunks/layout.h"

#include "base/error.h"

dab_status dab_page_arena(const uint8_t *payload, uint32_t number, dab_arena *arena) {
    const uint32_t use = dab_page_use(payload, number);
    if (use < 1 || use > DAB_ARENA_COUNT)
        return DAB_FAIL(DAB_DAMAGED, "page %u lacks the header of a page of slots", number);
    *arena = (dab_arena)(use - 1);
    return DAB_OK;
}

dab_status dab_tiling_read(const uint8_t *payload, uint32_t number, dab_tiling *tiling) {
    DAB_TRY(dab_page_arena(payload, number, &tiling->arena));
    tiling->count = 0;
    for (uint32_t slot = 0; slot < DAB_PAGE_SLOTS;) {
        const dab_tag tag = dab_tag_read(payload + dab_slot_offset(slot));
        const uint32_t slots = dab_tag_slots(tag, slot);
        const bool whole = tag.role != DAB_PIECE_LATER && tag.sequel == DAB_SEQUEL_NONE;
        if (!slots || (tiling->arena != DAB_ARENA_BLOCKS && !whole))
            return DAB_FAIL(DAB_DAMAGED, "page %u has a malformed piece at slot %u", number, slot);
        tiling->tiles[tiling->count++] =
            (dab_tile){(uint8_t)slot, (uint8_t)slots, (uint8_t)tag.role};
        slot += slots;
    }
    return DAB_OK;
}
