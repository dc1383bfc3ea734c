/* The FID (fully indexable dictionary): a bit vector, or the set of positions of its ones.
 *
 * Positions count from 0, ranges are half-open, and a length is at most 2^64 - 1. Time and space
 * follow the content, never the length. A handle belongs to its transaction and ends with it. */
#ifndef DABDB_FID_H
#define DABDB_FID_H

#include <dabdb/tuning.h>

typedef struct dab_fid dab_fid;

/* A vector of `length` zeros. DAB_EXISTS if the name is taken. */
DAB_API dab_status dab_fid_create(dab_txn *txn, const char *name, uint64_t length, dab_fid **fid);

/* Opening a name twice in one transaction gives the same handle. */
DAB_API dab_status dab_fid_open(dab_txn *txn, const char *name, dab_fid **fid);

/* As dab_tune(). */
DAB_API dab_status dab_fid_tune(dab_fid *fid, dab_tuning tuning);

/* ---- Queries ---- */

DAB_API dab_status dab_fid_length(dab_fid *fid, uint64_t *length);
DAB_API dab_status dab_fid_ones(dab_fid *fid, uint64_t *ones);

/* log2 C(length, ones): the bits that a vector of this length and count needs in general. */
DAB_API dab_status dab_fid_entropy_bits(dab_fid *fid, double *bits);

DAB_API dab_status dab_fid_get(dab_fid *fid, uint64_t position, bool *bit);

/* How often `bit` occurs in [0, position), for position <= length. */
DAB_API dab_status dab_fid_rank(dab_fid *fid, bool bit, uint64_t position, uint64_t *count);

/* The position of the `bit` that has k others before it, or DAB_NO_ANSWER. */
DAB_API dab_status dab_fid_select(dab_fid *fid, bool bit, uint64_t k, uint64_t *position);

/* The first `bit` at or after `from`, or DAB_NO_ANSWER; from <= length. */
DAB_API dab_status dab_fid_next(dab_fid *fid, bool bit, uint64_t from, uint64_t *position);

/* The last `bit` at or before `from`, or DAB_NO_ANSWER; from <= length. */
DAB_API dab_status dab_fid_prev(dab_fid *fid, bool bit, uint64_t from, uint64_t *position);

/* How often `bit` occurs in [begin, end). */
DAB_API dab_status dab_fid_count(dab_fid *fid, bool bit, uint64_t begin, uint64_t end,
                                 uint64_t *count);

/* Batches, which overlap the work of their queries. Any order will do, and sorted is fastest; a
 * large batch in another order takes up to 8 MiB while it runs. The answers may overwrite the
 * arguments. If one query is refused, no answer is written. */
DAB_API dab_status dab_fid_get_many(dab_fid *fid, const uint64_t *positions, size_t n, bool *bits);
DAB_API dab_status dab_fid_rank_many(dab_fid *fid, bool bit, const uint64_t *positions, size_t n,
                                     uint64_t *counts);
DAB_API dab_status dab_fid_select_many(dab_fid *fid, bool bit, const uint64_t *ks, size_t n,
                                       uint64_t *positions);

/* Copies [begin, begin + bit_count) into words, low bit first; spare bits of the last are 0. */
DAB_API dab_status dab_fid_read_words(dab_fid *fid, uint64_t begin, uint64_t bit_count,
                                      uint64_t *words);

/* ---- The cursor over the ones ---- */

typedef struct dab_fid_cursor dab_fid_cursor;

/* Starts at `from` <= length. The cursor sees later changes to what it has not yet passed. Close it
 * before or after its transaction ends, but do not read it after. */
DAB_API dab_status dab_fid_cursor_open(dab_fid *fid, uint64_t from, dab_fid_cursor **cursor);
DAB_API void dab_fid_cursor_close(dab_fid_cursor *cursor);

/* The next one, or DAB_NO_ANSWER at the end. */
DAB_API dab_status dab_fid_cursor_next(dab_fid_cursor *cursor, uint64_t *position);

/* The next ones, up to `capacity`; *count falls short of it only at the end. */
DAB_API dab_status dab_fid_cursor_read(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                                       size_t *count);

/* The next whole run of ones as [begin, end), or DAB_NO_ANSWER at the end. */
DAB_API dab_status dab_fid_cursor_next_run(dab_fid_cursor *cursor, uint64_t *begin, uint64_t *end);

/* ---- A FID as a set of ids ----
 * It grows as needed, and an id past its end is absent. Ids come in any order and may repeat. The
 * largest that a set can hold is 2^64 - 2. A large batch takes up to 12 MiB while it runs. */

DAB_API dab_status dab_fid_add_many(dab_fid *fid, const uint64_t *ids, size_t n);
DAB_API dab_status dab_fid_remove_many(dab_fid *fid, const uint64_t *ids, size_t n);
DAB_API dab_status dab_fid_contains_many(dab_fid *fid, const uint64_t *ids, size_t n, bool *found);

DAB_API dab_status dab_fid_add_range(dab_fid *fid, uint64_t begin, uint64_t end);
DAB_API dab_status dab_fid_remove_range(dab_fid *fid, uint64_t begin, uint64_t end);

/* ---- Updates ---- */

DAB_API dab_status dab_fid_set(dab_fid *fid, uint64_t position, bool bit);
DAB_API dab_status dab_fid_set_range(dab_fid *fid, uint64_t begin, uint64_t end, bool bit);
DAB_API dab_status dab_fid_flip_range(dab_fid *fid, uint64_t begin, uint64_t end);

/* Cuts the vector short, or extends it with zeros. */
DAB_API dab_status dab_fid_resize(dab_fid *fid, uint64_t length);

DAB_API dab_status dab_fid_append(dab_fid *fid, bool bit);
DAB_API dab_status dab_fid_append_run(dab_fid *fid, bool bit, uint64_t count);

/* Low bit first. */
DAB_API dab_status dab_fid_append_words(dab_fid *fid, const uint64_t *words, uint64_t bit_count);

/* Extends the vector to the last position + 1, with ones at the positions, which ascend strictly
 * from the present length or above. */
DAB_API dab_status dab_fid_append_positions(dab_fid *fid, const uint64_t *positions, size_t n);

/* Inserting and deleting shift what follows. An insert's position may be the length. */
DAB_API dab_status dab_fid_insert(dab_fid *fid, uint64_t position, bool bit);
DAB_API dab_status dab_fid_insert_run(dab_fid *fid, uint64_t position, bool bit, uint64_t count);
DAB_API dab_status dab_fid_insert_words(dab_fid *fid, uint64_t position, const uint64_t *words,
                                        uint64_t bit_count);
DAB_API dab_status dab_fid_delete(dab_fid *fid, uint64_t position);
DAB_API dab_status dab_fid_delete_range(dab_fid *fid, uint64_t begin, uint64_t end);

#endif
