/* Ordinal trees as balanced parentheses, at about two bits a node.
 *
 * A tree is empty or has one root. Positions count parentheses from 0, and a node is the position
 * of its "(", so the root is 0 and edits renumber the nodes behind them. Depths, ranks and child
 * numbers count from 0. A tree has fewer than 2^60 nodes.
 *
 * No query scans more than a few blocks. A handle belongs to its transaction and ends with it.
 *
 * Any call that takes a position or a node gives DAB_OUT_OF_RANGE if that lies past the end, and
 * DAB_INVALID for a ")" in place of a node. Besides the failures that it names, any call gives
 * DAB_INVALID for a NULL pointer, DAB_NOT_FOUND once the tree has been dropped, DAB_DAMAGED if it
 * meets damage, DAB_NO_MEMORY or DAB_IO if the system fails it, and DAB_POISONED or DAB_FORKED if
 * its transaction is unusable. */
#ifndef DABDB_TREE_H
#define DABDB_TREE_H

#include <dabdb/formats.h>

typedef struct dab_tree dab_tree;

/* Makes an empty tree. Gives DAB_EXISTS if the name is taken, DAB_INVALID or DAB_LIMIT if it is
 * empty or too long, and DAB_READ_ONLY in a read transaction. */
DAB_API dab_status dab_tree_create(dab_txn *txn, const char *name, dab_tree **tree);

/* Opens a tree; opening a name twice in one transaction gives the same handle. Gives DAB_NOT_FOUND
 * if nothing has the name, and DAB_WRONG_KIND if another kind of object has it. */
DAB_API dab_status dab_tree_open(dab_txn *txn, const char *name, dab_tree **tree);

/* Gives the number of nodes. There are twice as many parentheses. */
DAB_API dab_status dab_tree_nodes(dab_tree *tree, uint64_t *count);

/* Gives the number of nodes without children. */
DAB_API dab_status dab_tree_leaves(dab_tree *tree, uint64_t *count);

/* ---- Parentheses ---- */

/* Tells whether the parenthesis at `position` is a "(". */
DAB_API dab_status dab_tree_is_open(dab_tree *tree, uint64_t position, bool *open);

/* Gives the number of "(" less the number of ")", up to and including `position`. */
DAB_API dab_status dab_tree_excess(dab_tree *tree, uint64_t position, uint64_t *excess);

/* Counts the "(", or else the ")", in [0, position). The position may be 2 * nodes. */
DAB_API dab_status dab_tree_rank(dab_tree *tree, bool open, uint64_t position, uint64_t *count);

/* Finds the "(", or else the ")", that has k others before it. Gives DAB_NO_ANSWER if k >=
 * nodes. */
DAB_API dab_status dab_tree_select(dab_tree *tree, bool open, uint64_t k, uint64_t *position);

/* Finds the ")" that matches a node's "(". */
DAB_API dab_status dab_tree_find_close(dab_tree *tree, uint64_t node, uint64_t *close);

/* Finds the node that a ")" closes. Gives DAB_INVALID if `close` is a "(". */
DAB_API dab_status dab_tree_find_open(dab_tree *tree, uint64_t close, uint64_t *node);

/* Finds the tightest pair strictly around the pair that `position` belongs to. Gives DAB_NO_ANSWER
 * for the root's pair. */
DAB_API dab_status dab_tree_enclose(dab_tree *tree, uint64_t position, uint64_t *node);

/* Finds the first position in [begin, end) with the least excess. Gives DAB_NO_ANSWER if the range
 * is empty, and DAB_OUT_OF_RANGE if begin > end. */
DAB_API dab_status dab_tree_range_min(dab_tree *tree, uint64_t begin, uint64_t end,
                                      uint64_t *position);

/* Finds the first position with the greatest excess, and fails as dab_tree_range_min() does. */
DAB_API dab_status dab_tree_range_max(dab_tree *tree, uint64_t begin, uint64_t end,
                                      uint64_t *position);

/* Copies [begin, begin + bit_count) into words, low bit first, with 1 for "(". Gives
 * DAB_OUT_OF_RANGE if the range goes past the end. */
