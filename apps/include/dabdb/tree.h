/* Ordinal trees as balanced parentheses, at about two bits a node.
 *
 * A tree is empty or has one root. Positions count parentheses from 0, and a node is the position
 * of its "(", so the root is 0 and edits renumber the nodes behind them. Depths, ranks and child
 * numbers count from 0. A tree has fewer than 2^60 nodes.
 *
 * A position past the end gives DAB_OUT_OF_RANGE, a ")" in place of a node DAB_INVALID, and a
 * relative that does not exist DAB_NO_ANSWER. No query scans more than a few blocks. A handle
 * belongs to its transaction and ends with it. */
#ifndef DABDB_TREE_H
#define DABDB_TREE_H

#include <dabdb/formats.h>

typedef struct dab_tree dab_tree;

/* An empty tree. DAB_EXISTS if the name is taken. */
DAB_API dab_status dab_tree_create(dab_txn *txn, const char *name, dab_tree **tree);

/* Opening a name twice in one transaction gives the same handle. */
DAB_API dab_status dab_tree_open(dab_txn *txn, const char *name, dab_tree **tree);

/* There are twice as many parentheses as nodes. */
DAB_API dab_status dab_tree_nodes(dab_tree *tree, uint64_t *count);
DAB_API dab_status dab_tree_leaves(dab_tree *tree, uint64_t *count);

/* ---- Parentheses ---- */

DAB_API dab_status dab_tree_is_open(dab_tree *tree, uint64_t position, bool *open);

/* The "(" less the ")" up to and including `position`. */
DAB_API dab_status dab_tree_excess(dab_tree *tree, uint64_t position, uint64_t *excess);

/* How many "(", or else ")", lie in [0, position), for position <= 2 * nodes. */
DAB_API dab_status dab_tree_rank(dab_tree *tree, bool open, uint64_t position, uint64_t *count);

/* The "(", or else ")", that has k others before it. */
DAB_API dab_status dab_tree_select(dab_tree *tree, bool open, uint64_t k, uint64_t *position);

DAB_API dab_status dab_tree_find_close(dab_tree *tree, uint64_t node, uint64_t *close);
DAB_API dab_status dab_tree_find_open(dab_tree *tree, uint64_t close, uint64_t *node);

/* The tightest pair strictly around the pair that `position` belongs to. */
DAB_API dab_status dab_tree_enclose(dab_tree *tree, uint64_t position, uint64_t *node);

/* The first position in [begin, end) with the least, or the greatest, excess. */
DAB_API dab_status dab_tree_range_min(dab_tree *tree, uint64_t begin, uint64_t end,
                                      uint64_t *position);
DAB_API dab_status dab_tree_range_max(dab_tree *tree, uint64_t begin, uint64_t end,
                                      uint64_t *position);

/* Copies [begin, begin + bit_count) into words, low bit first, with 1 for "(". */
DAB_API dab_status dab_tree_read_words(dab_tree *tree, uint64_t begin, uint64_t bit_count,
                                       uint64_t *words);

/* ---- Nodes ---- */

DAB_API dab_status dab_tree_is_leaf(dab_tree *tree, uint64_t node, bool *leaf);

/* A node is its own ancestor. */
DAB_API dab_status dab_tree_is_ancestor(dab_tree *tree, uint64_t ancestor, uint64_t node,
                                        bool *answer);

DAB_API dab_status dab_tree_depth(dab_tree *tree, uint64_t node, uint64_t *depth);

/* The nodes of the subtree, its root among them. */
DAB_API dab_status dab_tree_subtree_size(dab_tree *tree, uint64_t node, uint64_t *size);

/* The first of the subtree's deepest nodes, and how many levels below `node` it lies. */
DAB_API dab_status dab_tree_deepest_node(dab_tree *tree, uint64_t node, uint64_t *deepest);
DAB_API dab_status dab_tree_height(dab_tree *tree, uint64_t node, uint64_t *height);

DAB_API dab_status dab_tree_parent(dab_tree *tree, uint64_t node, uint64_t *parent);
DAB_API dab_status dab_tree_first_child(dab_tree *tree, uint64_t node, uint64_t *child);
DAB_API dab_status dab_tree_last_child(dab_tree *tree, uint64_t node, uint64_t *child);
DAB_API dab_status dab_tree_next_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling);
DAB_API dab_status dab_tree_prev_sibling(dab_tree *tree, uint64_t node, uint64_t *sibling);

/* The number of children; the child that has k siblings before it; and that k, 0 for the root. */
DAB_API dab_status dab_tree_degree(dab_tree *tree, uint64_t node, uint64_t *degree);
DAB_API dab_status dab_tree_child(dab_tree *tree, uint64_t node, uint64_t k, uint64_t *child);
DAB_API dab_status dab_tree_child_rank(dab_tree *tree, uint64_t node, uint64_t *k);

/* The lowest common ancestor. */
DAB_API dab_status dab_tree_lca(dab_tree *tree, uint64_t a, uint64_t b, uint64_t *ancestor);

/* ---- Levels ---- */

/* The ancestor that lies `levels` above the node; for 0, the node itself. */
DAB_API dab_status dab_tree_level_ancestor(dab_tree *tree, uint64_t node, uint64_t levels,
                                           uint64_t *ancestor);

/* The neighbours of the same depth, whatever their parents. */
DAB_API dab_status dab_tree_level_next(dab_tree *tree, uint64_t node, uint64_t *next);
DAB_API dab_status dab_tree_level_prev(dab_tree *tree, uint64_t node, uint64_t *prev);

DAB_API dab_status dab_tree_level_leftmost(dab_tree *tree, uint64_t depth, uint64_t *node);
DAB_API dab_status dab_tree_level_rightmost(dab_tree *tree, uint64_t depth, uint64_t *node);

/* ---- Orders ---- */

DAB_API dab_status dab_tree_preorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);
DAB_API dab_status dab_tree_preorder_select(dab_tree *tree, uint64_t k, uint64_t *node);
DAB_API dab_status dab_tree_postorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);
DAB_API dab_status dab_tree_postorder_select(dab_tree *tree, uint64_t k, uint64_t *node);

/* Inorder visits a node between each two of its children. Its rank is that of its first visit, so
 * a node with fewer than two children has none. */
DAB_API dab_status dab_tree_inorder_rank(dab_tree *tree, uint64_t node, uint64_t *k);
DAB_API dab_status dab_tree_inorder_select(dab_tree *tree, uint64_t k, uint64_t *node);

/* The leaves that start before `position` <= 2 * nodes, and the leaf with k others before it. */
DAB_API dab_status dab_tree_leaf_rank(dab_tree *tree, uint64_t position, uint64_t *k);
DAB_API dab_status dab_tree_leaf_select(dab_tree *tree, uint64_t k, uint64_t *leaf);

/* Of the node's subtree. */
DAB_API dab_status dab_tree_leftmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf);
DAB_API dab_status dab_tree_rightmost_leaf(dab_tree *tree, uint64_t node, uint64_t *leaf);

/* ---- Updates ----
 *
 * One that would unbalance the tree, or give it a second root, gives DAB_INVALID and changes
 * nothing. */

/* Puts a new pair around [begin, end), which holds whole siblings; they become the children of the
 * new node, `begin`. An empty range makes a leaf, and the whole tree gets a new root. */
DAB_API dab_status dab_tree_insert(dab_tree *tree, uint64_t begin, uint64_t end);

/* Removes a node, whose children take its place. */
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

/* Writes the parentheses as one line. */
DAB_API dab_status dab_tree_export(dab_tree *tree, dab_sink *sink);

#endif
