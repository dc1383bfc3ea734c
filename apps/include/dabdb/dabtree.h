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

/* A tree of `length` symbols, which is a power of two; all 0 if `symbols` is NULL. Past a limit it
 * gives DAB_LIMIT before calling either function. */
DAB_API dab_status dab_dabtree_create(dab_txn *txn, const char *name,
                                      const dab_label_family *family, const uint32_t *symbols,
                                      uint32_t length, dab_dabtree **tree);

/* Opening a name twice in one transaction gives the same handle. */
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

DAB_API dab_status dab_dabtree_stat(dab_dabtree *tree, dab_dabtree_info *info);

DAB_API dab_status dab_dabtree_get(dab_dabtree *tree, uint32_t position, uint32_t *symbol);
DAB_API dab_status dab_dabtree_set(dab_dabtree *tree, uint32_t position, uint32_t symbol);

/* Copies the symbols of [begin, begin + count). */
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

/* Goes from the root to a leaf, and gives its position and symbol. Either may be NULL. */
DAB_API dab_status dab_dabtree_descend(dab_dabtree *tree, dab_steer_fn *steer, void *context,
                                       uint32_t *position, uint32_t *symbol);

#endif
