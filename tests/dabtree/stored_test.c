/* The public calls, on trees in a store. */
#include "trees.h"

#include <stdlib.h>
#include <string.h>

TestSuite(stored, .timeout = 120);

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
    double log_counts[DAB_DABTREE_MAX_LABELS];
    count_arrays(s, log_counts);
    dab_txn *txn = begin_write(*store);
    create_tree(txn, name, s, committed);
    OK(dab_commit(txn));
    for (int round = 0; round < 24; round++) {
        dab_txn *const snapshot = begin_read(*store);
        txn = begin_write(*store);
        dab_dabtree *const tree = open_tree(txn, name);
        memcpy(symbols, committed, bytes);
        edit(r, tree, s, symbols);
        expect_tree(r, tree, s, symbols);
        const dab_dabtree_info info = tree_info(tree);
        CHECK(info.bits <= log_counts[info.root_label] + 3, "%u bits exceed the bound", info.bits);
        const bool aborts = round % 3 == 1;
        if (aborts)
            dab_abort(txn);
        else
            OK(dab_commit(txn));
        expect_tree(r, open_tree(snapshot, name), s, committed);
        dab_abort(snapshot);
        if (!aborts)
            memcpy(committed, symbols, bytes);
        if (round % 8 == 4)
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
    dab_dabtree *tree = create_tree(txn, "t", &s, NULL);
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

Test(stored, one_large_maximum_leaves_the_stored_tree_tiny) {
    const tree_spec s = {FAMILY_MAXIMUM, 100, 100, DAB_DABTREE_MAX_LENGTH};
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    dab_dabtree *const tree = create_tree(txn, "t", &s, NULL);
    SAME(tree_info(tree).relaxed, false);
    OK(dab_dabtree_set(tree, 40000, 99));
    SAME(tree_info(tree).relaxed, true);
    SAME(tree_info(tree).root_label, 99);
    CHECK(object_info(txn, "t").stored_bytes < 1000, "the succinct scheme would take 54 KB");
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(path);
}

/* Neither can grow in place, so each gathers runs of slots until it must move. */
Test(stored, two_of_the_largest_trees_grow_side_by_side) {
    enum { LENGTH = 32768, GROWN = 2048 };
    rng r = seeded(4);
    const tree_spec s = {FAMILY_TOP_BITS, LENGTH, 8, LENGTH};
    static uint32_t symbols[LENGTH];
    for (uint32_t i = GROWN; i < LENGTH; i++)
        symbols[i] = (uint32_t)rng_below(&r, s.alphabet);
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    dab_dabtree *const trees[] = {create_tree(txn, "a", &s, symbols),
                                  create_tree(txn, "b", &s, symbols)};
    const uint32_t bits_before = tree_info(trees[0]).bits;
    for (uint32_t i = 0; i < GROWN; i++) {
        symbols[i] = (uint32_t)rng_below(&r, s.alphabet);
        OK(dab_dabtree_set(trees[0], i, symbols[i]));
        OK(dab_dabtree_set(trees[1], i, symbols[i]));
    }
    CHECK(tree_info(trees[0]).bits > bits_before + GROWN, "the tree hardly grew");
    expect_tree(&r, trees[0], &s, symbols);
    expect_tree(&r, trees[1], &s, symbols);
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(path);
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
    create_tree(txn, "t", &s, symbols);
    EXPECT_STATUS(dab_dabtree_create(txn, "t", &family, NULL, 4, &tree), DAB_EXISTS);
    family.combine = NULL;
    EXPECT_STATUS(dab_dabtree_create(txn, "u", &family, NULL, 4, &tree), DAB_INVALID);

    dab_fid *fid;
    uint32_t symbol;
    tree = open_tree(txn, "t");
    CHECK(tree == open_tree(txn, "t"), "one name gave two handles");
    EXPECT_STATUS(dab_fid_open(txn, "t", &fid), DAB_WRONG_KIND);
    OK(dab_rename(txn, "t", "other"));
    EXPECT_STATUS(dab_dabtree_get(tree, 4, &symbol), DAB_OUT_OF_RANGE);
    expect_message("position 4 is out of range: \"other\" has length 4");
    OK(dab_rename(txn, "other", "t"));
    OK(dab_dabtree_read(tree, 4, 0, NULL));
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
