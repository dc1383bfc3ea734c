/* Searching a summarised index for a low excess. It is the path of most tree queries, so unlike a
 * walk it reads the nodes in place, and of an entry that lies too high only three numbers. Sums are
 * unsigned, so that they wrap on the summaries of a damaged store. */
#include "index/lanes.h"

#include <assert.h>

typedef struct dip_search {
    const dab_index *index;
    dab_dip stretch;
    bool backward;
    bool wants_least; /* it goes through the whole stretch, and lowers `level` as it goes */
    bool found;
    int64_t level; /* the highest excess that is of interest */
} dip_search;

/* Takes a part of the stretch that cannot be looked into, whose excess is `floor` or more. */
static inline void take_part(dip_search *search, uint64_t begin, uint64_t end, uint64_t floor,
                             bool is_exact) {
    dab_dip *const stretch = &search->stretch;
    if (!search->wants_least) {
        *stretch = (dab_dip){dab_max(begin, stretch->begin), dab_min(end, stretch->end)};
        search->found = true;
    } else if (is_exact && stretch->begin <= begin && end <= stretch->end) {
        search->level = (int64_t)(floor - 1);
    }
}

static void search_block(dip_search *search, const dab_index_node *node, uint32_t slot,
                         const dab_place *block, uint64_t least) {
    const uint64_t end = block->start + block->length;
    const dab_excess excess = dab_index_excess(node, slot, block->length, block->ones);
    const dab_bays bays = dab_bays_of(block->length, &excess);
    const uint8_t *const floors =
        node->has_floors ? node->bytes + dab_index_floors_at(node, slot) : NULL;
    if (!floors || !dab_floor_at(floors, bays, 0)) {
        take_part(search, block->start, end, least, true);
        return;
    }
    const uint64_t first =
        (dab_max(search->stretch.begin, block->start) - block->start) / bays.length;
    const uint64_t last = (dab_min(search->stretch.end, end) - 1 - block->start) / bays.length;
    for (uint64_t i = first; i <= last && !search->found; i++) {
        const uint64_t bay = search->backward ? last - (i - first) : i;
        const uint32_t floor = dab_floor_at(floors, bays, bay);
        if ((int64_t)(least + floor - 1) > search->level)
            continue;
        const uint64_t begin = block->start + bay * bays.length;
        const uint64_t stop = begin + dab_min(bays.length, end - begin);
        if (floor < DAB_HIGHEST_FLOOR)
            take_part(search, begin, stop, least + floor - 1, true);
        else /* so steep a block is made of runs, and is read faster in one go than bay by bay */
            take_part(search, search->backward ? block->start : begin,
                      search->backward ? stop : end, least, false);
    }
}

/* The least excess within an entry of the node that spans `whole`. */
static inline uint64_t least_in(const dab_index_node *node, const dab_place *whole, uint32_t slot) {
    const uint64_t start = whole->start + dab_index_sum(node, node->columns.lengths, slot);
    const uint64_t ones = whole->ones_before + dab_index_sum(node, node->columns.ones, slot);
    return 2 * ones - start + (uint64_t)dab_index_excess(node, slot, 0, 0).min;
}

static dab_status search_node(dip_search *search, uint32_t level, const dab_place *whole) {
    dab_index_node node;
    DAB_TRY(dab_index_open(search->index, whole->block, level, &node));
    const dab_dip stretch = search->stretch;
    const uint32_t first =
        stretch.begin > whole->start ? dab_index_slot_of(&node, stretch.begin - whole->start) : 0;
    const uint32_t last = stretch.end - whole->start < whole->length
                              ? dab_index_slot_of(&node, stretch.end - whole->start - 1)
                              : node.count - 1;
    for (uint32_t i = first; i <= last && !search->found; i++) {
        const uint32_t slot = search->backward ? last - (i - first) : i;
        const uint64_t least = least_in(&node, whole, slot);
        if ((int64_t)least > search->level)
            continue;
        dab_place place = *whole;
        if (!dab_index_enter(&node, slot, &place) || place.start >= stretch.end ||
            place.start + place.length <= stretch.begin)
            return DAB_INDEX_FAIL(node.ref, "has sums out of order");
        if (search->wants_least && stretch.begin <= place.start &&
            place.start + place.length <= stretch.end)
            search->level = (int64_t)(least - 1);
        else if (level)
            DAB_TRY(search_node(search, level - 1, &place));
        else
            search_block(search, &node, slot, &place, least);
    }
    return DAB_OK;
}

static dab_status search_index(dip_search *search) {
    const dab_index *const index = search->index;
    assert(index->summarised && search->stretch.begin < search->stretch.end);
    DAB_TRY(dab_index_check_height(index));
    const dab_place whole = dab_index_whole(index);
    return search_node(search, index->height - 1, &whole);
}

dab_status dab_index_find_dip(dab_index *index, bool backward, int64_t level, dab_dip *stretch) {
    dip_search search = {index, *stretch, backward, .level = level};
    DAB_TRY(search_index(&search));
    *stretch = search.found ? search.stretch : (dab_dip){0};
    return DAB_OK;
}

dab_status dab_index_known_least(dab_index *index, dab_dip stretch, int64_t *least) {
    dip_search search = {index, stretch, .wants_least = true, .level = *least - 1};
    DAB_TRY(search_index(&search));
    *least = (int64_t)((uint64_t)search.level + 1);
    return DAB_OK;
}
