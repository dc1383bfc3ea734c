/* Sequences of the symbols 0 to 255, kept near the multinomial bound of their symbol counts.
 *
 * Positions count from 0, ranges are half-open, and a length is below 2^56. A query or an
 * edit costs one bit-vector operation for each bit of the symbol's code, and frequent symbols have
 * short codes. A handle belongs to its transaction and ends with it. */
#ifndef DABDB_SEQUENCE_H
#define DABDB_SEQUENCE_H

#include <dabdb/formats.h>

typedef struct dab_sequence dab_sequence;

enum { DAB_SYMBOLS = 256 };

/* An empty sequence. DAB_EXISTS if the name is taken. */
DAB_API dab_status dab_sequence_create(dab_txn *txn, const char *name, dab_sequence **sequence);

/* Opening a name twice in one transaction gives the same handle. */
DAB_API dab_status dab_sequence_open(dab_txn *txn, const char *name, dab_sequence **sequence);

/* As dab_tune(). */
DAB_API dab_status dab_sequence_tune(dab_sequence *sequence, dab_tuning tuning);

/* ---- Queries ---- */

DAB_API dab_status dab_sequence_length(dab_sequence *sequence, uint64_t *length);

/* How often each symbol occurs. */
DAB_API dab_status dab_sequence_counts(dab_sequence *sequence, uint64_t counts[DAB_SYMBOLS]);

/* log2 of the multinomial coefficient: the bits that these counts need in general. */
DAB_API dab_status dab_sequence_entropy_bits(dab_sequence *sequence, double *bits);

DAB_API dab_status dab_sequence_get(dab_sequence *sequence, uint64_t position, uint8_t *symbol);

/* How often `symbol` occurs in [0, position), for position <= length. */
DAB_API dab_status dab_sequence_rank(dab_sequence *sequence, uint8_t symbol, uint64_t position,
                                     uint64_t *count);

/* The position of the `symbol` that has k others before it, or DAB_NO_ANSWER. */
DAB_API dab_status dab_sequence_select(dab_sequence *sequence, uint8_t symbol, uint64_t k,
                                       uint64_t *position);

/* The first `symbol` at or after `from`, or DAB_NO_ANSWER; from <= length. */
DAB_API dab_status dab_sequence_next(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                                     uint64_t *position);

/* The last `symbol` at or before `from`, or DAB_NO_ANSWER; from <= length. */
DAB_API dab_status dab_sequence_prev(dab_sequence *sequence, uint8_t symbol, uint64_t from,
                                     uint64_t *position);

/* Copies [begin, begin + count). */
DAB_API dab_status dab_sequence_extract(dab_sequence *sequence, uint64_t begin, size_t count,
                                        uint8_t *symbols);

/* ---- Updates ----
 *
 * Once the frequencies have drifted far from the codes, an update also rewrites the sequence with
 * better ones. That takes time in proportion to the length, and is rare enough to average out. */

DAB_API dab_status dab_sequence_set(dab_sequence *sequence, uint64_t position, uint8_t symbol);
DAB_API dab_status dab_sequence_append(dab_sequence *sequence, const uint8_t *symbols,
                                       size_t count);

/* Inserting and deleting shift what follows. An insert's position may be the length. */
DAB_API dab_status dab_sequence_insert(dab_sequence *sequence, uint64_t position, uint8_t symbol);
DAB_API dab_status dab_sequence_insert_symbols(dab_sequence *sequence, uint64_t position,
                                               const uint8_t *symbols, size_t count);
DAB_API dab_status dab_sequence_delete(dab_sequence *sequence, uint64_t position);
DAB_API dab_status dab_sequence_delete_range(dab_sequence *sequence, uint64_t begin, uint64_t end);

/* ---- Import and export, one byte a symbol ---- */

/* Makes a new sequence of the source's bytes, as they are. Of the options only `replace` applies.
 * `options` and `sequence` may be NULL. After a failed read or a cancellation, the transaction
 * holds what it held before. */
DAB_API dab_status dab_sequence_import(dab_txn *txn, const char *name, dab_source *source,
                                       const dab_import_options *options, dab_sequence **sequence);

DAB_API dab_status dab_sequence_export(dab_sequence *sequence, dab_sink *sink);

#endif
