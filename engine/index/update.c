/* Changing one entry in place. Each node on its path adds the difference to its later sums; no
 * entry changes its slot, so every path stays good. */
#include "index/kernels.h"
#include "index/node.h"

#include <assert.h>

typedef struct edited_node {
    dab_index_node node;
    uint8_t *bytes;
} edited_node;

/* What an update adds to each sum at or after its entry, modulo 2^64. */
typedef struct difference {
    uint64_t length;
    uint64_t ones;
} difference;

static dab_status edit_path(const dab_index *index, const dab_index_path *path,
                            edited_node *edited) {
    dab_vm_ref ref = index->root;
    for (uint32_t level = index->height; level--;) {
        edited_node *const at = &edited[level];
        uint32_t size;
        DAB_TRY(dab_vm_edit_node(index->chunks, ref, &at->bytes, &size));
        DAB_TRY(dab_index_parse(at->bytes, size, ref, level, index->summarised, &at->node));
        if (path->slots[level] >= at->node.count)
            return DAB_INDEX_FAIL(ref, "has lost an entry");
        ref = dab_index_ref(&at->node, path->slots[level]);
    }
    return DAB_OK;
}

static void add_from(dab_index *index, const edited_node *at, uint32_t guides, uint32_t column,
                     uint32_t slot, uint64_t delta) {
    const dab_index_kernels *const kernels = dab_index_kernels_of(index);
    const uint32_t width = at->node.width;
    const uint32_t group = slot / DAB_INDEX_GROUP;
    kernels->add(at->bytes + column + slot * width, width, at->node.count - slot, delta);
    if (dab_index_is_guided(at->node.count))
        kernels->add(at->bytes + guides + group * width, width, DAB_INDEX_GUIDES - group, delta);
}

static dab_status decode_whole(const dab_index_node *node, dab_entry *entries) {
    return dab_index_decode(node, dab_index_sum(node, node->columns.lengths, node->count),
                            dab_index_sum(node, node->columns.ones, node->count), entries);
}

static inline dab_excess excess_in(const dab_index_node *node, uint32_t slot) {
    return dab_index_excess(node, slot, dab_index_value(node, node->columns.lengths, slot),
                            dab_index_value(node, node->columns.ones, slot));
}

static dab_excess join_all(const dab_index_node *node) {
    dab_excess sum = excess_in(node, 0);
    for (uint32_t slot = 1; slot < node->count; slot++) {
        const dab_excess next = excess_in(node, slot);
        sum = dab_excess_join(&sum, &next);
    }
    return sum;
}

/* Like the next function, this puts `entry` in its slot, and then makes it the node's own. */
static dab_status widen(const dab_index *index, const dab_index_node *node, uint32_t level,
                        uint32_t slot, dab_entry *entry) {
    dab_entry entries[DAB_INDEX_FANOUT];
    DAB_TRY(decode_whole(node, entries));
    entries[slot] = *entry;
    entry->block = node->ref;
    return dab_index_store(index, level, entries, node->count, entry);
}

static dab_status change_node(dab_index *index, const edited_node *at, uint32_t level,
                              uint32_t slot, difference added, dab_entry *entry) {
    const dab_index_node *const node = &at->node;
    const uint64_t length = dab_index_sum(node, node->columns.lengths, node->count) + added.length;
    const uint64_t ones = dab_index_sum(node, node->columns.ones, node->count) + added.ones;
    if (dab_index_width(index->summarised, length) > node->width)
        return widen(index, node, level, slot, entry);

    if (added.length)
        add_from(index, at, node->guides.lengths, node->columns.lengths, slot, added.length);
    if (added.ones)
        add_from(index, at, node->guides.ones, node->columns.ones, slot, added.ones);
    dab_index_put(node, at->bytes, slot, entry);
    if (index->summarised && level + 1 < index->height)
        entry->excess = join_all(node);
    entry->length = length;
    entry->ones = ones;
    entry->block = node->ref;
    return DAB_OK;
}

dab_status dab_index_update(dab_index *index, const dab_index_path *path, const dab_entry *entry) {
    assert(entry->length && entry->ones <= entry->length);
    DAB_TRY(dab_index_check_height(index));
    edited_node edited[DAB_MAX_INDEX_HEIGHT];
    DAB_TRY(edit_path(index, path, edited));

    const dab_index_node *const bottom = &edited[0].node;
    const difference added = {
        entry->length - dab_index_value(bottom, bottom->columns.lengths, path->slots[0]),
        entry->ones - dab_index_value(bottom, bottom->columns.ones, path->slots[0]),
    };
    dab_entry rising = {.length = entry->length, .ones = entry->ones, .block = entry->block};
    if (index->summarised)
        rising.excess = entry->excess;
    for (uint32_t level = 0; level < index->height; level++)
        DAB_TRY(change_node(index, &edited[level], level, path->slots[level], added, &rising));
    index->root = rising.block;
    index->length += added.length;
    index->ones += added.ones;
    return DAB_OK;
}
