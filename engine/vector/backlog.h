/* Scattered sets each pay for finding and editing a block, and once their blocks no longer fit the
 * write budget, few of them find theirs held. So a long series of sets to one value is only noted
 * in a *backlog*. That is sorted and applied block by block when it is full, and before any other
 * call uses the vector: dab_vector_check() and dab_vector_flush_all() see to that.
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
