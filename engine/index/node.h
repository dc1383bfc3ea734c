/* A node of the inter-block tree as it lies in its VM. This is the one place that knows its bytes.
 *
 *   header    count (2 bytes), level (1), flags (1)
 *   guides    only above 16 entries: for each column, the last sum of each of 8 groups of 16
 *   columns   running sums of the entries' lengths, then of their ones
 *   refs      6 bytes for each entry
 *   excesses  only in a summarised index: four numbers for each entry
 *   floors    only at level 0 of a summarised index, and not in format 1: 32 bytes for each entry
 *
 * Numbers take 4 bytes, or 8 in a wide node. A full node fits a VM at either width, so widening
 * never splits one. Level 0 holds blocks. */
#ifndef DAB_INDEX_NODE_H
#define DAB_INDEX_NODE_H

#include "base/bytes.h"
#include "base/error.h"
#include "index/index.h"

enum {
    DAB_INDEX_FANOUT = 140,           /* two narrow nodes fill a page */
    DAB_INDEX_SUMMARISED_FANOUT = 16, /* a walk looks at its entries one by one */
    DAB_INDEX_GROUP = 16,
    DAB_INDEX_GUIDES = 8,

    DAB_INDEX_AT_COUNT = 0,
    DAB_INDEX_AT_LEVEL = 2,
    DAB_INDEX_AT_FLAGS = 3,
    DAB_INDEX_HEADER_BYTES = 4,
    DAB_INDEX_FLAG_WIDE = 1,
    DAB_INDEX_FLAG_SUMMARISED = 2,
    DAB_INDEX_FLAG_FLOORS = 4,
    DAB_INDEX_EXCESS_NUMBERS = 4
};

/* The offsets of a column's two halves. */
typedef struct dab_index_sums {
    uint32_t lengths;
    uint32_t ones;
} dab_index_sums;

typedef struct dab_index_node {
    const uint8_t *bytes;
    dab_vm_ref ref;
    uint32_t size;
    uint32_t count;
    uint32_t width; /* of a number, in bytes */
    bool summarised;
    bool has_floors;
    dab_index_sums guides;
    dab_index_sums columns;
    uint32_t refs;
    uint32_t excesses;
    uint32_t floors;
} dab_index_node;

static inline uint32_t dab_index_fanout(bool summarised) {
    return summarised ? DAB_INDEX_SUMMARISED_FANOUT : DAB_INDEX_FANOUT;
}

/* The narrowest width for a node that spans `length` positions. */
static inline uint32_t dab_index_width(bool summarised, uint64_t length) {
    return length >> (summarised ? 30 : 32) ? 8 : 4;
}

static inline bool dab_index_is_guided(uint32_t count) {
    return count > DAB_INDEX_GROUP;
}

/* Fills in the size and the offsets. */
static inline void dab_index_lay_out(dab_index_node *node, uint32_t count, uint32_t width,
                                     bool summarised, bool has_floors) {
    const uint32_t guide_bytes = dab_index_is_guided(count) ? DAB_INDEX_GUIDES * width : 0;
    node->count = count;
    node->width = width;
    node->summarised = summarised;
    node->has_floors = has_floors;
    node->guides.lengths = DAB_INDEX_HEADER_BYTES;
    node->guides.ones = node->guides.lengths + guide_bytes;
    node->columns.lengths = node->guides.ones + guide_bytes;
    node->columns.ones = node->columns.lengths + count * width;
    node->refs = node->columns.ones + count * width;
    node->excesses = node->refs + count * DAB_VM_REF_BYTES;
    node->floors = node->excesses + (summarised ? count * width * DAB_INDEX_EXCESS_NUMBERS : 0);
    node->size = node->floors + (has_floors ? count * DAB_FLOOR_BYTES : 0);
}

/* Sets the message for a damaged node. */
__attribute__((cold)) void dab_index_set_error(dab_vm_ref ref, const char *cause);
#define DAB_INDEX_FAIL(ref, cause) (dab_index_set_error(ref, cause), DAB_DAMAGED)

