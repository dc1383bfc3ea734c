/* The primitives of Navarro and Sadakane's trees, from which every operation is composed.
 *
 * An excess here is a change: the "(" less the ")" that a search has crossed. Callers have checked
 * the handle and the positions. */
#ifndef DAB_TREE_SEARCH_H
#define DAB_TREE_SEARCH_H

#include "tree/handle.h"

/* The first position such that [begin, position] has the excess `change`, or else `end`. */
dab_status dab_search_forward(dab_tree *tree, uint64_t begin, uint64_t end, int64_t change,
                              uint64_t *position);

/* The last position such that [position, end) has the excess `change`, which is not 0; or else
 * `end`. */
dab_status dab_search_backward(dab_tree *tree, uint64_t end, int64_t change, uint64_t *position);

/* The ")" of a node. */
dab_status dab_search_close(dab_tree *tree, uint64_t node, uint64_t *close);

/* Of the nodes that are open just before `position`, the one that is `levels` >= 1 from the
 * inside. There must be so many. */
dab_status dab_search_enclosing(dab_tree *tree, uint64_t position, uint64_t levels, uint64_t *node);

/* Of [begin, end), for begin < end. */
dab_status dab_search_summary(dab_tree *tree, uint64_t begin, uint64_t end, dab_excess *summary);

/* Lowers *least to the least excess in [begin, end), for begin < end. Unlike the others, this
 * excess counts from the start of the tree. It stops at 1, the least but for the last position's.
 */
dab_status dab_search_least(dab_tree *tree, uint64_t begin, uint64_t end, int64_t *least);

/* Crosses up to `limit` children of a node, and says how many it crossed. *position is what follows
 * them: another child, or the node's ")". */
dab_status dab_search_children(dab_tree *tree, uint64_t node, uint64_t limit, uint64_t *crossed,
                               uint64_t *position);

/* The leaves that lie wholly in [begin, end). */
dab_status dab_search_count_leaves(dab_tree *tree, uint64_t begin, uint64_t end, uint64_t *count);

/* The leaf that has k others before it, or else the tree's length. */
dab_status dab_search_leaf(dab_tree *tree, uint64_t k, uint64_t *leaf);

#endif
