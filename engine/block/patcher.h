/* The inner loops of an edit, in the form that suits this processor: the walker's steps, with the
 * code of the nodes compiled into them. */
#ifndef DAB_BLOCK_PATCHER_H
#define DAB_BLOCK_PATCHER_H

#include "node/walker.h"

typedef struct dab_patcher {
    /* As dab_walker_update(). */
    dab_status (*update)(dab_walker *walker, const dab_draft *subtree, dab_draft *root);
} dab_patcher;

#endif