/* Checks the header against the VM's size, so that every offset is in bounds. */
static inline dab_status dab_index_parse(const uint8_t *bytes, uint32_t size, dab_vm_ref ref,
                                         uint32_t level, bool summarised, dab_index_node *node) {
    if (size < DAB_INDEX_HEADER_BYTES)
        return DAB_INDEX_FAIL(ref, "is too short");
    const uint32_t count = dab_load16(bytes + DAB_INDEX_AT_COUNT);
    const uint32_t flags = bytes[DAB_INDEX_AT_FLAGS];
    node->bytes = bytes;
    node->ref = ref;
    const uint32_t optional =
        DAB_INDEX_FLAG_WIDE | (summarised && !level ? DAB_INDEX_FLAG_FLOORS : 0);
    dab_index_lay_out(node, count, flags & DAB_INDEX_FLAG_WIDE ? 8 : 4, summarised,
                      flags & optional & DAB_INDEX_FLAG_FLOORS);
    if (count - 1 >= dab_index_fanout(summarised) || node->size != size ||
        bytes[DAB_INDEX_AT_LEVEL] != level ||
        (flags & ~optional) != (summarised ? DAB_INDEX_FLAG_SUMMARISED : 0))
        return DAB_INDEX_FAIL(ref, "has a header that does not fit its size or its place");
    return DAB_OK;
}

static inline dab_status dab_index_open(const dab_index *index, dab_vm_ref ref, uint32_t level,
                                        dab_index_node *node) {
    const uint8_t *bytes;
    uint32_t size;
    DAB_TRY(dab_vm_open_node(index->chunks, ref, &bytes, &size));
    return dab_index_parse(bytes, size, ref, level, index->summarised, node);
}

/* As dab_index_open(), in a few instructions. False unless the node is sound, narrow and not
 * summarised, and the transaction has looked at its page before. */
DAB_HOT bool dab_index_open_usual(const dab_index *index, dab_vm_ref ref, uint32_t level,
                                  dab_index_node *node) {
    const uint32_t slot = dab_ref_slot(ref);
    if (index->summarised || slot >= DAB_PAGE_SLOTS)
        return false;
    const uint8_t *const tag = dab_slot_if_seen(index->chunks->pages, dab_ref_page(ref), slot);
    if (!tag)
        return false;
    node->bytes = tag + DAB_TAG_BYTES;
    node->ref = ref;
    dab_index_lay_out(node, dab_load16(node->bytes + DAB_INDEX_AT_COUNT), 4, false, false);
    return node->count - 1 < DAB_INDEX_FANOUT &&
           dab_load16(node->bytes + DAB_INDEX_AT_LEVEL) == level && /* and no flags */
           dab_tag_is_whole(tag, slot, node->size);
}

/* DAB_DAMAGED unless the index has a root, and a height that a path can hold. */
static inline dab_status dab_index_check_height(const dab_index *index) {
    if (index->height - 1 >= DAB_MAX_INDEX_HEIGHT)
        return DAB_INDEX_FAIL(index->root, "is a root of impossible height");
    return DAB_OK;
}

static inline uint64_t dab_index_number(const uint8_t *numbers, uint32_t width, uint32_t i) {
    return width == 4 ? dab_load32(numbers + 4 * i) : dab_load64(numbers + 8 * i);
}

static inline void dab_index_set_number(uint8_t *numbers, uint32_t width, uint32_t i,
                                        uint64_t value) {
    if (width == 4)
        dab_store32(numbers + 4 * i, (uint32_t)value);
    else
        dab_store64(numbers + 8 * i, value);
}

/* The sum of a column's first `count` entries, without a branch. */
static inline uint64_t dab_index_sum(const dab_index_node *node, uint32_t column, uint32_t count) {
    /* The header leaves room for a narrow number before any column. */
    const uint64_t sum = node->width == 4
                             ? dab_load32(node->bytes + column + 4 * (size_t)count - 4)
                             : dab_index_number(node->bytes + column, 8, count - (count != 0));
    return sum & dab_fill(count != 0);
}

static inline dab_vm_ref dab_index_ref(const dab_index_node *node, uint32_t slot) {
    /* The two bytes before a reference always belong to the node. */
    return dab_load64(node->bytes + node->refs + slot * DAB_VM_REF_BYTES - 2) >> 16;
}

/* Narrows `place` from the node's span to that of one entry. False unless the entry's ones and
 * zeros lie within the node's, and it is not empty. */
static inline bool dab_index_enter(const dab_index_node *node, uint32_t slot, dab_place *place) {
    const uint64_t start = dab_index_sum(node, node->columns.lengths, slot);
    const uint64_t end = dab_index_sum(node, node->columns.lengths, slot + 1);
    const uint64_t ones_before = dab_index_sum(node, node->columns.ones, slot);
    const uint64_t ones_after = dab_index_sum(node, node->columns.ones, slot + 1);
    const bool sound = start < end && end <= place->length && ones_before <= start &&
                       ones_before <= ones_after && ones_after <= place->ones &&
                       ones_after - ones_before <= end - start &&
                       end - ones_after <= place->length - place->ones;
    place->start += start;
    place->ones_before += ones_before;
    place->length = end - start;
    place->ones = ones_after - ones_before;
    place->block = dab_index_ref(node, slot);
    return sound;
}

