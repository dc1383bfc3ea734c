/* The public calls, on trees in a store. */
#include "dabtree/handle.h"
#include "families.h"
#include "support/store.h"

#include <dabdb.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(stored, .timeout = 120);

static dab_dabtree *create(dab_txn *txn, const char *name, const tree_spec *s,
                           const uint32_t *symbols) {
    const dab_label_family family = family_of(s);
    dab_dabtree *tree;
    OK(dab_dabtree_create(txn, name, &family, symbols, s->length, &tree));
    return tree;
}

static dab_dabtree *open_tree(dab_txn *txn, const char *name) {
    dab_dabtree *tree;
    OK(dab_dabtree_open(txn, name, &tree));
    return tree;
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

static void expect_tree(rng *r, dab_dabtree *tree, const tree_spec *s, const uint32_t *symbols) {
    static uint32_t got[DAB_DABTREE_MAX_LENGTH];
    OK(dab_dabtree_read(tree, 0, s->length, got));
    CHECK(memcmp(got, symbols, s->length * sizeof *got) == 0, "the symbols differ");

    dab_dabtree_info info = {.size = sizeof info};
    OK(dab_dabtree_stat(tree, &info));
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

static void edit(rng *r, dab_dabtree *tree, const tree_spec *s, uint32_t *symbols) {
    const uint32_t first = (uint32_t)rng_next(r) % s->length;
    const bool clearing = rng_chance(r, 0.3);
    for (uint32_t i = 0, count = (uint32_t)rng_below(r, 150); i < count; i++) {
        const uint32_t at = (clearing ? first + i : (uint32_t)rng_next(r)) % s->length;
        uint32_t old;
        OK(dab_dabtree_get(tree, at, &old));
        SAME(old, symbols[at]);
        symbols[at] = clearing ? 0 : any_symbol(r, s);
        OK(dab_dabtree_set(tree, at, symbols[at]));
    }
}

static void run_history(rng *r, dab_store **store, const char *path, const char *name,
                        const tree_spec *s) {
    uint32_t *const symbols = any_array(r, s);
    uint32_t *const committed = any_array(r, s);
    const size_t bytes = s->length * sizeof *symbols;
    dab_txn *txn = begin_write(*store);
    create(txn, name, s, committed);
    OK(dab_commit(txn));
    for (int round = 0; round < 6; round++) {
        dab_txn *const snapshot = begin_read(*store);
        txn = begin_write(*store);
        dab_dabtree *const tree = open_tree(txn, name);
        memcpy(symbols, committed, bytes);
        edit(r, tree, s, symbols);
        expect_tree(r, tree, s, symbols);
        const bool aborts = round % 3 == 1;
        if (aborts)
            dab_abort(txn);
        else
            OK(dab_commit(txn));
        expect_tree(r, open_tree(snapshot, name), s, committed);
        dab_abort(snapshot);
        if (!aborts)
            memcpy(committed, symbols, bytes);
        if (round % 2)
            reopen_store(store, path);
    }
    free(symbols);
    free(committed);
}

Test(stored, every_family_matches_the_model_through_aborts_and_reopens) {
    rng r = seeded(1);
    const char *const path = scratch_path("trees.dab");
    dab_store *store = open_store(path);
    for (size_t i = 0; i < spec_count; i++)
        run_history(&r, &store, path, (char[]){(char)('a' + i), '\0'}, &specs[i]);
    dab_close(store);
    expect_verified(path);
}

Test(stored, a_tree_grows_from_nothing_to_several_pages_and_shrinks_back) {
    rng r = seeded(2);
    const tree_spec s = {FAMILY_MAXIMUM, 200, 200, 8192};
    static uint32_t symbols[8192];
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = open_store(path);
    dab_txn *txn = begin_write(store);
    dab_dabtree *tree = create(txn, "t", &s, NULL);
    const uint64_t fresh_bytes = object_info(txn, "t").tree_bytes;
    for (uint32_t i = 0; i < 2 * s.length; i++) {
        symbols[i % s.length] = i < s.length ? (uint32_t)rng_below(&r, 200) : 0;
        OK(dab_dabtree_set(tree, i % s.length, symbols[i % s.length]));
        if (i % 2048 != 2047)
            continue;
        commit_and_begin(store, &txn);
        tree = open_tree(txn, "t");
        expect_tree(&r, tree, &s, symbols);
        if (i == s.length - 1)
            CHECK(object_info(txn, "t").stored_bytes > 7800, "the tree is too small to be right");
    }
    SAME(object_info(txn, "t").tree_bytes, fresh_bytes);
    dab_abort(txn);
    dab_close(store);
    expect_verified(path);
}

static void expect_tree_in(const char *path, const tree_spec *s, const uint32_t *symbols) {
    dab_store *const store = open_store(path);
    expect_tree(&(rng){1}, open_tree(begin_read(store), "renamed"), s, symbols);
    dab_close(store);
    expect_verified(path);
}

Test(stored, small_and_largest_trees_survive_renaming_copying_compacting_and_recovery) {
    rng r = seeded(3);
    static uint32_t symbols[DAB_DABTREE_MAX_LENGTH];
    const tree_spec sizes[] = {{FAMILY_SUM, 2, 17, 16}, {FAMILY_TOP_BITS, 32768, 8, 32768}};
    for (const tree_spec *s = sizes; s < sizes + 2; s++) {
        for (uint32_t i = 0; i < s->length; i++)
            symbols[i] = (uint32_t)rng_below(&r, s->alphabet);
        const char *const paths[] = {scratch_path("a"), scratch_path("b"), scratch_path("c")};
        dab_store *const store = open_store_with_blocks(paths[0], DAB_MIN_BLOCK_BYTES);
        dab_txn *txn = begin_write(store);
        create(txn, "dropped", s, NULL);
        create(txn, "t", s, symbols);
        commit_and_begin(store, &txn);
        OK(dab_drop(txn, "dropped"));
        OK(dab_rename(txn, "t", "renamed"));
        OK(dab_commit(txn));
        dab_options options = test_options();
        options.block_bytes = 1024;
        OK(dab_copy(store, paths[1], &options, NULL, NULL));
        OK(dab_compact(store, NULL, NULL));
        dab_close(store);
        OK(dab_recover(paths[0], paths[2], NULL, NULL));
        for (int i = 0; i < 3; i++) {
            expect_tree_in(paths[i], s, symbols);
            SAME(remove(paths[i]), 0);
        }
    }
}

Test(stored, a_wrong_root_under_a_right_checksum_is_reported_and_not_recovered) {
    const char *const path = scratch_path("trees.dab");
    dab_store *store = open_store(path);
    dab_txn *const txn = begin_write(store);
    const tree_spec s = {FAMILY_MAXIMUM, 100, 100, 1024};
    create(txn, "sound", &s, NULL);
    dab_dabtree *const tree = create(txn, "t", &s, NULL);
    OK(dab_dabtree_set(tree, 5, 99));
    dab_array array;
    uint8_t label;
    OK(dab_dabtree_array(tree, &array));
    dab_view_read(array.image, 0, 1, &label);
    label--;
    OK(dab_foreign_patch(tree->block, array.image_bytes, &(dab_patch){0, 1, &label}, 1));
    uint32_t symbol;
    EXPECT_STATUS(dab_dabtree_get(tree, 5, &symbol), DAB_DAMAGED);
    OK(dab_commit(txn));
    dab_close(store);
    EXPECT_STATUS(dab_verify(path, NULL, NULL), DAB_DAMAGED);

    const char *const recovered = scratch_path("recovered.dab");
    dab_check_summary summary = {.size = sizeof summary};
    OK(dab_recover(path, recovered, NULL, &summary));
    SAME(summary.faults, 1);
    SAME(summary.objects, 1);
    expect_verified(recovered);
    store = open_store(recovered);
    open_tree(begin_read(store), "sound");
    dab_close(store);
}

static uint32_t never_called(void *context, uint32_t symbol) {
    (void)context;
    CHECK(false, "the label of %u was asked for past a limit", symbol);
}

Test(stored, limits_are_refused_before_any_table_is_built) {
    static const struct {
        uint32_t alphabet, labels, length;
        dab_status status;
        const char *cause;
    } cases[] = {
        {65537, 2, 2, DAB_LIMIT, "alphabet"},    {2, 1025, 2, DAB_LIMIT, "1024 labels"},
        {2, 2, 1 << 17, DAB_LIMIT, "length"},    {129, 2, 65536, DAB_LIMIT, "500000 bits"},
        {2, 2, 12, DAB_INVALID, "power of two"}, {2, 2, 0, DAB_INVALID, "power of two"},
        {0, 2, 2, DAB_INVALID, "one symbol"},    {2, 0, 2, DAB_INVALID, "one label"},
    };
    dab_store *const store = open_store(scratch_path("trees.dab"));
    dab_txn *const txn = begin_write(store);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const tree_spec s = {FAMILY_MAXIMUM, cases[i].alphabet, cases[i].labels, cases[i].length};
        dab_label_family family = family_of(&s);
        family.leaf = never_called;
        dab_dabtree *tree;
        EXPECT_STATUS(dab_dabtree_create(txn, "t", &family, NULL, s.length, &tree),
                      cases[i].status);
        expect_message(cases[i].cause);
    }
    dab_close(store);
}

Test(stored, bad_arguments_change_nothing) {
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = open_store(path);
    dab_txn *txn = begin_write(store);
    const tree_spec s = {FAMILY_SUM, 3, 9, 4};
    const uint32_t symbols[8] = {2, 0, 1, 2};
    dab_label_family family = family_of(&s);
    dab_dabtree *tree;
    EXPECT_STATUS(dab_dabtree_create(txn, "t", &family, NULL, 8, &tree), DAB_INVALID);
    expect_message("length 8 gets the label 9");
    EXPECT_STATUS(dab_dabtree_create(txn, "t", &family, (uint32_t[]){0, 3}, 2, &tree),
                  DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_dabtree_open(txn, "t", &tree), DAB_NOT_FOUND);
    create(txn, "t", &s, symbols);
    EXPECT_STATUS(dab_dabtree_create(txn, "t", &family, NULL, 4, &tree), DAB_EXISTS);
    family.combine = NULL;
    EXPECT_STATUS(dab_dabtree_create(txn, "u", &family, NULL, 4, &tree), DAB_INVALID);

    dab_fid *fid;
    uint32_t symbol;
    tree = open_tree(txn, "t");
    CHECK(tree == open_tree(txn, "t"), "one name gave two handles");
    EXPECT_STATUS(dab_fid_open(txn, "t", &fid), DAB_WRONG_KIND);
    EXPECT_STATUS(dab_dabtree_get(tree, 4, &symbol), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_dabtree_read(tree, 2, UINT32_MAX, &symbol), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_dabtree_set(tree, 4, 0), DAB_OUT_OF_RANGE);
    EXPECT_STATUS(dab_dabtree_set(tree, 0, 3), DAB_OUT_OF_RANGE);
    commit_and_begin(store, &txn);

    tree = open_tree(txn, "t");
    OK(dab_drop(txn, "t"));
    EXPECT_STATUS(dab_dabtree_get(tree, 0, &symbol), DAB_NOT_FOUND);
    dab_abort(txn);
    tree = open_tree(begin_read(store), "t");
    EXPECT_STATUS(dab_dabtree_set(tree, 0, 2), DAB_READ_ONLY);
    expect_tree(&(rng){1}, tree, &s, symbols);
    dab_close(store);
    expect_verified(path);
}
