/* Files as liblmdb makes them on machines with large pages. There our values lie in the leaves. */
#include "fixture.h"
#include "liblmdb.h"

#include "pages/lmdb/layout.h"

#include <fcntl.h>
#include <unistd.h>

TestSuite(page_size, .timeout = 300);

enum { PAGES = 60 };

static page_model model;

static void put_native(uint8_t *at, size_t value) {
    memcpy(at, &value, sizeof value);
}

/* An LMDB file without entries, which is all that liblmdb needs to keep to that page size. */
static void start_file(const char *path, uint32_t page_bytes) {
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    for (size_t slot = 0; slot < DAB_LMDB_META_PAGES; slot++) {
        uint8_t page[DAB_LMDB_MAX_PAGE_BYTES] = {0};
        put_native(page + PAGE_NUMBER, slot);
        memcpy(page + PAGE_KIND, &(uint16_t){KIND_META}, sizeof(uint16_t));
        memcpy(page + META_MAGIC, (uint32_t[]){MAGIC, DATA_VERSION}, 2 * sizeof(uint32_t));
        memcpy(page + META_FREE_TREE + TREE_PAGE_BYTES, &page_bytes, sizeof page_bytes);
        memcpy(page + META_FREE_TREE + TREE_FLAGS, &(uint16_t){MDB_INTEGERKEY}, sizeof(uint16_t));
        put_native(page + META_FREE_TREE + TREE_ROOT, DAB_LMDB_NO_PAGE);
        put_native(page + META_MAIN_TREE + TREE_ROOT, DAB_LMDB_NO_PAGE);
        put_native(page + META_LAST_PAGE, DAB_LMDB_META_PAGES - 1);
        SAME(write(file, page, page_bytes), page_bytes);
    }
    close(file);
}

/* Gives it the entries of a new store, and then a history. */
static const char *make_store(uint32_t page_bytes) {
    rng r = seeded(page_bytes);
    const char *const path = scratch_path("store");
    MDB_env *env;
    MDB_txn *txn;
    MDB_dbi tree;
    MDB_cursor *cursor;
    MDB_val key;
    MDB_val value;
    start_file(path, page_bytes);
    dab_pager_close(open_lmdb(scratch_path("new")));
    CHECK(open_env(scratch_path("new"), MDB_RDONLY, &env, &txn, &tree), "cannot open");
    SAME(mdb_cursor_open(txn, tree, &cursor), 0);
    while (mdb_cursor_get(cursor, &key, &value, MDB_NEXT) == 0)
        put_with_library(path, key, value);
    mdb_cursor_close(cursor);
    mdb_txn_abort(txn);
    mdb_env_close(env);

    dab_pager *const pager = open_lmdb(path);
    model = (page_model){0};
    page_model_fill(&model, pager, PAGES);
    for (int round = 0; round < 6; round++)
        commit_churn(&model, pager, &r, 3, PAGES);
    dab_pager_close(pager);
    page_model_verify(&model, path);
    return path;
}

/* The values that start in the first `to` bytes of a page of the file. */
static uint32_t live_values_in(const uint8_t *page, uint32_t page_bytes, uint32_t to) {
    uint32_t count = 0;
    for (uint32_t at = 0; at + DAB_PAGE_BYTES <= page_bytes && at < to; at += 2) {
        uint32_t number;
        memcpy(&number, page + at, sizeof number);
        count += number < PAGES && model.versions[number] &&
                 page_model_is_painted(page + at, number, model.versions[number]);
    }
    return count;
}

static void count_fault(void *count, const dab_page_fault *fault) {
    (void)fault;
    ++*(uint32_t *)count;
}

/* Of the model's pages. The others may only become uncertain. */
static uint32_t count_lost(const char *path, uint32_t *faults) {
    dab_pages *pages;
    const uint8_t *payload;
    uint32_t lost = 0;
    OK(dab_pages_inspect(path, &(dab_fault_sink){count_fault, faults}, &pages));
    page_model_compare(&model, pages);
    for (uint32_t number = 0; number < PAGES; number++)
        lost += model.versions[number] && dab_pages_read(pages, number, &payload) != DAB_OK;
    dab_pages_abort(pages);
    return lost;
}

/* Zeroes the first `bytes` of each page in turn. */
static void expect_only_hit_values_lost(uint32_t page_bytes, uint32_t bytes) {
    static const uint8_t zeros[DAB_LMDB_MAX_PAGE_BYTES];
    static uint8_t page[DAB_LMDB_MAX_PAGE_BYTES];
    const char *const path = make_store(page_bytes);
    const int file = open(path, O_RDWR);
    uint32_t faults = 0;
    for (off_t at = 0; pread(file, page, page_bytes, at) == page_bytes; at += page_bytes) {
        /* A first leaf has both copies of the commit record, so nothing stands in for it. */
        if (bytes == page_bytes && page[PAGE_KIND] == KIND_LEAF && page_bytes > 8192 &&
            memmem(page, page_bytes, "dabdb/LM", 8))
            continue;
        SAME(pwrite(file, zeros, bytes, at), bytes);
        const uint32_t lost = count_lost(path, &faults);
        SAME(pwrite(file, page, bytes, at), bytes);
        CHECK(lost <= live_values_in(page, page_bytes, bytes), "page %ld of %u bytes cost %u pages",
              at / page_bytes, page_bytes, lost);
    }
    close(file);
    CHECK(faults > PAGES / 8, "only %u faults were found", faults);
}

Test(page_size, a_zeroed_page_loses_only_the_values_on_it) {
    for (uint32_t page_bytes = 8192; page_bytes <= DAB_LMDB_MAX_PAGE_BYTES; page_bytes *= 2)
        expect_only_hit_values_lost(page_bytes, page_bytes);
}

Test(page_size, a_zeroed_first_sector_loses_nothing_of_a_leaf) {
    for (uint32_t page_bytes = 16384; page_bytes <= DAB_LMDB_MAX_PAGE_BYTES; page_bytes *= 2)
        expect_only_hit_values_lost(page_bytes, 512);
}

Test(page_size, compaction_brings_the_usual_pages_and_size) {
    const char *const path = make_store(16384);
    dab_pager *const pager = open_lmdb(path);
    OK(dab_pager_shrink(pager));
    CHECK(pages_in(path) <= PAGES + 4, "%" PRIu64 " pages are left", pages_in(path));
    page_model_fill(&model, pager, 5);
    dab_pager_close(pager);
    page_model_verify(&model, path);
}
