/* Keeping a sequence's shape fit for its symbols.
 *
 * An unseen symbol splits a leaf, which costs one run of zeros. Whenever a symbol's count passes a
 * multiple of about 1/4096 of the length, the shape is compared with the Huffman tree, and if that
 * is more than 1/16 shorter the sequence is rewritten. An edit changes the difference by a code's
 * length at most, so the rewrites cost a bounded amount for each edit. None of this needs a stored
 * state. Callers poison the transaction after a failure, and look up the root anew. */
#ifndef DAB_SEQUENCE_ADAPT_H
#define DAB_SEQUENCE_ADAPT_H

#include "sequence/handle.h"

/* Before symbols are added to a sequence of that length: gives each a leaf. */
dab_status dab_sequence_prepare(dab_sequence *sequence, uint64_t length, const uint8_t *symbols,
                                size_t count);

/* After an edit that left that length. */
dab_status dab_sequence_settle(dab_sequence *sequence, uint64_t length);

#endif
