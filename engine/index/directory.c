#include "index/directory.h"

#include "index/node.h"

#include <stdlib.h>

enum {
    MOST_BUCKETS_PER_BLOCK = 4,
    WIDENINGS = 2,     /* down to one bucket for each block, which misses the cache less often */
    CROWDED_SHARE = 32 /* of the blocks may be narrower than a bucket that is widened */
};

typedef struct lister {
    dab_listing *listings; /* NULL if it only counts */
    size_t most;
    size_t count;
} lister;

static dab_status list_block(void *context, const dab_span *span, dab_walk *next) {
    lister *const list = context;
    *next = DAB_WALK_ENTER;
    if (!span->is_block)
        return DAB_OK;
    if (list->count == list->most)
        return DAB_LIMIT;
    if (list->listings)
        list->listings[list->count] = (dab_listing){span->start, span->ones_before, span->ref};
    list->count++;
    return DAB_OK;
}

/* How many blocks there are; 0 if more than `most`, or after damage. */
static size_t list_blocks(dab_index *index, dab_listing *listings, size_t most) {
    lister list = {listings, most, 0};
    return dab_index_walk(index, 0, index->length, false, list_block, &list) == DAB_OK ? list.count
                                                                                       : 0;
}

uint64_t dab_index_most_blocks(const dab_index *index) {
    dab_index_node root;
    if (dab_index_check_height(index) != DAB_OK ||
        dab_index_open(index, index->root, index->height - 1, &root) != DAB_OK)
        return UINT64_MAX;
    uint64_t blocks = root.count;
    for (uint32_t level = 1; level < index->height; level++)
        if (__builtin_mul_overflow(blocks, dab_index_fanout(index->summarised), &blocks))
            return UINT64_MAX;
    return blocks;
}

static size_t count_narrower(const dab_listing *listings, size_t blocks, dab_key key,
                             uint32_t shift) {
    size_t count = 0;
    for (const dab_listing *at = listings; at < listings + blocks; at++)
        count += !((dab_listing_key(at + 1, key) - dab_listing_key(at, key)) >> shift);
    return count;
}

/* Fills in a key's buckets at `firsts`, and returns where they end. */
static uint16_t *fill_buckets(dab_directory *directory, size_t blocks, dab_key key,
                              uint16_t *firsts) {
    const dab_listing *const listings = directory->listings;
    const uint64_t last = dab_less(dab_listing_key(listings + blocks, key), 1);
    uint32_t shift = dab_width(last / (MOST_BUCKETS_PER_BLOCK * blocks));
    for (const uint32_t most = dab_min32(shift + WIDENINGS, 63); shift < most; shift++)
        if (count_narrower(listings, blocks, key, shift + 1) > blocks / CROWDED_SHARE)
            break;
    directory->buckets[key] = (dab_buckets){firsts, shift};
    uint16_t block = 0;
    for (uint64_t bucket = 0; bucket <= last >> shift; bucket++) {
        while (block + 1U < blocks && dab_listing_key(&listings[block + 1], key) <= bucket << shift)
            block++;
        *firsts++ = block;
    }
    *firsts++ = (uint16_t)(blocks - 1);
    return firsts;
}

dab_directory *dab_directory_make(dab_index *index, size_t most_bytes) {
    const size_t blocks =
        list_blocks(index, NULL, dab_min(most_bytes / sizeof(dab_listing), UINT16_MAX));
    if (!blocks)
        return NULL;
    const size_t bytes = sizeof(dab_directory) + (blocks + 1) * sizeof(dab_listing) +
                         DAB_KEY_COUNT * (MOST_BUCKETS_PER_BLOCK * blocks + 1) * sizeof(uint16_t);
    dab_directory *const directory = bytes <= most_bytes ? malloc(bytes) : NULL;
    if (!directory || list_blocks(index, directory->listings, blocks) != blocks) {
        free(directory);
        return NULL;
    }
    directory->bytes = bytes;
    directory->listings[blocks] = (dab_listing){index->length, index->ones, 0};
    uint16_t *firsts = (uint16_t *)(directory->listings + blocks + 1);
    for (dab_key key = 0; key < (dab_key)DAB_KEY_COUNT; key++)
        firsts = fill_buckets(directory, blocks, key, firsts);
    return directory;
}
