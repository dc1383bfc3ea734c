/* Reading, inserting and deleting ranges of a wavelet node, fork by fork and in bounded memory.
 *
 * Callers have checked the positions, and poison the transaction if a change fails. */
#ifndef DAB_SEQUENCE_RANGES_H
#define DAB_SEQUENCE_RANGES_H

#include "sequence/handle.h"

/* The symbols that pass through the forks at a time. */
enum { DAB_PIECE_SYMBOLS = 1 << 18 };

/* A position for inserts: the end of each fork, whatever its length. */
#define DAB_AT_END UINT64_MAX

dab_status dab_wavelet_extract(dab_sequence *sequence, const dab_wavelet_node *node, uint64_t begin,
                               size_t count, uint8_t *symbols);

/* Each of the symbols has a leaf below the node. */
dab_status dab_wavelet_insert(dab_sequence *sequence, const dab_wavelet_node *node,
                              uint64_t position, const uint8_t *symbols, size_t count);

dab_status dab_wavelet_delete(dab_sequence *sequence, const dab_wavelet_node *node, uint64_t begin,
                              uint64_t count);

#endif