DAB_API dab_status dab_tree_read_words(dab_tree *tree, uint64_t begin, uint64_t bit_count,
                                       uint64_t *words);

/* ---- Nodes ---- */

/* Tells whether a node has no children. */
DAB_API dab_status dab_tree_is_leaf(dab_tree *tree, uint64_t node, bool *leaf);

/* Tells whether `node` lies in the subtree of `ancestor`. A node is its own ancestor. */
DAB_API dab_status dab_tree_is_ancestor(dab_tree *tree, uint64_t ancestor, uint64_t node,
                                        bool *answer);

/* Gives the number of edges between a node and the root. */
DAB_API dab_status dab_tree_depth(dab_tree *tree, uint64_t node, uint64_t *depth);

/* Counts the nodes of a subtree, its root among them. */
DAB_API dab_status dab_tree_subtree_size(dab_tree *tree, uint64_t node, uint64_t *size);

/* Finds the first of the deepest nodes in a subtree. */
DAB_API dab_status dab_tree_deepest_node(dab_tree *tree, uint64_t node, uint64_t *deepest);

/* Gives how many levels below `node` the deepest node of its subtree lies: 0 for a leaf. */
DAB_API dab_status dab_tree_height(dab_tree *tree, uint64_t node, uint64_t *height);

/* Finds a node's parent. Gives DAB_NO_ANSWER for the root. */
DAB_API dab_status dab_tree_parent(dab_tree *tree, uint64_t node, uint64_t *parent);

/* Finds a node's first child. Gives DAB_NO_ANSWER for a leaf. */
DAB_API dab_status dab_tree_first_child(dab_tree *tree, uint64_t node, uint64_t *child);

/* Finds a node's last child. Gives DAB_NO_ANSWER for a leaf. */
DAB_API dab_status dab_tree_last_child(dab_tree *tree, uint64_t node, uint64_t *child);

/* Finds the next child of the same parent. Gives DAB_NO_ANSWER for a last child or the root. */
DAB_API dab_status dab_tree_next_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling);

/* Finds the child before this one. Gives DAB_NO_ANSWER for a first child or the root. */
DAB_API dab_status dab_tree_prev_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling);

/* Counts a node's children. */
DAB_API dab_status dab_tree_degree(dab_tree *tree, uint64_t node, uint64_t *degree);

/* Finds the child that has k siblings before it. Gives DAB_NO_ANSWER if k >= the degree. */
DAB_API dab_status dab_tree_child(dab_tree *tree, uint64_t node, uint64_t k, uint64_t *child);

/* Counts the siblings before a node. The root has none. */
DAB_API dab_status dab_tree_child_rank(dab_tree *tree, uint64_t node, uint64_t *k);

/* Finds the lowest common ancestor of two nodes, which may be one of them. */
DAB_API dab_status dab_tree_lca(dab_tree *tree, uint64_t a, uint64_t b, uint64_t *ancestor);

/* ---- Levels ---- */

/* Finds the ancestor that lies `levels` above the node; for 0, the node itself. Gives DAB_NO_ANSWER
 * if levels > its depth. */
DAB_API dab_status dab_tree_level_ancestor(dab_tree *tree, uint64_t node, uint64_t levels,
                                           uint64_t *ancestor);

/* Finds the next node of the same depth, whatever its parent. Gives DAB_NO_ANSWER for the last. */
DAB_API dab_status dab_tree_level_next(dab_tree *tree, uint64_t node, uint64_t *next);

/* Finds the previous node of the same depth. Gives DAB_NO_ANSWER for the first. */
DAB_API dab_status dab_tree_level_prev(dab_tree *tree, uint64_t node, uint64_t *prev);

/* Finds the first node of a depth. Gives DAB_NO_ANSWER if no node is so deep. */
DAB_API dab_status dab_tree_level_leftmost(dab_tree *tree, uint64_t depth, uint64_t *node);

/* Finds the last node of a depth. Gives DAB_NO_ANSWER if no node is so deep. */
DAB_API dab_status dab_tree_level_rightmost(dab_tree *tree, uint64_t depth, uint64_t *node);

/* ---- Orders ---- */

