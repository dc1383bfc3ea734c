/* Listing, copying, verifying and recovering stores with general daB-trees. */
#include "dabtree/handle.h"
#include "support/shell.h"
#include "trees.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(upkeep, .timeout = 120);

static void expect_tree_in(const char *path, const tree_spec *s, const uint32_t *symbols) {
    dab_store *const store = open_store(path);
    expect_tree(&(rng){1}, open_tree(begin_read(store), "renamed"), s, symbols);
    dab_close(store);
    expect_verified(path);
}

Test(upkeep, small_and_largest_trees_survive_renaming_copying_compacting_and_recovery) {
    rng r = seeded(3);
    static uint32_t symbols[DAB_DABTREE_MAX_LENGTH];
    const tree_spec sizes[] = {{FAMILY_SUM, 2, 17, 16},
                               {FAMILY_SCRAMBLE, 60, 60, 64}, /* a recipe of many blocks */
                               {FAMILY_TOP_BITS, 32768, 8, 32768}};
    for (const tree_spec *s = sizes; s < sizes + 3; s++) {
        for (uint32_t i = 0; i < s->length; i++)
            symbols[i] = (uint32_t)rng_below(&r, s->alphabet);
        const char *const paths[] = {scratch_path("a"), scratch_path("b"), scratch_path("c")};
        dab_store *const store = open_store_with_blocks(paths[0], 1024);
        dab_txn *txn = begin_write(store);
        create_tree(txn, "dropped", s, NULL);
        create_tree(txn, "t", s, symbols);
        commit_and_begin(store, &txn);
        OK(dab_drop(txn, "dropped"));
        OK(dab_rename(txn, "t", "renamed"));
        OK(dab_commit(txn));
        dab_options options = test_options();
        options.block_bytes = DAB_MIN_BLOCK_BYTES;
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

Test(upkeep, a_wrong_root_under_a_right_checksum_is_reported_and_not_recovered) {
    const char *const path = scratch_path("trees.dab");
    dab_store *store = open_store(path);
    dab_txn *const txn = begin_write(store);
    const tree_spec s = {FAMILY_MAXIMUM, 100, 100, 1024};
    create_tree(txn, "sound", &s, NULL);
    dab_dabtree *const tree = create_tree(txn, "t", &s, NULL);
    OK(dab_dabtree_set(tree, 5, 99));
    dab_array array;
    dab_node root;
    uint8_t header[DAB_ARRAY_HEADER_BYTES];
    OK(dab_dabtree_array(tree, &array));
    OK(dab_array_root(&array, &root));
    root.label--;
    dab_array_write_header(&root, header);
    OK(dab_opaque_patch(tree->block, array.image_bytes, &(dab_patch){0, sizeof header, header}, 1));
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

static void store_one_tree(const char *path, const tree_spec *s, const uint32_t *symbols) {
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    create_tree(txn, "renamed", s, symbols);
    OK(dab_commit(txn));
    dab_close(store);
}

Test(upkeep, the_commands_list_and_describe_a_tree_but_do_not_query_it) {
    store_one_tree(scratch_path("s"), &(tree_spec){FAMILY_MAXIMUM, 9, 9, 64}, NULL);
    shell_result result = run_shell("set -e; dabdb list s; dabdb stat s renamed --json; "
                                    "dabdb stat s >/dev/null; dabdb-verify s");
    CHECK(result.status == 0, "%s", result.errors);
    CHECK(strncmp(result.output, "renamed\n", 8) == 0 && strstr(result.output, "\"dabtree\""), "%s",
          result.output);
    result = run_shell("dabdb get s renamed 0");
    SAME(result.status, 1);
    CHECK(strstr(result.errors, "dabtree"), "%s", result.errors);
}

/* Zeroes each page of the file that holds the text. */
static void lose_pages_with(const char *path, const char *text) {
    uint8_t page[4096];
    FILE *const file = fopen(path, "r+b");
    CHECK(file, "cannot open %s", path);
    for (long at = 0; fseek(file, at, SEEK_SET) == 0 && fread(page, sizeof page, 1, file);
         at += sizeof page) {
        if (!memmem(page, sizeof page, text, strlen(text)))
            continue;
        memset(page, 0, sizeof page);
        CHECK(fseek(file, at, SEEK_SET) == 0 && fwrite(page, sizeof page, 1, file), "cannot write");
    }
    SAME(fclose(file), 0);
}

static bool note_name(void *name, const char *listed, dab_kind kind) {
    SAME(kind, DAB_KIND_DABTREE);
    memcpy(name, listed, strlen(listed) + 1);
    return true;
}

Test(upkeep, a_tree_and_its_family_outlive_the_page_with_its_name) {
    rng r = seeded(5);
    const tree_spec s = {FAMILY_SUM, 4, 200, 64};
    uint32_t *const symbols = any_array(&r, &s);
    const char *const path = scratch_path("trees.dab");
    const char *const recovered = scratch_path("recovered.dab");
    store_one_tree(path, &s, symbols);
    lose_pages_with(path, "renamed");
    EXPECT_STATUS(dab_verify(path, NULL, NULL), DAB_DAMAGED);
    OK(dab_recover(path, recovered, NULL, NULL));

    char name[DAB_MAX_NAME_BYTES + 1] = "";
    dab_store *const store = open_store(recovered);
    dab_txn *const txn = begin_read(store);
    OK(dab_list(txn, "recovered-", note_name, name));
    expect_tree(&r, open_tree(txn, name), &s, symbols);
    dab_close(store);
    expect_verified(recovered);
    free(symbols);
}
