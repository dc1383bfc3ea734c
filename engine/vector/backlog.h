/* Scattered edits each pay for finding and editing a block, and once their blocks no longer fit the
 * write budget, few of them find theirs held. So a long series of edits of single bits is only
 * noted in a *backlog*. That is sorted and applied block by block when it is full, and before any
 * other call uses the vector: dab_vector_check() and dab_vector_flush_all() see to that.
 *
 * Sets to one value are noted as positions, which sort most quickly and have no limit. Any other
 * series is noted as the steps of bits/script.h. Meanwhile the vector has its new length, but its
 * ones, its index and its blocks are the old ones.
 *
 * Invariant: a transaction's backlogs take at most a quarter of its budget for held blocks,
 * which is an eighth of the write budget. */
#ifndef DAB_VECTOR_BACKLOG_H
#define DAB_VECTOR_BACKLOG_H

#include "vector/handle.h"

/* Applies the backlog, if there is one. A failure poisons the transaction. */
dab_status dab_backlog_apply(dab_vector *vector);

/* Frees it without applying it. */
void dab_backlog_drop(dab_vector *vector);

#endif
