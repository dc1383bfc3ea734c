/* Losing the pages that a backend keeps for itself, in a store large and worn enough to have every
 * sort of them. */
#include "damage/judge.h"
#include "pages/inspect.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(backend, .timeout = 300);

/* More than one page of the mmap backend's table can list. */
enum { BLOB_BYTES = 350 * FILE_PAGE_BYTES, COMMITS = 30 };

/* A reader keeps what each commit frees from being reused, so the free list grows. */
static void make_worn_store(const char *path, const uint8_t *bytes) {
    dab_store *const store = open_store(path);
    dab_txn *txn = begin_write(store);
    OK(dab_blob_put(txn, "blob", bytes, BLOB_BYTES));
    commit_and_begin(store, &txn);
    begin_read(store);
    for (size_t commit = 0; commit <= COMMITS; commit++) {
        OK(dab_blob_put(txn, "count", bytes, commit));
        commit_and_begin(store, &txn);
    }
    dab_close(store);
}

static void note_kind(void *kinds, const dab_page_fault *fault) {
    *(uint32_t *)kinds |= 1U << fault->kind;
}

/* A bit for each kind of fault below the page interface. */
static uint32_t faults_of(const char *path) {
    uint32_t kinds = 0;
    dab_pages *pages;
    OK(dab_pages_inspect(path, &(dab_fault_sink){note_kind, &kinds}, &pages));
    dab_pages_abort(pages);
    return kinds;
}

static void expect_blob(dab_txn *txn, const char *name, const uint8_t *bytes, uint64_t size) {
    uint8_t *values;
    uint64_t length = 0;
    OK(read_values(txn, name, DAB_KIND_BLOB, &values, &length));
    CHECK(length == size && memcmp(values, bytes, size) == 0, "%s differs", name);
    free(values);
}

static void expect_nothing_lost(const char *path, const uint8_t *bytes) {
    const char *const new_path = scratch_path("recovered");
    dab_check_summary summary = {.size = sizeof summary};
    (void)unlink(new_path);
    OK(dab_recover(path, new_path, NULL, &summary));
    SAME(summary.faults, 0);
    dab_store *const store = open_store(new_path);
    dab_txn *const txn = begin_read(store);
    expect_blob(txn, "blob", bytes, BLOB_BYTES);
    expect_blob(txn, "count", bytes, COMMITS);
    dab_close(store);
}

static void put_page(int file, size_t offset, const uint8_t *page) {
    SAME(pwrite(file, page, FILE_PAGE_BYTES, (off_t)offset), FILE_PAGE_BYTES);
}

Test(backend, losing_a_meta_page_or_one_of_the_table_or_the_free_list_loses_nothing) {
    static const uint8_t zeros[FILE_PAGE_BYTES];
    const char *const path = scratch_path("store");
    rng r = seeded(5);
    bit_model blob = random_bytes(&r, BLOB_BYTES, 256);
    make_worn_store(path, blob.bits);
    const file_image image = file_image_read(path);
    const int file = open(path, O_WRONLY);
    uint32_t met = 0;
    for (size_t offset = 0; offset < image.size; offset += FILE_PAGE_BYTES) {
        put_page(file, offset, zeros);
        const uint32_t kinds = faults_of(path);
        if (kinds && kinds != 1U << DAB_FAULT_DATA) {
            met |= kinds;
            expect_nothing_lost(path, blob.bits);
        }
        put_page(file, offset, image.bytes + offset);
    }
    SAME(met, 1U << DAB_FAULT_META | 1U << DAB_FAULT_TABLE | 1U << DAB_FAULT_FREE_LIST);
    close(file);
    expect_verified(path);
    free(image.bytes);
    bit_model_free(&blob);
}
