/* Walks a stored daB-tree of any family, and updates it along one path.
 *
 * The walker reads and never writes. An update gives the draft of the new root, whose changes are
 * the replaced subtree's bricks, the heads along the path, and the bricks that the adapters move.
 */
#ifndef DAB_NODE_WALKER_H
#define DAB_NODE_WALKER_H

#include "node/path.h"

#include <assert.h>

/* Starts at the root, whose memory is stored from byte `offset` of the view. Whatever the result,
 * dab_walker_end() must follow. */
dab_status dab_walker_start(dab_walker *walker, const dab_family *family, const dab_view *view,
                            uint32_t offset, const dab_node *root);

/* Frees the memory of its frames and drafts. */
void dab_walker_end(dab_walker *walker);

/* Fills in the fork of the inner node here, unless that is done. */
dab_status dab_walker_split(dab_walker *walker);

/* Goes to a child of the split node here. Each child may be entered once. */
dab_status dab_walker_enter(dab_walker *walker, uint32_t side);

static inline void dab_walker_leave(dab_walker *walker) {
    assert(walker->depth);
    walker->depth--;
}

/* Replaces the subtree here with a whole draft, and encodes its ancestors again, each from the
 * scheme in its frame. DAB_LIMIT, with no message, if one of them has no code. */
dab_status dab_walker_update(dab_walker *walker, const dab_draft *subtree, dab_draft *root);

#endif
