#include "trees.h"

#include <stdlib.h>
#include <string.h>

dab_dabtree *create_tree(dab_txn *txn, const char *name, const tree_spec *s,
                         const uint32_t *symbols) {
    const dab_label_family family = family_of(s);
    dab_dabtree *tree;
    OK(dab_dabtree_create(txn, name, &family, symbols, s->length, &tree));
    return tree;
}

dab_dabtree *open_tree(dab_txn *txn, const char *name) {
    dab_dabtree *tree;
    OK(dab_dabtree_open(txn, name, &tree));
    return tree;
}

dab_dabtree_info tree_info(dab_dabtree *tree) {
    dab_dabtree_info info = {.size = sizeof info};
    OK(dab_dabtree_stat(tree, &info));
    return info;
}

/* Goes to one position, and checks each branch on the way against the model. */
typedef struct guide {
    const tree_spec *spec;
    const uint32_t *symbols;
    uint32_t goal;
    uint32_t length; /* of the next node */
} guide;

static bool steer(void *context, const dab_branch *branch) {
    guide *const g = context;
    SAME(branch->begin, g->goal / g->length * g->length);
    SAME(branch->end, branch->begin + g->length);
    g->length /= 2;
    SAME(branch->middle, branch->begin + g->length);
    SAME(branch->left_label, naive_label(g->spec, g->symbols + branch->begin, g->length));
    SAME(branch->right_label, naive_label(g->spec, g->symbols + branch->middle, g->length));
    return g->goal >= branch->middle;
}

void expect_tree(rng *r, dab_dabtree *tree, const tree_spec *s, const uint32_t *symbols) {
    uint32_t *const got = malloc(s->length * sizeof *got);
    OK(dab_dabtree_read(tree, 0, s->length, got));
    CHECK(memcmp(got, symbols, s->length * sizeof *got) == 0, "the symbols differ");
    free(got);

    const dab_dabtree_info info = tree_info(tree);
    SAME(info.length, s->length);
    SAME(info.alphabet, s->alphabet);
    SAME(info.labels, s->labels);
    SAME(info.root_label, naive_label(s, symbols, s->length));

    guide g = {s, symbols, (uint32_t)rng_below(r, s->length), s->length};
    uint32_t position, symbol;
    OK(dab_dabtree_descend(tree, steer, &g, &position, &symbol));
    SAME(g.length, 1);
    SAME(position, g.goal);
    SAME(symbol, symbols[g.goal]);
}
