/* Copying and compacting. */
#include "pages/io.h"
#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(copy, .timeout = 300);

enum { LENGTH = 1 << 20, SYMBOLS = 20000, PAGE_BYTES = 4096 };

#define FAR (UINT64_C(1) << 63)

static bit_model models[TEXTURE_COUNT];
static uint8_t symbols[SYMBOLS];

static void free_models(void) {
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++)
        bit_model_free(&models[i]);
}

static const char *name_of(uint32_t texture) {
    static char name[16];
    snprintf(name, sizeof name, "texture %u", texture);
    return name;
}

static void import_models(dab_store *store) {
    dab_txn *const txn = begin_write(store);
    dab_sequence *sequence;
    dab_fid *fid;
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        uint64_t *const words = bit_model_words(&models[i]);
        OK(dab_fid_create(txn, name_of(i), 0, &fid));
        OK(dab_fid_append_words(fid, words, models[i].length));
        free(words);
    }
    OK(dab_fid_create(txn, "empty", 0, &fid));
    OK(dab_fid_create(txn, "far", UINT64_MAX, &fid));
    OK(dab_fid_set_range(fid, FAR, FAR + (FAR >> 1), true));
    OK(dab_blob_put(txn, "blob", symbols, SYMBOLS));
    OK(dab_sequence_create(txn, "sequence", &sequence));
    OK(dab_sequence_append(sequence, symbols, SYMBOLS));
    OK(dab_commit(txn));
}

static void expect_models(dab_txn *txn) {
    static uint64_t words[LENGTH / 64];
    static uint8_t bytes[SYMBOLS];
    dab_sequence *sequence;
    dab_fid *fid;
    uint64_t number;
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        uint64_t *const expected = bit_model_words(&models[i]);
        OK(dab_fid_open(txn, name_of(i), &fid));
        OK(dab_fid_length(fid, &number));
        SAME(number, models[i].length);
        OK(dab_fid_read_words(fid, 0, number, words));
        CHECK(!memcmp(words, expected, (number + 63) / 64 * 8), "%s differs", name_of(i));
        free(expected);
    }
    SAME(object_info(txn, "empty").blocks, 0);
    OK(dab_fid_open(txn, "far", &fid));
    OK(dab_fid_select(fid, false, FAR, &number));
    SAME(number, FAR + (FAR >> 1));
    OK(dab_blob_get(txn, "blob", bytes, SYMBOLS, &number));
    CHECK(number == SYMBOLS && !memcmp(bytes, symbols, SYMBOLS), "the blob differs");
    OK(dab_sequence_open(txn, "sequence", &sequence));
    OK(dab_sequence_extract(sequence, 0, SYMBOLS, bytes));
    CHECK(!memcmp(bytes, symbols, SYMBOLS), "the sequence differs");
    dab_abort(txn);
}

static dab_store *filled_store(rng *r) {
    dab_store *const store = open_store_with_blocks(scratch_path("source"), 1024);
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++)
        models[i] = bit_model_make(r, (bit_texture)i, LENGTH - i);
    for (uint32_t i = 0; i < SYMBOLS; i++)
        symbols[i] = (uint8_t)rng_below(r, 1 + rng_below(r, 40));
    import_models(store);
    return store;
}

/* Leaves ragged blocks, small blocks, holes and free pages behind. */
static void age(dab_store *store, rng *r) {
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    for (uint32_t step = 0; step < 1200; step++) {
        bit_model *const model = &models[step % TEXTURE_COUNT];
        const uint64_t count = 1 + rng_below(r, 4000);
        const uint64_t begin = rng_below(r, model->length - count);
        OK(dab_fid_open(txn, name_of(step % TEXTURE_COUNT), &fid));
        OK(dab_fid_delete_range(fid, begin, begin + count));
        memmove(model->bits + begin, model->bits + begin + count, model->length - begin - count);
        model->length -= count;
        if (step % 100 == 0)
            commit_and_begin(store, &txn);
    }
    OK(dab_commit(txn));
}

static uint64_t fresh_file_bytes(void) {
    dab_store *const fresh = open_store_with_blocks(scratch_path("fresh"), 1024);
    import_models(fresh);
    dab_close(fresh);
    return file_size(scratch_path("fresh"));
}

/* Those that a copy or a compaction keeps to itself start with a dot. */
static void expect_no_private_files(void) {
    DIR *const folder = opendir(scratch_path("."));
    CHECK(folder, "cannot list the folder");
    for (const struct dirent *entry; (entry = readdir(folder));)
        CHECK(entry->d_name[0] != '.' || strlen(entry->d_name) <= 2, "%s is left", entry->d_name);
    closedir(folder);
}

static void expect_copy(const char *path, dab_backend backend, uint32_t block_bytes) {
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_read(store);
    SAME(store_info(txn).backend, backend);
    SAME(store_info(txn).block_bytes, block_bytes);
    expect_models(txn);
    dab_close(store);
    expect_verified(path);
    expect_no_private_files();
}

