/* The inner loops of an edit, in the form that suits this processor: the walker's steps, with the
 * code of the nodes compiled into them. */
#ifndef DAB_BLOCK_PATCHER_H
#define DAB_BLOCK_PATCHER_H

#include "code/tweak.h"
#include "node/walker.h"

typedef struct dab_patcher {
    /* Goes from the root down to the subtree that a set replaces, and makes *position count from
     * its start. */
    dab_status (*approach)(dab_walker *walker, uint64_t *position, dab_bit_change change);

    /* Drafts the word leaf here with a bit flipped, and gives the bit's new value. */
    dab_status (*flip)(dab_walker *walker, uint64_t position, bool *bit, dab_draft *leaf);

    /* Drafts the relaxed leaf here with some tweaks, one after another, and says whether any
     * changed it. It stops before one for which the leaf must be decoded, and lowers *count.
     * DAB_LIMIT, with no message, if that is the first. */
    dab_status (*tweak)(dab_walker *walker, const dab_tweak *tweaks, size_t *count, bool *differs,
                        dab_draft *leaf);

    /* As dab_walker_update(). */
    dab_status (*update)(dab_walker *walker, const dab_draft *subtree, dab_draft *root);
} dab_patcher;

#endif
