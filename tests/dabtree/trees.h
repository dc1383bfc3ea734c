/* General daB-trees in a store. Each call fails the test unless it succeeds. */
#ifndef TESTS_DABTREE_TREES_H
#define TESTS_DABTREE_TREES_H

#include "families.h"
#include "support/store.h"

#include <dabdb.h>

dab_dabtree *create_tree(dab_txn *txn, const char *name, const tree_spec *s,
                         const uint32_t *symbols);
dab_dabtree *open_tree(dab_txn *txn, const char *name);

dab_dabtree_info tree_info(dab_dabtree *tree);

/* Compares its symbols, its dimensions, and the labels along a random path. */
void expect_tree(rng *r, dab_dabtree *tree, const tree_spec *s, const uint32_t *symbols);

#endif