/* The span of the whole index, whose `block` is the root. */
static inline dab_place dab_index_whole(const dab_index *index) {
    return (dab_place){.length = index->length, .ones = index->ones, .block = index->root};
}

/* Starts to fetch the entries that a search for the value `offset` of `span` will read, if the node
 * is narrow and its entries are alike. Then the search need not wait for the guides first. */
DAB_HOT void dab_index_prefetch(const dab_index *index, dab_vm_ref ref, uint32_t offset,
                                uint32_t span) {
    const uint8_t *const at =
        dab_slot_if_seen(index->chunks->pages, dab_ref_page(ref), dab_ref_slot(ref));
    const uint32_t width = 4;
    const uint32_t lead = DAB_TAG_BYTES + DAB_INDEX_HEADER_BYTES + 2 * DAB_INDEX_GUIDES * width;
    const uint32_t bytes = dab_ref_slots(ref) * DAB_SLOT_BYTES;
    if (!at || offset >= span || bytes < lead)
        return;
    const uint32_t count = (bytes - lead) / (2 * width + DAB_VM_REF_BYTES);
    const uint64_t slot = (uint64_t)offset * count / span;
    const uint8_t *const group = at + lead + slot / DAB_INDEX_GROUP * DAB_INDEX_GROUP * width;
    __builtin_prefetch(group);
    __builtin_prefetch(group + DAB_INDEX_GROUP * width - 1);
    __builtin_prefetch(at + lead + (count + slot) * width);
    __builtin_prefetch(at + lead + 2 * count * width + slot * DAB_VM_REF_BYTES);
}

/* An excess's total follows from the length and the ones. Its minimum is at most 1, and its
 * maximum at least -1, so both are stored as distances. */
enum { DAB_EXCESS_DEPTH, DAB_EXCESS_HEIGHT, DAB_EXCESS_MIN_COUNT, DAB_EXCESS_LEAVES_AND_ENDS };

static inline uint32_t dab_index_excess_at(const dab_index_node *node, uint32_t slot) {
    return node->excesses + slot * node->width * DAB_INDEX_EXCESS_NUMBERS;
}

/* The excess of the entry that has this length and these ones. */
static inline dab_excess dab_index_excess(const dab_index_node *node, uint32_t slot,
                                          uint64_t length, uint64_t ones) {
    const uint8_t *const numbers = node->bytes + dab_index_excess_at(node, slot);
    const uint64_t packed = dab_index_number(numbers, node->width, DAB_EXCESS_LEAVES_AND_ENDS);
    return (dab_excess){
        .total = (int64_t)(2 * ones - length),
        .min = (int64_t)(1 - dab_index_number(numbers, node->width, DAB_EXCESS_DEPTH)),
        .max = (int64_t)(dab_index_number(numbers, node->width, DAB_EXCESS_HEIGHT) - 1),
        .min_count = dab_index_number(numbers, node->width, DAB_EXCESS_MIN_COUNT),
        .leaves = packed >> 2,
        .first = packed & 1,
        .last = packed >> 1 & 1,
    };
}

/* Of a node that has floors. */
static inline uint32_t dab_index_floors_at(const dab_index_node *node, uint32_t slot) {
    return node->floors + slot * DAB_FLOOR_BYTES;
}

/* The length or the ones of one entry. */
static inline uint64_t dab_index_value(const dab_index_node *node, uint32_t column, uint32_t slot) {
    return dab_index_sum(node, column, slot + 1) - dab_index_sum(node, column, slot);
}

/* Writes an entry's reference, excess and floors. `bytes` is the node's own, made writable. */
void dab_index_put(const dab_index_node *node, uint8_t *bytes, uint32_t slot,
                   const dab_entry *entry);

/* Reads all the node's entries. DAB_DAMAGED unless they are sound, agree with the guides, and add
 * up to `length` and `ones`. */
dab_status dab_index_decode(const dab_index_node *node, uint64_t length, uint64_t ones,
                            dab_entry *entries);

/* The entry that stands for `count` >= 1 others, but for its reference. */
dab_entry dab_index_summarise(const dab_entry *entries, uint32_t count, bool summarised);

/* Stores a node in the VM parent->block, or in a new one if that is 0, and makes `parent` its
 * entry. */
dab_status dab_index_store(const dab_index *index, uint32_t level, const dab_entry *entries,
                           uint32_t count, dab_entry *parent);

#endif
