/* The tables that trees, transactions and threads share. */
#include "dabtree/handle.h"
#include "trees.h"

#include <pthread.h>

TestSuite(sharing, .timeout = 120);

enum { FAMILIES = DAB_CACHED_FAMILIES + 2, LENGTH = 32 };

static const uint32_t symbols[LENGTH] = {2, 0, 1, 2, 2, 0, 0, 1, [20] = 1};

/* Their recipes have one size, and differ in a byte. */
static tree_spec spec_of(uint64_t number) {
    return (tree_spec){FAMILY_SUM, 3, 100 + (uint32_t)number, LENGTH};
}

static dab_store *store_with_a_tree_of_each_family(const char *path) {
    dab_store *store = open_store(path);
    dab_txn *const txn = begin_write(store);
    for (uint64_t i = 0; i < FAMILIES; i++) {
        const tree_spec s = spec_of(i);
        create_tree(txn, (char[]){(char)('a' + i), '\0'}, &s, symbols);
    }
    OK(dab_commit(txn));
    reopen_store(&store, path);
    return store;
}

static dab_dabtree *open_and_compare(rng *r, dab_txn *txn, uint64_t number) {
    const tree_spec s = spec_of(number);
    dab_dabtree *const tree = open_tree(txn, (char[]){(char)('a' + number), '\0'});
    expect_tree(r, tree, &s, symbols);
    return tree;
}

Test(sharing, a_family_has_one_set_of_tables_until_others_push_it_out) {
    rng r = seeded(1);
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = store_with_a_tree_of_each_family(path);
    const tree_spec s = spec_of(0);
    dab_dabtree *const first = open_and_compare(&r, begin_read(store), 0);
    dab_txn *const txn = begin_write(store);
    CHECK(create_tree(txn, "twin", &s, NULL)->shared == first->shared, "a twin has its own tables");
    dab_abort(txn);
    for (uint64_t i = 1; i < FAMILIES; i++) {
        open_and_compare(&r, begin_read(store), i);
        CHECK(open_and_compare(&r, begin_read(store), 0)->shared == first->shared,
              "tables in steady use were built again");
    }
    for (uint64_t i = 1; i <= DAB_CACHED_FAMILIES; i++)
        open_and_compare(&r, begin_read(store), i);
    CHECK(open_and_compare(&r, begin_read(store), 0)->shared != first->shared,
          "the store keeps too many tables");
    expect_tree(&r, first, &s, symbols);
    dab_close(store);
    expect_verified(path);
}

Test(sharing, a_name_that_changes_its_family_gets_the_new_tables) {
    rng r = seeded(2);
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = store_with_a_tree_of_each_family(path);
    dab_txn *const before = begin_read(store);
    const tree_spec s = {FAMILY_MAXIMUM, 3, 100, LENGTH};
    dab_txn *const txn = begin_write(store);
    open_and_compare(&r, txn, 0);
    OK(dab_drop(txn, "a"));
    create_tree(txn, "a", &s, symbols);
    OK(dab_commit(txn));
    expect_tree(&r, open_tree(begin_read(store), "a"), &s, symbols);
    open_and_compare(&r, before, 0);
    dab_close(store);
    expect_verified(path);
}

typedef struct reader {
    dab_store *store;
    rng r;
    pthread_t thread;
} reader;

static void *read_trees(void *context) {
    reader *const self = context;
    for (int round = 0; round < 300; round++) {
        dab_txn *const txn = begin_read(self->store);
        open_and_compare(&self->r, txn, rng_below(&self->r, FAMILIES));
        dab_abort(txn);
    }
    return NULL;
}

Test(sharing, threads_open_more_families_than_the_store_keeps) {
    rng r = seeded(3);
    const char *const path = scratch_path("trees.dab");
    dab_store *const store = store_with_a_tree_of_each_family(path);
    reader readers[3];
    for (reader *each = readers; each < readers + 3; each++) {
        *each = (reader){.store = store, .r = {rng_next(&r)}};
        SAME(pthread_create(&each->thread, NULL, read_trees, each), 0);
    }
    for (reader *each = readers; each < readers + 3; each++)
        SAME(pthread_join(each->thread, NULL), 0);
    dab_close(store);
    expect_verified(path);
}
