/* Turning an index node's bytes into entries, and back. */
#include "index/node.h"

#include <assert.h>
#include <inttypes.h>

static_assert(DAB_INDEX_FANOUT <= (DAB_INDEX_GUIDES + 1) * DAB_INDEX_GROUP,
              "the guides tell every group apart");
static_assert(DAB_INDEX_HEADER_BYTES + 16 * DAB_INDEX_GUIDES +
                      DAB_INDEX_FANOUT * (16 + DAB_VM_REF_BYTES) <=
                  DAB_MAX_NODE_BYTES,
              "a full wide node fits a VM of one piece");

void dab_index_set_error(dab_vm_ref ref, const char *cause) {
    dab_set_error("index node %#" PRIx64 " %s", ref, cause);
}

void dab_index_put(const dab_index_node *node, uint8_t *bytes, uint32_t slot,
                   const dab_entry *entry) {
    uint8_t *const ref = bytes + node->refs + slot * DAB_VM_REF_BYTES;
    dab_store32(ref, (uint32_t)entry->block);
    dab_store16(ref + 4, (uint16_t)(entry->block >> 32));
    if (!node->summarised)
        return;
    const dab_excess *const excess = &entry->excess;
    uint8_t *const numbers = bytes + dab_index_excess_at(node, slot);
    dab_index_set_number(numbers, node->width, DAB_EXCESS_DEPTH, 1 - (uint64_t)excess->min);
    dab_index_set_number(numbers, node->width, DAB_EXCESS_HEIGHT, (uint64_t)excess->max + 1);
    dab_index_set_number(numbers, node->width, DAB_EXCESS_MIN_COUNT, excess->min_count);
    dab_index_set_number(numbers, node->width, DAB_EXCESS_LEAVES_AND_ENDS,
                         excess->leaves << 2 | (uint64_t)excess->last << 1 | excess->first);
    if (node->has_floors)
        memcpy(bytes + dab_index_floors_at(node, slot), &entry->floors, DAB_FLOOR_BYTES);
}

/* Guides past the last entry repeat the total, which no search reaches. */
static uint64_t guide_value(const dab_index_node *node, uint32_t column, uint32_t group) {
    return dab_index_sum(node, column, dab_min32((group + 1) * DAB_INDEX_GROUP, node->count));
}

static bool guides_agree(const dab_index_node *node, uint32_t guides, uint32_t column) {
    for (uint32_t group = 0; dab_index_is_guided(node->count) && group < DAB_INDEX_GUIDES; group++)
        if (dab_index_number(node->bytes + guides, node->width, group) !=
            guide_value(node, column, group))
            return false;
    return true;
}

static void write_guides(const dab_index_node *node, uint8_t *guides, uint32_t column) {
    for (uint32_t group = 0; dab_index_is_guided(node->count) && group < DAB_INDEX_GUIDES; group++)
        dab_index_set_number(guides, node->width, group, guide_value(node, column, group));
}

dab_status dab_index_decode(const dab_index_node *node, uint64_t length, uint64_t ones,
                            dab_entry *entries) {
    if (dab_index_sum(node, node->columns.lengths, node->count) != length ||
        dab_index_sum(node, node->columns.ones, node->count) != ones)
        return DAB_INDEX_FAIL(node->ref, "does not add up to the length and ones above it");
    if (!guides_agree(node, node->guides.lengths, node->columns.lengths) ||
        !guides_agree(node, node->guides.ones, node->columns.ones))
        return DAB_INDEX_FAIL(node->ref, "has guides that differ from its sums");
    for (uint32_t slot = 0; slot < node->count; slot++) {
        dab_place place = {.length = length, .ones = ones};
        if (!dab_index_enter(node, slot, &place))
            return DAB_INDEX_FAIL(node->ref, "has sums out of order");
        entries[slot].length = place.length;
        entries[slot].ones = place.ones;
        entries[slot].block = place.block;
        entries[slot].excess = node->summarised
                                   ? dab_index_excess(node, slot, place.length, place.ones)
                                   : (dab_excess){0};
        entries[slot].floors = (dab_floors){0};
        if (node->has_floors)
            memcpy(&entries[slot].floors, node->bytes + dab_index_floors_at(node, slot),
                   DAB_FLOOR_BYTES);
    }
    return DAB_OK;
}

dab_entry dab_index_summarise(const dab_entry *entries, uint32_t count, bool summarised) {
    dab_entry sum = {.length = entries[0].length, .ones = entries[0].ones};
    if (summarised)
        sum.excess = entries[0].excess;
    for (uint32_t i = 1; i < count; i++) {
        sum.length += entries[i].length;
        sum.ones += entries[i].ones;
        if (summarised)
            sum.excess = dab_excess_join(&sum.excess, &entries[i].excess);
    }
    return sum;
}

static void encode(const dab_index_node *node, uint8_t *bytes, uint32_t level,
                   const dab_entry *entries) {
    dab_store16(bytes + DAB_INDEX_AT_COUNT, (uint16_t)node->count);
    bytes[DAB_INDEX_AT_LEVEL] = (uint8_t)level;
    bytes[DAB_INDEX_AT_FLAGS] = (uint8_t)((node->width == 8 ? DAB_INDEX_FLAG_WIDE : 0) |
                                          (node->summarised ? DAB_INDEX_FLAG_SUMMARISED : 0) |
                                          (node->has_floors ? DAB_INDEX_FLAG_FLOORS : 0));
    uint64_t length = 0;
    uint64_t ones = 0;
    for (uint32_t slot = 0; slot < node->count; slot++) {
        length += entries[slot].length;
        ones += entries[slot].ones;
        dab_index_set_number(bytes + node->columns.lengths, node->width, slot, length);
        dab_index_set_number(bytes + node->columns.ones, node->width, slot, ones);
        dab_index_put(node, bytes, slot, &entries[slot]);
    }
    write_guides(node, bytes + node->guides.lengths, node->columns.lengths);
    write_guides(node, bytes + node->guides.ones, node->columns.ones);
}

dab_status dab_index_store(const dab_index *index, uint32_t level, const dab_entry *entries,
                           uint32_t count, dab_entry *parent) {
    assert(count >= 1 && count <= dab_index_fanout(index->summarised));
    const dab_vm_ref old = parent->block;
    *parent = dab_index_summarise(entries, count, index->summarised);

    uint8_t bytes[DAB_MAX_NODE_BYTES];
    dab_index_node node = {.bytes = bytes};
    dab_index_lay_out(&node, count, dab_index_width(index->summarised, parent->length),
                      index->summarised, index->summarised && !level);
    encode(&node, bytes, level, entries);
    if (!old)
        return dab_vm_create(index->chunks, DAB_ARENA_INDEX, bytes, node.size, &parent->block);

    dab_vm vm;
    DAB_TRY(dab_vm_open(index->chunks, old, &vm));
    DAB_TRY(dab_vm_resize(index->chunks, &vm, node.size));
    parent->block = vm.ref;
    return dab_vm_write(index->chunks, &vm, 0, bytes, node.size);
}
