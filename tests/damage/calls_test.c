/* dab_verify() and dab_recover() as calls: their arguments, callbacks and summaries. */
#include "damage/judge.h"

#include <dirent.h>
#include <stdlib.h>

TestSuite(calls, .timeout = 120);

Test(calls, a_sound_store_is_counted_and_recovered_whole) {
    sample *const store = sample_make();
    const char *const path = scratch_path("sample");
    dab_check_summary verified = {.size = sizeof verified};
    dab_check_summary recovered = {.size = sizeof recovered};
    OK(dab_verify(path, NULL, &verified));
    OK(dab_recover(path, scratch_path("recovered"), NULL, &recovered));
    size_t pages = 0;
    for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
        pages += store->offsets[page] != 0;
    SAME(verified.pages, pages);
    SAME(verified.objects, store->object_count);
    CHECK(verified.blocks > store->block_count, "blocks went uncounted");
    SAME(recovered.faults, 0);
    SAME(recovered.objects, verified.objects);
    SAME(recovered.blocks, verified.blocks);
    CHECK(!expect_right_or_damaged(store, scratch_path("recovered")), "the new store is damaged");
    EXPECT_STATUS(dab_recover(path, scratch_path("recovered"), NULL, NULL), DAB_EXISTS);
    EXPECT_STATUS(dab_recover(path, path, NULL, NULL), DAB_EXISTS);
    sample_free(store);
}

Test(calls, bad_arguments_and_other_files_are_refused) {
    const char *const path = scratch_path("store");
    const char *const new_path = scratch_path("new");
    EXPECT_STATUS(dab_verify(NULL, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_recover(path, NULL, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_verify(path, &(dab_check_options){0}, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_verify(path, NULL, &(dab_check_summary){0}), DAB_INVALID);
    EXPECT_STATUS(dab_verify(path, NULL, NULL), DAB_NO_STORE);
    EXPECT_STATUS(dab_recover(path, new_path, NULL, NULL), DAB_NO_STORE);
    uint8_t text[3 * FILE_PAGE_BYTES];
    file_image_write(&(file_image){memset(text, 'x', sizeof text), sizeof text}, path);
    EXPECT_STATUS(dab_verify(path, NULL, NULL), DAB_NOT_A_STORE);
    EXPECT_STATUS(dab_recover(path, new_path, NULL, NULL), DAB_NOT_A_STORE);
}

static bool stop_at_fault(void *context, const dab_fault *fault) {
    (void)fault;
    ++*(int *)context;
    return false;
}

static bool stop_at_progress(void *context, uint64_t done, uint64_t total) {
    CHECK(done > 0 && done <= total, "progress is out of range");
    ++*(int *)context;
    return false;
}

static size_t files_besides(const char *stem) {
    size_t count = 0;
    DIR *const folder = opendir(scratch_path("."));
    CHECK(folder, "cannot list the scratch folder");
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += strncmp(entry->d_name, stem, strlen(stem)) != 0 &&
                 strspn(entry->d_name, ".") != strlen(entry->d_name);
    closedir(folder);
    return count;
}

Test(calls, either_callback_cancels_and_no_file_is_left) {
    const char *const path = scratch_path("store");
    enum { BYTES = 200000 };
    uint8_t *const bytes = malloc(BYTES);
    rng r = seeded(1);
    CHECK(bytes, "out of memory");
    for (size_t i = 0; i < BYTES; i++)
        bytes[i] = (uint8_t)rng_next(&r);
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    OK(dab_blob_put(txn, "blob", bytes, BYTES));
    OK(dab_commit(txn));
    dab_close(store);
    free(bytes);
    const file_image image = file_image_read(path);
    image.bytes[image.size / 2 + 100] ^= 1;
    file_image_write(&image, path);
    free(image.bytes);

    int calls = 0;
    const dab_check_options both[] = {{sizeof *both, stop_at_fault, NULL, &calls},
                                      {sizeof *both, NULL, stop_at_progress, &calls}};
    for (size_t i = 0; i < 2; i++) {
        EXPECT_STATUS(dab_verify(path, &both[i], NULL), DAB_CANCELLED);
        EXPECT_STATUS(dab_recover(path, scratch_path("new"), &both[i], NULL), DAB_CANCELLED);
    }
    SAME(calls, 4);
    SAME(files_besides("store"), 0);
    EXPECT_STATUS(dab_verify(path, NULL, NULL), DAB_DAMAGED);
    expect_message("the first: page ");
}

Test(calls, an_open_writer_neither_blocks_them_nor_shows_through) {
    sample *const store = sample_make();
    const char *const path = scratch_path("sample");
    dab_store *const opened = open_store(path);
    OK(dab_drop(begin_write(opened), "dense"));
    SAME(run_verify(path)->count, 0);
    expect_exact_recovery(store, run_recover(path), &(page_set){0});
    dab_close(opened);
    sample_free(store);
}
