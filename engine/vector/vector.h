/* A stored bit vector: blocks under an inter-block tree, or one small block in its catalog entry.
 * Every kind of object is made of these.
 *
 * Each call checks its transaction and its ranges, and names the object when it refuses. A change
 * that fails half-way poisons the transaction. A handle lives until its transaction ends. */
#ifndef DAB_VECTOR_VECTOR_H
#define DAB_VECTOR_VECTOR_H

#include "bits/bits.h"
#include "block/codec.h"
#include "index/index.h"

#include <dabdb/tuning.h>

typedef struct dab_vector dab_vector;

/* DAB_OK if the vector may be read, or changed: the checks that every call below starts with. */
dab_status dab_vector_readable(dab_vector *vector);
dab_status dab_vector_writable(dab_vector *vector);

dab_txn *dab_vector_txn(const dab_vector *vector);
const char *dab_vector_name(const dab_vector *vector);
uint64_t dab_vector_length(const dab_vector *vector);
uint64_t dab_vector_ones(const dab_vector *vector);
dab_tuning dab_vector_tuning(const dab_vector *vector);

/* Grows when the bits or the edges of blocks change, so that a reader can tell that it is stale. */
uint64_t dab_vector_version(const dab_vector *vector);

/* ---- Queries ---- */

/* The bit at `position` and the ones before it, from one descent. `ones` may be NULL, which saves a
 * scan if the block is held. */
dab_status dab_vector_access(dab_vector *vector, uint64_t position, bool *bit, uint64_t *ones);

/* The ones before `position` <= length. */
dab_status dab_vector_rank(dab_vector *vector, uint64_t position, uint64_t *ones);
dab_status dab_vector_select(dab_vector *vector, bool bit, uint64_t k, uint64_t *position);

/* Each refuses the whole batch if one argument is out of range or has no answer. The answers may
 * overwrite the arguments. */
dab_status dab_vector_get_many(dab_vector *vector, const uint64_t *positions, size_t n, bool *bits);
dab_status dab_vector_rank_many(dab_vector *vector, bool bit, const uint64_t *positions, size_t n,
                                uint64_t *counts);
dab_status dab_vector_select_many(dab_vector *vector, bool bit, const uint64_t *ks, size_t n,
                                  uint64_t *positions);

/* Likewise. An answer is twice the ones before the position, plus its bit, modulo 2^64. */
dab_status dab_vector_access_many(dab_vector *vector, const uint64_t *positions, size_t n,
                                  uint64_t *answers);

/* The bits around a position, for the price of one rank; or less, if it is near the last. */
dab_status dab_vector_window(dab_vector *vector, uint64_t position, dab_window *window);

/* Seeks from `position` to the edge of its static subtree at most. It may give up sooner: on a held
 * block, at once. Where the limit stops it inside a subtree, `missing` is void. */
dab_status dab_vector_seek(dab_vector *vector, uint64_t position, dab_seek *seek);

/* Appends [begin, end) to `bits`, decoding only the subtrees that it meets. */
dab_status dab_vector_read(dab_vector *vector, uint64_t begin, uint64_t end, dab_bits *bits);

/* Copies [begin, end) into words, low bit first, and clears the rest of the last. */
dab_status dab_vector_read_words(dab_vector *vector, uint64_t begin, uint64_t end, uint64_t *words);

/* The block that holds `position`. Reading block by block keeps memory bounded. */
dab_status dab_vector_block_at(dab_vector *vector, uint64_t position, dab_span *block);
dab_status dab_vector_place_of(dab_vector *vector, uint64_t position, dab_place *place);

/* As dab_index_walk(). The spans of parentheses have their excess. */
dab_status dab_vector_walk(dab_vector *vector, uint64_t begin, uint64_t end, bool backward,
                           dab_span_fn *visit, void *context);

/* As dab_index_find_dip() and dab_index_known_least(), for a tree. One that is too small to have an
 * index leaves the stretch, or *least, as it is. */
dab_status dab_vector_find_dip(dab_vector *vector, bool backward, int64_t level, dab_dip *stretch);
dab_status dab_vector_known_least(dab_vector *vector, dab_dip stretch, int64_t *least);

/* ---- Changes ---- */

/* Encodes every block again, unless it has that tuning. */
dab_status dab_vector_tune(dab_vector *vector, dab_tuning tuning);

dab_status dab_vector_set(dab_vector *vector, uint64_t position, bool bit);

/* The positions ascend, may repeat, and are in range. */
dab_status dab_vector_set_many(dab_vector *vector, const uint64_t *positions, size_t n, bool bit);

/* Likewise, but they come in any order, and the array may be overwritten. */
dab_status dab_vector_set_unsorted(dab_vector *vector, uint64_t *positions, size_t n, bool bit);

/* Sets, flips, inserts or deletes one bit of a vector that is no tree: `action` is that of a step
 * in bits/script.h. It may put the work off until the next call that checks the vector, which then
 * reports a failure in its stead. Until that check, dab_vector_ones() must not be used. */
dab_status dab_vector_edit_lazily(dab_vector *vector, uint64_t position, uint32_t action);

dab_status dab_vector_flip(dab_vector *vector, uint64_t begin, uint64_t end);

/* Replaces [begin, end) with all of `with`: an insert, a delete, an append or an overwrite. Feed a
 * long stream in pieces of some thousand listed words. */
dab_status dab_vector_splice(dab_vector *vector, uint64_t begin, uint64_t end,
                             const dab_bits *with);

/* Likewise, with `count` copies of `bit`. */
dab_status dab_vector_splice_run(dab_vector *vector, uint64_t begin, uint64_t end, bool bit,
                                 uint64_t count);

/* Appends the block of `from` that starts at `start` as it is encoded. `from` may belong to
 * another store. */
dab_status dab_vector_append_block(dab_vector *vector, dab_vector *from, uint64_t start);

#endif
