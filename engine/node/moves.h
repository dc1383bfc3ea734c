/* The bricks that move when an update changes the sizes under an adapter. */
#ifndef DAB_NODE_MOVES_H
#define DAB_NODE_MOVES_H

#include "node/path.h"

/* Allocates or releases in the adapter of an updated frame, or empties it into a node that is now
 * static. The bricks that move join the changes of the children's drafts. */
dab_status dab_frame_readapt(dab_walker *walker, const dab_frame *frame, dab_draft *left,
                             dab_draft *right);

#endif
