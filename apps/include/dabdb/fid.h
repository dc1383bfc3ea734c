/* The FID (fully indexable dictionary): a bit vector, or the set of positions of its ones.
 *
 * Positions count from 0, ranges are half-open, and a length is at most 2^64 - 1. Time and space
 * follow the content, never the length. A handle belongs to its transaction and ends with it.
 *
 * Besides the failures that it names, any call gives DAB_INVALID for a NULL pointer, DAB_NOT_FOUND
 * once the FID has been dropped, DAB_DAMAGED if it meets damage, DAB_NO_MEMORY or DAB_IO if the
 * system fails it, and DAB_POISONED or DAB_FORKED if its transaction is unusable. An array of no
 * elements may be NULL. */
#ifndef DABDB_FID_H
#define DABDB_FID_H

#include <dabdb/tuning.h>

typedef struct dab_fid dab_fid;

/* Makes a vector of `length` zeros. Gives DAB_EXISTS if the name is taken, DAB_INVALID or DAB_LIMIT
 * if it is empty or too long, and DAB_READ_ONLY in a read transaction. */
DAB_API dab_status dab_fid_create(dab_txn *txn, const char *name, uint64_t length, dab_fid **fid);

/* Opens a FID; opening a name twice in one transaction gives the same handle. Gives DAB_NOT_FOUND
 * if nothing has the name, and DAB_WRONG_KIND if another kind of object has it. */
DAB_API dab_status dab_fid_open(dab_txn *txn, const char *name, dab_fid **fid);

/* As dab_tune(). */
DAB_API dab_status dab_fid_tune(dab_fid *fid, dab_tuning tuning);

/* ---- Queries ---- */

/* Gives the number of bits. */
DAB_API dab_status dab_fid_length(dab_fid *fid, uint64_t *length);

/* Gives the number of ones. */
DAB_API dab_status dab_fid_ones(dab_fid *fid, uint64_t *ones);

/* Gives log2 C(length, ones): the bits that a vector of this length and count needs in general. */
DAB_API dab_status dab_fid_entropy_bits(dab_fid *fid, double *bits);

/* Gives the bit at `position`, or DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_fid_get(dab_fid *fid, uint64_t position, bool *bit);

/* Counts `bit` in [0, position). Gives DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_fid_rank(dab_fid *fid, bool bit, uint64_t position, uint64_t *count);

/* Finds the `bit` that has k others before it. Gives DAB_NO_ANSWER if there are k or fewer. */
DAB_API dab_status dab_fid_select(dab_fid *fid, bool bit, uint64_t k, uint64_t *position);

/* Finds the first `bit` at or after `from`. Gives DAB_NO_ANSWER if there is none, and
 * DAB_OUT_OF_RANGE if from > length. */
DAB_API dab_status dab_fid_next(dab_fid *fid, bool bit, uint64_t from, uint64_t *position);

/* Finds the last `bit` at or before `from`. It fails as dab_fid_next() does. */
DAB_API dab_status dab_fid_prev(dab_fid *fid, bool bit, uint64_t from, uint64_t *position);

/* Counts `bit` in [begin, end). Gives DAB_OUT_OF_RANGE unless begin <= end <= length. */
DAB_API dab_status dab_fid_count(dab_fid *fid, bool bit, uint64_t begin, uint64_t end,
                                 uint64_t *count);

/* ---- Batches ----
 *
 * The n queries of a batch share their work. Any order will do, and sorted is fastest; a large
 * batch in another order takes up to 8 MiB while it runs. The answers may overwrite the arguments.
 * If the single call would refuse one argument, the batch gives that status and writes no answer.
 */

/* Does dab_fid_get() for each position. */
DAB_API dab_status dab_fid_get_many(dab_fid *fid, const uint64_t *positions, size_t n, bool *bits);

/* Does dab_fid_rank() for each position. */
DAB_API dab_status dab_fid_rank_many(dab_fid *fid, bool bit, const uint64_t *positions, size_t n,
                                     uint64_t *counts);

/* Does dab_fid_select() for each k. */
DAB_API dab_status dab_fid_select_many(dab_fid *fid, bool bit, const uint64_t *ks, size_t n,
                                       uint64_t *positions);

/* ---- Bulk reading ---- */

/* Copies [begin, begin + bit_count) into words, low bit first, and clears the spare bits of the
 * last. Gives DAB_OUT_OF_RANGE if the range goes past the end. */
DAB_API dab_status dab_fid_read_words(dab_fid *fid, uint64_t begin, uint64_t bit_count,
                                      uint64_t *words);

/* ---- The cursor over the ones ---- */

typedef struct dab_fid_cursor dab_fid_cursor;

/* Opens a cursor at `from`, or gives DAB_OUT_OF_RANGE if from > length. The cursor sees later
 * changes to what it has not yet passed. Do not read it after its transaction has ended. */
DAB_API dab_status dab_fid_cursor_open(dab_fid *fid, uint64_t from, dab_fid_cursor **cursor);

/* Frees a cursor, before or after its transaction ends. It cannot fail, and NULL is allowed. */
DAB_API void dab_fid_cursor_close(dab_fid_cursor *cursor);

