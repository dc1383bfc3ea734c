/* The inter-block tree: a B+tree of prefix sums over the lengths and ones of a vector's blocks.
 * It knows a block only by its reference, and all of it can be derived from the blocks. */
#ifndef DAB_INDEX_INDEX_H
#define DAB_INDEX_INDEX_H

#include "bits/floors.h"
#include "chunks/vm.h"

enum { DAB_MAX_INDEX_HEIGHT = 12 };

/* Without a root it is empty. Changes keep the root, height, length and ones current, and its
 * owner stores them. */
typedef struct dab_index {
    dab_chunks *chunks;
    bool summarised; /* every entry has the excess of its parentheses too */
    uint32_t height;
    dab_vm_ref root;
    uint64_t length;
    uint64_t ones;
    const struct dab_index_kernels *kernels; /* starts as NULL, and is chosen on first use */
} dab_index;

/* A block, which is never empty. */
typedef struct dab_entry {
    uint64_t length;
    uint64_t ones;
    dab_vm_ref block;
    dab_excess excess;
    dab_floors floors; /* of a block of a summarised index */
} dab_entry;

typedef struct dab_place {
    uint64_t start;
    uint64_t ones_before;
    uint64_t length;
    uint64_t ones;
    dab_vm_ref block;
} dab_place;

/* The way to an entry. It holds no pointers, and is good until the next dab_index_replace(). */
typedef struct dab_index_path {
    uint32_t slots[DAB_MAX_INDEX_HEIGHT];
} dab_index_path;

typedef enum dab_key { DAB_KEY_POSITION, DAB_KEY_ZERO, DAB_KEY_ONE } dab_key;

/* How many of a key's values a stretch holds. */
static inline uint64_t dab_key_sum(dab_key key, uint64_t length, uint64_t ones) {
    if (key == DAB_KEY_POSITION)
        return length;
    return key == DAB_KEY_ONE ? ones : length - ones;
}

/* The block with that position, or with the zero or one that has `value` others before it, which
 * must exist. Whatever the bytes on disk, DAB_OK means that the place holds it, lies within the
 * totals and has ones <= length. `path` may be NULL. */
dab_status dab_index_find(dab_index *index, dab_key key, uint64_t value, dab_place *place,
                          dab_index_path *path);

/* The same for `count` values, level by level so that their cache misses overlap. That works best
 * on groups of about 16. */
dab_status dab_index_find_many(dab_index *index, dab_key key, const uint64_t *values, size_t count,
                               dab_place *places);

/* Changes one entry, and keeps all paths good. Only a summarised index reads entry->excess,
 * and the floors that it has for the block become unknown. */
dab_status dab_index_update(dab_index *index, const dab_index_path *path, const dab_entry *entry);

/* Replaces the blocks of [begin, end), which starts and ends between blocks, with any number of
 * others. The caller destroys the old blocks. Appending leaves full nodes behind. */
dab_status dab_index_replace(dab_index *index, uint64_t begin, uint64_t end,
                             const dab_entry *entries, size_t count);

/* A block, or the blocks below one entry. */
typedef struct dab_span {
    uint64_t start;
    uint64_t length;
    uint64_t ones_before;
    uint64_t ones;
    bool is_block;
    dab_vm_ref ref;    /* of the block or the node */
    dab_excess excess; /* only in a summarised index, and only from a walk */
} dab_span;

typedef enum dab_walk { DAB_WALK_SKIP, DAB_WALK_ENTER, DAB_WALK_STOP } dab_walk;

/* Sets *next, which starts as DAB_WALK_SKIP. It may query the index and change other things in the
 * store, but not change the index. */
typedef dab_status dab_span_fn(void *context, const dab_span *span, dab_walk *next);

/* Visits the root's spans that overlap [begin, end) in order, or in reverse, and likewise those
 * inside each span that the visitor enters. Entering a block is skipping it. */
dab_status dab_index_walk(dab_index *index, uint64_t begin, uint64_t end, bool backward,
                          dab_span_fn *visit, void *context);

/* ---- Dips ----
 * These are for a summarised index. An excess counts from the start of the vector, and a stretch is
 * not empty and lies within the vector. */

typedef struct dab_dip {
    uint64_t begin;
    uint64_t end;
} dab_dip;

/* Narrows the stretch to its first part, or its last, in which the excess may fall to `level`. That
 * part lies in one bay, or in one block whose floors do not tell. It is empty if there is none. */
dab_status dab_index_find_dip(dab_index *index, bool backward, int64_t level, dab_dip *stretch);

/* Lowers *least to the least excess of the blocks and known bays that lie wholly in the stretch. */
dab_status dab_index_known_least(dab_index *index, dab_dip stretch, int64_t *least);

#endif
