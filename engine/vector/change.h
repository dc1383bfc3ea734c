/* What the changes of many bits share with those of one. The caller poisons the transaction if one
 * of these fails. */
#ifndef DAB_VECTOR_CHANGE_H
#define DAB_VECTOR_CHANGE_H

#include "vector/handle.h"

/* Changes a bit of a block that was just found. */
dab_status dab_vector_set_at(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             uint64_t position, dab_bit_change change);

/* As dab_block_take_steps(), in a stored block of the index that was just found. Unless they are
 * `done`, they have gone too far for a patch, and nothing has changed. */
dab_status dab_vector_patch_steps(dab_vector *vector, dab_site *site, const dab_index_path *path,
                                  uint64_t origin, const uint64_t *steps, size_t fewest,
                                  size_t *count, bool *done);

/* Ends many edits of the hot block, which was found as `site`. They reached up to `end` in it.
 * With `may_flush`, a block that
 * was not held before is encoded at once, unless it has grown hot. */
dab_status dab_vector_rewritten(dab_vector *vector, const dab_site *site, uint64_t end,
                                bool may_flush);

/* Takes one step of bits/script.h, at once. It checks the vector and the position. */
dab_status dab_vector_take_step(dab_vector *vector, uint64_t position, uint32_t action);

/* Runs a script whose positions are no more than the length. */
dab_status dab_vector_run_script(dab_vector *vector, const uint64_t *steps, size_t count);

#endif