/* Counts the nodes before this one in preorder, which visits a node before its children. */
DAB_API dab_status dab_tree_preorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);

/* Finds the node whose preorder rank is k. Gives DAB_NO_ANSWER if k >= nodes. */
DAB_API dab_status dab_tree_preorder_select(dab_tree *tree, uint64_t k, uint64_t *node);

/* Counts the nodes before this one in postorder, which visits a node after its children. */
DAB_API dab_status dab_tree_postorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);

/* Finds the node whose postorder rank is k. Gives DAB_NO_ANSWER if k >= nodes. */
DAB_API dab_status dab_tree_postorder_select(dab_tree *tree, uint64_t k, uint64_t *node);

/* Inorder visits a node between each two of its children. This counts the visits before the node's
 * first, and gives DAB_NO_ANSWER if it has fewer than two children. */
DAB_API dab_status dab_tree_inorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);

/* Finds the node of the visit that has k others before it. Gives DAB_NO_ANSWER if there are k
 * visits or fewer. */
DAB_API dab_status dab_tree_inorder_select(dab_tree *tree, uint64_t k, uint64_t *node);

/* Counts the leaves that start before `position`, which may be 2 * nodes. */
DAB_API dab_status dab_tree_leaf_rank(dab_tree *tree, uint64_t position, uint64_t *k);

/* Finds the leaf that has k others before it. Gives DAB_NO_ANSWER if there are k or fewer. */
DAB_API dab_status dab_tree_leaf_select(dab_tree *tree, uint64_t k, uint64_t *leaf);

/* Finds the first leaf of a subtree, which for a leaf is itself. */
DAB_API dab_status dab_tree_leftmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf);

/* Finds the last leaf of a subtree, which for a leaf is itself. */
DAB_API dab_status dab_tree_rightmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf);

/* ---- Updates ----
 *
 * An update that would unbalance the tree, or give it a second root, gives DAB_INVALID and changes
 * nothing. It gives DAB_READ_ONLY in a read transaction, and DAB_LIMIT if the tree would reach 2^60
 * nodes. One that fails half-way, with DAB_NO_SPACE for example, poisons the transaction. */

/* Puts a new pair around [begin, end), which holds whole siblings; they become the children of the
 * new node, `begin`. An empty range makes a leaf, and the whole tree gets a new root. */
DAB_API dab_status dab_tree_insert(dab_tree *tree, uint64_t begin, uint64_t end);

/* Removes a node, whose children take its place. So the root can go only if it has at most one. */
DAB_API dab_status dab_tree_delete(dab_tree *tree, uint64_t node);

/* Inserts whole subtrees before `position`: balanced parentheses, low bit first, with 1 for "(".
 * An empty tree takes one, at 0. */
DAB_API dab_status dab_tree_insert_subtrees(dab_tree *tree, uint64_t position,
                                            const uint64_t *words, uint64_t bit_count);

/* Removes a node with all that is below it. */
DAB_API dab_status dab_tree_delete_subtree(dab_tree *tree, uint64_t node);

/* ---- Import and export ---- */

typedef enum dab_tree_format {
    DAB_TREE_AUTO = 0,   /* xml if the first character that is not blank is "<", else parens */
    DAB_TREE_PARENS = 1, /* "(" and ")" as text; blanks and line ends are skipped */
    DAB_TREE_XML = 2     /* one node for each element; names, attributes and text are not kept */
} dab_tree_format;

/* Makes a new tree of all that the source holds, which may be compressed. Of the options only
 * `replace` applies. `options` and `tree` may be NULL. Malformed or unbalanced input is
 * DAB_BAD_INPUT, with the source's name, the line and the cause. After bad input, a failed read or
 * a cancellation, the transaction holds what it held before. */
DAB_API dab_status dab_tree_import(dab_txn *txn, const char *name, dab_source *source,
                                   dab_tree_format format, const dab_import_options *options,
                                   dab_tree **tree);

/* Writes the parentheses to the sink as one line, and flushes it. It passes on the sink's
 * failure. */
DAB_API dab_status dab_tree_export(dab_tree *tree, dab_sink *sink);

#endif
