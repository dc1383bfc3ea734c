/* Sequences of the symbols 0 to 255, kept near the multinomial bound of their symbol counts.
 *
 * Positions count from 0, ranges are half-open, and a length is below 2^56. A query or an edit
 * costs one bit-vector operation for each bit of the symbol's code, and frequent symbols have
 * short codes. A handle belongs to its transaction and ends with it.
 *
 * Besides the failures that it names, any call gives DAB_INVALID for a NULL pointer, DAB_NOT_FOUND
 * once the sequence has been dropped, DAB_DAMAGED if it meets damage, DAB_NO_MEMORY or DAB_IO if
 * the system fails it, and DAB_POISONED or DAB_FORKED if its transaction is unusable. */
#ifndef DABDB_SEQUENCE_H
#define DABDB_SEQUENCE_H

#include <dabdb/formats.h>

typedef struct dab_sequence dab_sequence;

enum { DAB_SYMBOLS = 256 };

/* Makes an empty sequence. Gives DAB_EXISTS if the name is taken, DAB_INVALID or DAB_LIMIT if it is
 * empty or too long, and DAB_READ_ONLY in a read transaction. */
DAB_API dab_status dab_sequence_create(dab_txn *txn, const char *name, dab_sequence **sequence);

/* Opens a sequence; opening a name twice in one transaction gives the same handle. Gives
 * DAB_NOT_FOUND if nothing has the name, and DAB_WRONG_KIND if another kind of object has it. */
DAB_API dab_status dab_sequence_open(dab_txn *txn, const char *name, dab_sequence **sequence);

/* As dab_tune(). */
DAB_API dab_status dab_sequence_tune(dab_sequence *sequence, dab_tuning tuning);

/* ---- Queries ---- */

/* Gives the number of symbols in the sequence. */
DAB_API dab_status dab_sequence_length(dab_sequence *sequence, uint64_t *length);

/* Gives how often each of the 256 symbols occurs. */
DAB_API dab_status dab_sequence_counts(dab_sequence *sequence, uint64_t counts[DAB_SYMBOLS]);

/* Gives log2 of the multinomial coefficient: the bits that these counts need in general. */
DAB_API dab_status dab_sequence_entropy_bits(dab_sequence *sequence, double *bits);

/* Gives the symbol at `position`, or DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_sequence_get(dab_sequence *sequence, uint64_t position, uint8_t *symbol);

/* As dab_sequence_get(), and at the same cost it also gives the symbol's rank: how often it occurs
 * in [0, position). */
DAB_API dab_status dab_sequence_get_rank(dab_sequence *sequence, uint64_t position, uint8_t *symbol,
                                         uint64_t *count);

/* Counts `symbol` in [0, position). Gives DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_sequence_rank(dab_sequence *sequence, uint8_t symbol, uint64_t position,
                                     uint64_t *count);

/* Finds the `symbol` that has k others before it. Gives DAB_NO_ANSWER if there are k or fewer. */
DAB_API dab_status dab_sequence_select(dab_sequence *sequence, uint8_t symbol, uint64_t k,
                                       uint64_t *position);

/* Finds the first `symbol` at or after `from`. Gives DAB_NO_ANSWER if there is none, and
 * DAB_OUT_OF_RANGE if from > length. */
DAB_API dab_status dab_sequence_next(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                                     uint64_t *position);

/* Finds the last `symbol` at or before `from`. It fails as dab_sequence_next() does. */
DAB_API dab_status dab_sequence_prev(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                                     uint64_t *position);

/* Copies [begin, begin + count). Gives DAB_OUT_OF_RANGE if that goes past the end. */
DAB_API dab_status dab_sequence_extract(dab_sequence *sequence, uint64_t begin, size_t count,
                                        uint8_t *symbols);

/* ---- Batches ----
 *
 * The n queries of a batch share their work. Positions may come in any order and may repeat, and
 * sorted is fastest. A large batch takes up to 10 MiB while it runs. If one position is out of
 * range, the call gives DAB_OUT_OF_RANGE and writes no answer. The arrays may be NULL if n is 0. */

/* Does dab_sequence_get() for each position. */
DAB_API dab_status dab_sequence_get_many(dab_sequence *sequence, const uint64_t *positions,
                                         size_t n, uint8_t *symbols);

/* Does dab_sequence_rank() of one symbol for each position. `counts` may be `positions`. */
DAB_API dab_status dab_sequence_rank_many(dab_sequence *sequence, uint8_t symbol,
                                          const uint64_t *positions, size_t n, uint64_t *counts);

/* ---- Updates ----
 *
 * An update gives DAB_READ_ONLY in a read transaction, and DAB_LIMIT if the length would reach
 * 2^56. One that is refused for its arguments changes nothing. One that fails later, with
 * DAB_NO_SPACE for example, poisons the transaction.
 *
 * Once the frequencies have drifted far from the codes, an update also rewrites the sequence with
 * better ones. That takes time in proportion to the length, and is rare enough to average out. */

/* Replaces the symbol at `position`. Gives DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_sequence_set(dab_sequence *sequence, uint64_t position, uint8_t symbol);

/* Adds `count` symbols at the end. */
DAB_API dab_status dab_sequence_append(dab_sequence *sequence, const uint8_t *symbols,
                                       size_t count);

/* Inserts a symbol before `position`. Gives DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_sequence_insert(dab_sequence *sequence, uint64_t position, uint8_t symbol);

/* Inserts `count` symbols before `position`. Gives DAB_OUT_OF_RANGE if position > length. */
DAB_API dab_status dab_sequence_insert_symbols(dab_sequence *sequence, uint64_t position,
                                               const uint8_t *symbols, size_t count);

/* Removes the symbol at `position`. Gives DAB_OUT_OF_RANGE unless position < length. */
DAB_API dab_status dab_sequence_delete(dab_sequence *sequence, uint64_t position);

/* Removes [begin, end). Gives DAB_OUT_OF_RANGE unless begin <= end <= length. */
DAB_API dab_status dab_sequence_delete_range(dab_sequence *sequence, uint64_t begin, uint64_t end);

/* ---- Import and export, one byte a symbol ---- */

/* Makes a new sequence of the source's bytes, as they are. Of the options only `replace` applies.
 * `options` and `sequence` may be NULL. It refuses a name as dab_sequence_create() does. After a
 * failed read (DAB_IO) or DAB_CANCELLED, the transaction holds what it held before. */
DAB_API dab_status dab_sequence_import(dab_txn *txn, const char *name, dab_source *source,
                                       const dab_import_options *options, dab_sequence **sequence);

/* Writes every symbol to the sink, and flushes it. It passes on the sink's failure. */
DAB_API dab_status dab_sequence_export(dab_sequence *sequence, dab_sink *sink);

#endif
