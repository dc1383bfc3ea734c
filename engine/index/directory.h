/* An index that no longer changes, laid out flat in memory. It finds a block with two loads, where
 * the tree takes a dozen that each wait for the one before. It holds nothing of a block's bytes. */
#ifndef DAB_INDEX_DIRECTORY_H
#define DAB_INDEX_DIRECTORY_H

#include "index/index.h"

enum { DAB_KEY_COUNT = 3 };

typedef struct dab_listing {
    uint64_t start;
    uint64_t ones_before;
    dab_vm_ref block;
} dab_listing;

/* A key's values fall into equal *buckets* by their high bits. */
typedef struct dab_buckets {
    const uint16_t *firsts; /* the block of each one's first value, and then the last block */
    uint32_t shift;
} dab_buckets;

/* One allocation, for free(). */
typedef struct dab_directory {
    size_t bytes;
    dab_buckets buckets[DAB_KEY_COUNT];
    dab_listing listings[]; /* one for each block, and then one with the totals */
} dab_directory;

/* The most blocks that the index can have, by its root alone. UINT64_MAX if that is very many. */
uint64_t dab_index_most_blocks(const dab_index *index);

/* NULL if it would take more than `most_bytes` or 65,535 blocks, or if memory is short or the index
 * damaged. */
dab_directory *dab_directory_make(dab_index *index, size_t most_bytes);

static inline uint64_t dab_listing_key(const dab_listing *listing, dab_key key) {
    return dab_key_sum(key, listing->start, listing->ones_before);
}

/* As dab_index_find(). */
DAB_HOT dab_place dab_directory_find(const dab_directory *directory, dab_key key, uint64_t value) {
    const dab_buckets *const buckets = &directory->buckets[key];
    const uint16_t *const first = buckets->firsts + (value >> buckets->shift);
    const dab_listing *at = directory->listings + first[0];
    at = dab_listing_key(at + 1, key) <= value ? at + 1 : at;
    if (__builtin_expect(dab_listing_key(at + 1, key) <= value, 0)) /* a crowded bucket */
        for (size_t count = (size_t)(directory->listings + first[1] - at) + 1; count > 1;
             count -= count / 2)
            at += count / 2 & dab_fill(dab_listing_key(at + count / 2, key) <= value);
    return (dab_place){at->start, at->ones_before, at[1].start - at->start,
                       at[1].ones_before - at->ones_before, at->block};
}

#endif