Test(copy, is_as_tight_as_a_fresh_import_and_crosses_backends, .fini = free_models) {
    rng r = seeded(1);
    dab_options options = test_options();
    const dab_backend own = options.backend;
    struct stat status;
    dab_store *const store = filled_store(&r);
    age(store, &r);
    CHECK(chmod(scratch_path("source"), 0600) == 0, "cannot change the mode");
    OK(dab_copy(store, scratch_path("same"), NULL, NULL, NULL));
    options.backend = own == DAB_BACKEND_MMAP ? DAB_BACKEND_LMDB : DAB_BACKEND_MMAP;
    options.block_bytes = DAB_MIN_BLOCK_BYTES;
    OK(dab_copy(store, scratch_path("other"), &options, NULL, NULL));
    dab_close(store);
    expect_copy(scratch_path("same"), own, 1024);
    expect_copy(scratch_path("other"), options.backend, DAB_MIN_BLOCK_BYTES);
    CHECK(stat(scratch_path("same"), &status) == 0, "the copy is missing");
    SAME(status.st_mode & 0777, 0600);
    CHECK((uint64_t)status.st_size <= fresh_file_bytes() + PAGE_BYTES, "the copy is loose");
}

typedef struct watcher {
    dab_store *writer;  /* drops an object at each call */
    const char *squat;  /* is created at the first call */
    uint32_t cancel_at; /* a call, counted from 1 */
    uint32_t calls;
    uint64_t done;
    uint64_t total;
} watcher;

static bool watch(void *context, uint64_t done, uint64_t total) {
    watcher *const seen = context;
    CHECK(seen->done <= done && done <= total, "progress went from %" PRIu64, seen->done);
    seen->done = done;
    seen->total = total;
    if (seen->writer && seen->calls < TEXTURE_COUNT) {
        dab_txn *const txn = begin_write(seen->writer);
        OK(dab_drop(txn, name_of(seen->calls)));
        OK(dab_commit(txn));
    }
    if (seen->squat && !seen->calls)
        CHECK(symlink("nowhere", seen->squat) == 0, "cannot make %s", seen->squat);
    return ++seen->calls != seen->cancel_at;
}

Test(copy, holds_one_commit_while_a_writer_goes_on, .fini = free_models) {
    rng r = seeded(2);
    dab_store *const store = filled_store(&r);
    watcher seen = {.writer = open_store(scratch_path("source"))};
    OK(dab_copy(store, scratch_path("copy"), NULL, watch, &seen));
    CHECK(seen.calls > TEXTURE_COUNT && seen.done == seen.total, "progress fell short");
    dab_close(seen.writer);
    dab_close(store);
    expect_copy(scratch_path("copy"), test_options().backend, 1024);
}

static int fail_to_sync(int descriptor) {
    (void)descriptor;
    errno = EIO;
    return -1;
}

Test(copy, never_overwrites_and_leaves_no_partial_file, .fini = free_models) {
    rng r = seeded(3);
    const char *const path = scratch_path("copy");
    dab_store *const store = filled_store(&r);
    dab_io_table failing = dab_system_io;
    char target[8];
    EXPECT_STATUS(dab_copy(store, scratch_path("source"), NULL, NULL, NULL), DAB_EXISTS);
    EXPECT_STATUS(dab_copy(store, scratch_path("no/folder"), NULL, NULL, NULL), DAB_IO);
    expect_message("no/folder");
    EXPECT_STATUS(dab_copy(store, path, NULL, watch, &(watcher){.cancel_at = 99}), DAB_CANCELLED);
    failing.sync = fail_to_sync;
    dab_io = &failing;
    EXPECT_STATUS(dab_copy(store, path, NULL, NULL, NULL), DAB_IO);
    dab_io = &dab_system_io;
    CHECK(access(path, F_OK) != 0, "a failed copy is there");
    EXPECT_STATUS(dab_copy(store, path, NULL, watch, &(watcher){.squat = path}), DAB_EXISTS);
    SAME(readlink(path, target, sizeof target), strlen("nowhere"));
    dab_close(store);
    expect_copy(scratch_path("source"), test_options().backend, 1024);
}

Test(copy, compacting_gives_space_back_beside_another_handle, .fini = free_models) {
    rng r = seeded(4);
    const char *const path = scratch_path("source");
    dab_store *const store = filled_store(&r);
    dab_store *const other = open_store(path);
    age(store, &r);
    const uint64_t aged_bytes = file_size(path);
    EXPECT_STATUS(dab_compact(store, watch, &(watcher){.cancel_at = 50}), DAB_CANCELLED);
    SAME(file_size(path), aged_bytes);

    dab_txn *const snapshot = begin_read(other);
    OK(dab_compact(store, watch, &(watcher){0}));
    expect_models(snapshot);
    OK(dab_compact(store, NULL, NULL));
    CHECK(file_size(path) <= fresh_file_bytes() + 2 * PAGE_BYTES && file_size(path) < aged_bytes,
          "%" PRIu64 " bytes became %" PRIu64 ", not %" PRIu64, aged_bytes, file_size(path),
          file_size(scratch_path("fresh")));
    age(other, &r);
    dab_close(other);
    dab_close(store);
    expect_copy(path, test_options().backend, 1024);
}

Test(copy, an_empty_store_copies_and_compacts) {
    dab_store *const store = open_store(scratch_path("source"));
    OK(dab_copy(store, scratch_path("copy"), NULL, NULL, NULL));
    OK(dab_compact(store, NULL, NULL));
    dab_close(store);
    expect_verified(scratch_path("source"));
    expect_verified(scratch_path("copy"));
    expect_no_private_files();
}
