/* A file stays near its content without compaction. */
#include "pages/mmap/format.h"
#include "support/page_model.h"

#include <fcntl.h>
#include <unistd.h>

TestSuite(shrink, .timeout = 120);

static page_model model;

static dab_pager *open_filled(dab_durability durability) {
    dab_options options = test_options();
    options.durability = durability;
    options.write_budget_mib = 128;
    unlink(scratch_path("store"));
    model = (page_model){0};
    dab_pager *const pager = pager_open(scratch_path("store"), options);
    page_model_fill(&model, pager, MODEL_PAGES);
    return pager;
}

static uint64_t free_pages(dab_pager *pager) {
    const dab_pages_usage usage = pager_usage(pager);
    return (usage.file_bytes - usage.live_bytes) / DAB_DISK_PAGE_BYTES;
}

static void finish(dab_pager *pager) {
    dab_pager_close(pager);
    page_model_verify(&model, scratch_path("store"));
}

/* Drops the pages in [first, end). */
static void drop(dab_pager *pager, uint32_t first, uint32_t end) {
    dab_pages *const pages = pager_begin(pager, true);
    for (uint32_t number = first; number < end; number++)
        page_model_drop(&model, pages, number);
    OK(dab_pages_commit(pages));
}

static void touch(dab_pager *pager, uint32_t number, int times) {
    while (times--) {
        dab_pages *const pages = pager_begin(pager, true);
        page_model_put(&model, pages, number);
        OK(dab_pages_commit(pages));
    }
}

/* The largest commits replace a third of the pages, so two copies of them exceed the bound. */
Test(shrink, steady_commits_keep_the_file_within_three_tenths_of_its_content) {
    rng r = seeded(1);
    const uint32_t sizes[] = {1, 70, 200, 400, 600, 0};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        dab_pager *const pager = open_filled(DAB_NO_SYNC);
        for (int commit = 0; commit < 30; commit++) {
            const uint32_t count = sizes[i] ? sizes[i] : 1 + (uint32_t)rng_below(&r, 600);
            page_model_scatter(&model, pager, &r, count, MODEL_PAGES);
            const dab_pages_usage usage = pager_usage(pager);
            CHECK(10 * usage.file_bytes <= 13 * usage.live_bytes,
                  "%" PRIu64 " bytes for %" PRIu64 " after %u pages", usage.file_bytes,
                  usage.live_bytes, count);
        }
        finish(pager);
    }
}

Test(shrink, later_commits_cut_off_a_free_tail_even_if_it_is_a_small_share) {
    dab_pager *const pager = open_filled(DAB_NO_SYNC);
    drop(pager, MODEL_PAGES - 200, MODEL_PAGES);
    touch(pager, 0, 3);
    CHECK(free_pages(pager) < 20, "%" PRIu64 " pages are free", free_pages(pager));
    finish(pager);
}

Test(shrink, later_commits_move_what_is_left_at_the_end_a_little_at_a_time) {
    const dab_durability durabilities[] = {DAB_NO_SYNC, DAB_DURABLE, DAB_SYNC_LATER};
    for (size_t i = 0; i < 3; i++) {
        dab_pager *const pager = open_filled(durabilities[i]);
        drop(pager, 0, MODEL_PAGES - 400);
        touch(pager, MODEL_PAGES - 1, 2);
        CHECK(free_pages(pager) > 800, "two commits have moved everything");
        touch(pager, MODEL_PAGES - 1, 8);
        const uint64_t reserve = durabilities[i] == DAB_SYNC_LATER ? 256 : 0;
        CHECK(free_pages(pager) < reserve + 140, "%" PRIu64 " pages are free", free_pages(pager));
        finish(pager);
    }
}

Test(shrink, a_reader_keeps_the_tail_until_it_ends) {
    dab_pager *const pager = open_filled(DAB_NO_SYNC);
    drop(pager, 0, MODEL_PAGES - 100);
    const page_model held = model;
    dab_pages *const reader = pager_begin(pager, false);
    touch(pager, MODEL_PAGES - 1, 10);
    SAME(page_model_compare(&held, reader), 0);
    dab_pages_abort(reader);
    touch(pager, MODEL_PAGES - 1, 4);
    CHECK(free_pages(pager) < 64, "%" PRIu64 " pages are free", free_pages(pager));
    finish(pager);
}

Test(shrink, a_damaged_page_at_the_end_stays_there_and_fails_no_other_commit) {
    dab_pager *const pager = open_filled(DAB_NO_SYNC);
    drop(pager, 0, MODEL_PAGES - 100);
    const int file = open(scratch_path("store"), O_WRONLY);
    SAME(pwrite(file, "damage", 6, (off_t)(MODEL_PAGES - 50) * DAB_DISK_PAGE_BYTES), 6);
    close(file);
    touch(pager, MODEL_PAGES - 1, 5);
    dab_pager_close(pager);
    SAME(page_model_inspect(&model, scratch_path("store")).lost_pages, 1);
}

Test(shrink, a_commit_gives_back_what_a_killed_writer_left_past_the_end) {
    dab_pager *const pager = open_filled(DAB_NO_SYNC);
    SAME(truncate(scratch_path("store"), (off_t)2 * MODEL_PAGES * DAB_DISK_PAGE_BYTES), 0);
    touch(pager, 0, 1);
    CHECK(free_pages(pager) < 20, "%" PRIu64 " pages are free", free_pages(pager));
    finish(pager);
}

Test(shrink, a_large_transaction_beside_a_reader_adds_one_copy_however_often_it_offloads) {
    rng r = seeded(2);
    dab_pager_close(open_filled(DAB_NO_SYNC));
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    const uint64_t before = pager_usage(pager).file_bytes;
    dab_pages *const reader = pager_begin(pager, false);
    page_model_scatter(&model, pager, &r, 6 * MODEL_PAGES, MODEL_PAGES);
    CHECK(10 * pager_usage(pager).file_bytes <= 23 * before, "%" PRIu64 " bytes after %" PRIu64,
          pager_usage(pager).file_bytes, before);
    dab_pages_abort(reader);
    finish(pager);
}