/* Gives the position of the next one, or DAB_NO_ANSWER at the end. */
DAB_API dab_status dab_fid_cursor_next(dab_fid_cursor *cursor, uint64_t *position);

/* Gives the positions of the next ones, up to `capacity`. *count falls short of that only at the
 * end, which is no failure. */
DAB_API dab_status dab_fid_cursor_read(dab_fid_cursor *cursor, uint64_t *positions, size_t capacity,
                                       size_t *count);

/* Gives the next whole run of ones as [begin, end), or DAB_NO_ANSWER at the end. */
DAB_API dab_status dab_fid_cursor_next_run(dab_fid_cursor *cursor, uint64_t *begin, uint64_t *end);

/* ---- A FID as a set of ids ----
 * It grows as needed, and an id past its end is absent. Ids come in any order and may repeat. The
 * largest that a set can hold is 2^64 - 2. A large batch takes up to 12 MiB while it runs. The
 * calls that change the set can also fail as the updates below do. */

/* Adds the ids. If one is 2^64 - 1, it gives DAB_LIMIT and adds none. */
DAB_API dab_status dab_fid_add_many(dab_fid *fid, const uint64_t *ids, size_t n);

/* Removes the ids, passing over those that are absent. The length stays as it is. */
DAB_API dab_status dab_fid_remove_many(dab_fid *fid, const uint64_t *ids, size_t n);

/* Tells for each id whether the set has it. No id is out of range. */
DAB_API dab_status dab_fid_contains_many(dab_fid *fid, const uint64_t *ids, size_t n, bool *found);

/* Adds the ids of [begin, end). Gives DAB_OUT_OF_RANGE if begin > end. */
DAB_API dab_status dab_fid_add_range(dab_fid *fid, uint64_t begin, uint64_t end);

/* Removes the ids of [begin, end), and keeps the length. Gives DAB_OUT_OF_RANGE if begin > end. */
DAB_API dab_status dab_fid_remove_range(dab_fid *fid, uint64_t begin, uint64_t end);

/* ---- Updates ----
 *
 * An update gives DAB_READ_ONLY in a read transaction, and DAB_LIMIT if the length would pass
 * 2^64 - 1. One that is refused for its arguments changes nothing. One that fails later, with
 * DAB_NO_SPACE for example, poisons the transaction. Inserting and deleting shift what follows.
 *
 * After some thousand scattered sets, flips, inserts or deletes of single bits in a row, further
 * ones are collected and applied together. Damage or a lack of space may then be reported by a
 * later call on the FID, or by the commit. */

/* Makes the bit at `position` equal to `bit`. Gives DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_fid_set(dab_fid *fid, uint64_t position, bool bit);

/* Makes every bit of [begin, end) equal to `bit`. Gives DAB_OUT_OF_RANGE unless begin <= end <=
 * length. */
DAB_API dab_status dab_fid_set_range(dab_fid *fid, uint64_t begin, uint64_t end, bool bit);

/* Inverts every bit of [begin, end). Gives DAB_OUT_OF_RANGE unless begin <= end <= length. */
DAB_API dab_status dab_fid_flip_range(dab_fid *fid, uint64_t begin, uint64_t end);

/* Cuts the vector short, or extends it with zeros. Any length is allowed. */
DAB_API dab_status dab_fid_resize(dab_fid *fid, uint64_t length);

/* Adds one bit at the end. */
DAB_API dab_status dab_fid_append(dab_fid *fid, bool bit);

/* Adds `count` copies of `bit` at the end. */
DAB_API dab_status dab_fid_append_run(dab_fid *fid, bool bit, uint64_t count);

/* Adds the first `bit_count` bits of the words at the end, low bit first. */
DAB_API dab_status dab_fid_append_words(dab_fid *fid, const uint64_t *words, uint64_t bit_count);

/* Extends the vector to the last position + 1, with ones at the positions. Gives DAB_OUT_OF_RANGE
 * if the first is below the present length, and DAB_INVALID unless they ascend strictly. */
DAB_API dab_status dab_fid_append_positions(dab_fid *fid, const uint64_t *positions, size_t n);

/* Inserts a bit before `position`. Gives DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_fid_insert(dab_fid *fid, uint64_t position, bool bit);

/* Inserts `count` copies of `bit` before `position`. Gives DAB_OUT_OF_RANGE if position >
 * length. */
DAB_API dab_status dab_fid_insert_run(dab_fid *fid, uint64_t position, bool bit, uint64_t count);

/* Inserts the first `bit_count` bits of the words before `position`, low bit first. Gives
 * DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_fid_insert_words(dab_fid *fid, uint64_t position, const uint64_t *words,
                                        uint64_t bit_count);

/* Removes the bit at `position`. Gives DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_fid_delete(dab_fid *fid, uint64_t position);

/* Removes [begin, end). Gives DAB_OUT_OF_RANGE unless begin <= end <= length. */
DAB_API dab_status dab_fid_delete_range(dab_fid *fid, uint64_t begin, uint64_t end);

#endif
