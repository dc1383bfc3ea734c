/* Visiting the spans of the inter-block tree, as deep as the visitor asks. */
#include "index/lanes.h"

typedef struct walker {
    const dab_index *index;
    uint64_t begin;
    uint64_t end;
    bool backward;
    bool stopped;
    dab_span_fn *visit;
    void *context;
} walker;

static dab_status walk_node(walker *walk, uint32_t level, const dab_place *whole) {
    dab_index_node node;
    DAB_TRY(dab_index_open(walk->index, whole->block, level, &node));
    if (dab_index_sum(&node, node.columns.lengths, node.count) != whole->length ||
        dab_index_sum(&node, node.columns.ones, node.count) != whole->ones)
        return DAB_INDEX_FAIL(node.ref, "does not add up to the length and ones above it");
    /* The visitor may make the pages offload. */
    uint8_t copy[DAB_MAX_NODE_BYTES];
    node.bytes = memcpy(copy, node.bytes, node.size);

    const uint64_t begin = walk->begin - dab_min(walk->begin, whole->start);
    const uint64_t end = walk->end - whole->start;
    const uint32_t first = begin ? dab_index_slot_of(&node, begin) : 0;
    const uint32_t last = end < whole->length ? dab_index_slot_of(&node, end - 1) : node.count - 1;
    for (uint32_t i = first; i <= last && !walk->stopped; i++) {
        const uint32_t slot = walk->backward ? last - (i - first) : i;
        dab_place place = *whole;
        if (!dab_index_enter(&node, slot, &place) || place.start >= walk->end ||
            place.start + place.length <= walk->begin)
            return DAB_INDEX_FAIL(node.ref, "has sums out of order");
        dab_span span = {.start = place.start,
                         .length = place.length,
                         .ones_before = place.ones_before,
                         .ones = place.ones,
                         .is_block = level == 0,
                         .ref = place.block};
        if (node.summarised)
            span.excess = dab_index_excess(&node, slot, place.length, place.ones);
        dab_walk next = DAB_WALK_SKIP;
        DAB_TRY(walk->visit(walk->context, &span, &next));
        walk->stopped = next == DAB_WALK_STOP;
        if (next == DAB_WALK_ENTER && level)
            DAB_TRY(walk_node(walk, level - 1, &place));
    }
    return DAB_OK;
}

dab_status dab_index_walk(dab_index *index, uint64_t begin, uint64_t end, bool backward,
                          dab_span_fn *visit, void *context) {
    walker walk = {index, begin, dab_min(end, index->length), backward, false, visit, context};
    if (walk.begin >= walk.end)
        return DAB_OK;
    DAB_TRY(dab_index_check_height(index));
    const dab_place whole = dab_index_whole(index);
    return walk_node(&walk, index->height - 1, &whole);
}
