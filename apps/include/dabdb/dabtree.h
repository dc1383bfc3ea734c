/* The general daB-tree: an array of symbols under a binary tree of labels that the user defines,
 * such as maxima or sums. It takes at most log2 N + 3 bits, where N counts the arrays of its length
 * that give its root's label.
 *
 * Caveats first:
 * - The label functions are called only by dab_dabtree_create(), which stores their values. Other
 *   programs then use and verify the tree without them. No callback may use the transaction.
 * - A family needs tables, whose time and memory grow with the square of the labels that can occur:
 *   7 bytes for each pair at each level. Trees of one family and length share them, and an open
 *   store keeps those of the last four.
 * - A handle belongs to its transaction and ends with it. */
#ifndef DABDB_DABTREE_H
#define DABDB_DABTREE_H

#include <dabdb/store.h>

typedef struct dab_dabtree dab_dabtree;

enum {
    DAB_DABTREE_MAX_ALPHABET = 65536,
    DAB_DABTREE_MAX_LABELS = 1024,
    DAB_DABTREE_MAX_LENGTH = 65536,
    DAB_DABTREE_MAX_BITS = 500000 /* for length * ceil(log2 alphabet) */
};

typedef uint32_t dab_leaf_label_fn(void *context, uint32_t symbol);

/* The label of a node with `length` leaves, from its children's. It is asked only about labels
 * that such children can have. */
typedef uint32_t dab_node_label_fn(void *context, uint32_t left, uint32_t right, uint32_t length);

/* Start from DAB_LABEL_FAMILY_INIT. */
typedef struct dab_label_family {
    uint32_t size;
    uint32_t alphabet; /* symbols are below this */
    uint32_t labels;   /* labels are below this */
    dab_leaf_label_fn *leaf;
    dab_node_label_fn *combine;
    void *context;
} dab_label_family;

#define DAB_LABEL_FAMILY_INIT                                                                      \
    { sizeof(dab_label_family), 0, 0, NULL, NULL, NULL }

/* Makes a tree of `length` symbols, which is a power of two; they are all 0 if `symbols` is
 * NULL.
 * - DAB_EXISTS: the name is taken.
 * - DAB_LIMIT: a limit above is passed. Neither function has been called then.
 * - DAB_INVALID: the length is no power of two, the family has no symbols or no labels, or one
 * of its functions gives a label that is too large.
 * - DAB_OUT_OF_RANGE: a symbol is outside the alphabet. */
DAB_API dab_status dab_dabtree_create(dab_txn *txn, const char *name,
                                      const dab_label_family *family, const uint32_t *symbols,
                                      uint32_t length, dab_dabtree **tree);

/* Gives the handle of a stored tree, or DAB_NOT_FOUND or DAB_WRONG_KIND. Opening a name twice in
 * one transaction gives the same handle. */
DAB_API dab_status dab_dabtree_open(dab_txn *txn, const char *name, dab_dabtree **tree);

/* The caller sets `size` to sizeof the struct. */
typedef struct dab_dabtree_info {
    uint32_t size;
    uint32_t length;
    uint32_t alphabet;
    uint32_t labels;
    uint32_t root_label;
    uint32_t bits; /* the root's memory, spill and scheme: what the bound is about */
    bool relaxed;  /* the root takes the relaxed scheme, and is well below the bound */
} dab_dabtree_info;

/* Gives the tree's dimensions, and the label and size of its root. It has only the failures that
 * dabdb/store.h lists for all calls. */
DAB_API dab_status dab_dabtree_stat(dab_dabtree *tree, dab_dabtree_info *info);

/* Gives the symbol at a position. DAB_OUT_OF_RANGE unless the position is below the length. */
DAB_API dab_status dab_dabtree_get(dab_dabtree *tree, uint32_t position, uint32_t *symbol);

/* Changes the symbol at a position, and with it the labels above. DAB_OUT_OF_RANGE unless the
 * position is below the length and the symbol is in the alphabet. */
DAB_API dab_status dab_dabtree_set(dab_dabtree *tree, uint32_t position, uint32_t symbol);

/* Copies the symbols of [begin, begin + count). DAB_OUT_OF_RANGE if that reaches past the end. */
DAB_API dab_status dab_dabtree_read(dab_dabtree *tree, uint32_t begin, uint32_t count,
                                    uint32_t *symbols);

/* An inner node, whose children cover [begin, middle) and [middle, end). */
typedef struct dab_branch {
    uint32_t begin;
    uint32_t middle;
    uint32_t end;
    uint32_t left_label;
    uint32_t right_label;
} dab_branch;

/* Returns true to go right. */
typedef bool dab_steer_fn(void *context, const dab_branch *branch);

/* Goes from the root to a leaf, asking `steer` at each inner node, and gives the leaf's position
 * and symbol. Either pointer may be NULL. DAB_INVALID if `steer` ends the transaction. */
DAB_API dab_status dab_dabtree_descend(dab_dabtree *tree, dab_steer_fn *steer, void *context,
                                       uint32_t *position, uint32_t *symbol);

#endif
