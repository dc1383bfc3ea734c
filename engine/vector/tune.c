/* Giving a vector another tuning: every block is encoded again. */
#include "vector/hold.h"

enum { PIECE_WORDS = 1 << 15 }; /* listed words that are encoded in one go */

/* Writes the blocks from the one with *done on over themselves, and moves *done past them. The
 * splice takes in the block after them too, so the next piece starts with that. */
static dab_status rewrite_piece(dab_vector *vector, uint64_t *done, dab_bits *piece) {
    dab_span block;
    DAB_TRY(dab_vector_block_at(vector, *done, &block));
    const uint64_t begin = block.start;
    dab_bits_clear(piece);
    for (*done = begin; *done < vector->length && piece->count < PIECE_WORDS;) {
        DAB_TRY(dab_vector_block_at(vector, *done, &block));
        if (block.start != *done)
            return DAB_FAIL(DAB_DAMAGED, "the blocks of \"%s\" overlap", vector->head.name);
        DAB_TRY(dab_vector_read(vector, *done, *done + block.length, piece));
        *done += block.length;
    }
    /* A block that is held is never just patched, which would keep its old identity. */
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, begin, &site, &path));
    DAB_TRY(dab_vector_hold(vector, &site, &path));
    return dab_vector_splice(vector, begin, *done, piece);
}

dab_status dab_vector_tune(dab_vector *vector, dab_tuning tuning) {
    DAB_TRY(dab_vector_check(vector, true));
    if (dab_vector_tuning(vector) == tuning)
        return DAB_OK;
    vector->head.owner.leaf_kind = (uint16_t)tuning;
    vector->head.changed = true;
    dab_bits piece = {0};
    dab_status status = DAB_OK;
    for (uint64_t done = 0; status == DAB_OK && done < vector->length;)
        status = rewrite_piece(vector, &done, &piece);
    dab_bits_free(&piece);
    return dab_vector_guard(vector, status);
}

dab_tuning dab_vector_tuning(const dab_vector *vector) {
    return dab_owner_tuning(&vector->head.owner);
}
