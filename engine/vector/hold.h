/* Decoding blocks to hold them, and encoding them again. The caller poisons the transaction if one
 * of these fails. */
#ifndef DAB_VECTOR_HOLD_H
#define DAB_VECTOR_HOLD_H

#include "vector/handle.h"

/* Makes sure that the transaction has its shared state, and that it knows of the vector. */
dab_status dab_vector_enlist(dab_vector *vector);

static inline dab_shared *dab_vector_shared(const dab_vector *vector) {
    return vector->head.workspace->shared;
}

/* Makes a block that was just found the hot one. For an empty vector, the site is all zeros. */
dab_status dab_vector_hold(dab_vector *vector, const dab_site *site, const dab_index_path *path);

/* Counts the growth of a held block against the budget. */
void dab_vector_charge(dab_vector *vector, dab_held *held);

/* Frees a held block, whatever has become of its content. */
void dab_vector_release(dab_vector *vector, dab_held *held);

/* Frees all that a vector holds, and takes it off the transaction's list. */
void dab_vector_release_held(dab_vector *vector);

/* Likewise, and its backlog too. */
void dab_vector_release_all(dab_vector *vector);

/* Encodes and releases a held block, which replaces the blocks of [begin, end) in the settled
 * index. Only its own VM among them is left to destroy. */
dab_status dab_vector_flush(dab_vector *vector, dab_held *held, uint64_t begin, uint64_t end,
                            bool may_inline);

/* Flushes every held block. */
dab_status dab_vector_flush_held(dab_vector *vector);

/* Likewise, after it has applied the backlog. */
dab_status dab_vector_flush_all(dab_vector *vector);

/* Destroys the stored blocks of [begin, end) and releases the held ones, but not their entries in
 * the settled index. */
dab_status dab_vector_discard(dab_vector *vector, uint64_t begin, uint64_t end);

/* Leaves the vector empty. */
dab_status dab_vector_clear(dab_vector *vector);

/* Ends a change: brings the transaction back within its budgets. */
dab_status dab_vector_relieve(dab_vector *vector);

#endif
