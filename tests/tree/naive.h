/* The naive model of a tree: its parentheses, and a record of pointers for each node. */
#ifndef TESTS_TREE_NAIVE_H
#define TESTS_TREE_NAIVE_H

#include "support/model.h"
#include "support/store.h"

#include <dabdb/tree.h>

/* A random tree, which goes down from a node with that probability while it has nodes to spare. */
bit_model random_parens(rng *r, uint64_t nodes, double descent);

bit_model parens_of(const char *text);

/* The caller frees the text, which ends in a line end and a NUL. */
char *text_of(const bit_model *parens);

dab_tree *store_tree(dab_txn *txn, const char *name, const bit_model *parens);
void expect_parens(dab_tree *tree, const bit_model *parens);

/* Compares every query with the model: at both ends, and at `samples` random places, or at every
 * place if the tree has no more. Returns the most words that one query decoded. */
uint64_t expect_tree(dab_tree *tree, const bit_model *parens, rng *r, uint64_t samples);

/* The words that queries have decoded or looked at since the last call. */
uint64_t take_words_read(void);

#endif
