/* How much of the file the mmap backend uses, and how much of it a transaction touches. */
#include "pages/io.h"
#include "pages/mmap/txn.h"
#include "support/page_model.h"

#include <errno.h>
#include <unistd.h>

TestSuite(space, .timeout = 120);

static uint64_t writes;
static uint64_t pages_written;
static uint64_t data_pages_written;
static uint64_t failing_write; /* counted from 1 */

static ssize_t counted_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    if (++writes == failing_write) {
        errno = ENOSPC;
        return -1;
    }
    pages_written += (uint64_t)count;
    for (int i = 0; i < count; i++)
        data_pages_written += dab_trailer_load(parts[i].iov_base).name.role == DAB_ROLE_DATA;
    return dab_system_io.write(descriptor, parts, count, offset);
}

static void count_writes(void) {
    static dab_io_table counting;
    counting = dab_system_io;
    counting.write = counted_write;
    dab_io = &counting;
    writes = pages_written = data_pages_written = 0;
}

static dab_pager *open_store(void) {
    return pager_open(scratch_path("store"), test_options());
}

static uint64_t file_pages(dab_pager *pager) {
    return pager_usage(pager).file_bytes / DAB_DISK_PAGE_BYTES;
}

static uint64_t pages_needed(uint64_t count) {
    const uint64_t leaves = (count + DAB_TABLE_FANOUT - 1) / DAB_TABLE_FANOUT;
    return DAB_META_PAGES + count + leaves + (leaves > 1);
}

static void finish(const page_model *model, dab_pager *pager) {
    dab_pager_close(pager);
    page_model_verify(model, scratch_path("store"));
}

Test(space, a_new_store_has_only_its_meta_pages_table_and_content) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    SAME(file_pages(pager), DAB_META_PAGES);
    page_model_fill(&model, pager, MODEL_PAGES);
    SAME(file_pages(pager), pages_needed(MODEL_PAGES));
    SAME(pager_usage(pager).live_bytes, pager_usage(pager).file_bytes);
    finish(&model, pager);
}

Test(space, a_transaction_offloads_within_its_budget_and_an_abort_gives_the_space_back) {
    page_model model = {0};
    page_model draft = {0};
    dab_pager *const pager = open_store();
    dab_pages *const pages = pager_begin(pager, true);
    count_writes();
    for (uint32_t number = 0; number < MODEL_PAGES; number++) {
        page_model_put(&draft, pages, number);
        CHECK((number + 1 - data_pages_written) * DAB_DISK_PAGE_BYTES <= 1 << 19,
              "over the budget");
    }
    for (uint32_t number = 0; number < MODEL_PAGES; number++)
        page_model_put(&draft, pages, number);
    const uint64_t full_leaves = MODEL_PAGES / DAB_TABLE_FANOUT; /* which offload too */
    CHECK(file_pages(pager) <= DAB_META_PAGES + MODEL_PAGES + full_leaves,
          "offloaded pages were not reused");
    dab_pages_abort(pages);
    SAME(file_pages(pager), DAB_META_PAGES);
    finish(&model, pager);
}

static dab_pager *open_with_a_large_budget(void) {
    dab_options options = test_options();
    options.write_budget_mib = 128;
    return pager_open(scratch_path("store"), options);
}

Test(space, an_import_offloads_early_and_leaves_no_free_pages) {
    page_model model = {0};
    dab_pager *const pager = open_with_a_large_budget();
    dab_pages *const pages = pager_begin(pager, true);
    count_writes();
    for (uint32_t number = 0; number < MODEL_PAGES; number++) {
        page_model_put(&model, pages, number);
        page_model_put(&model, pages, number % 12); /* as an index is */
        CHECK(number < data_pages_written + 256, "%" PRIu64 " of %u written", data_pages_written,
              number);
    }
    OK(dab_pages_commit(pages));
    SAME(file_pages(pager), pages_needed(MODEL_PAGES));
    finish(&model, pager);
}

static uint32_t table_copies(const dab_pages *pages) {
    return ((const dab_mmap_txn *)pages)->table.copies;
}

Test(space, finished_table_leaves_leave_memory_and_can_still_change) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    dab_pages *const pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < MODEL_PAGES; number++) {
        page_model_put(&model, pages, number);
        CHECK(table_copies(pages) <= 3, "%u nodes at page %u", table_copies(pages), number);
    }
    for (uint32_t i = 0; i < 2 * MODEL_PAGES; i++)
        page_model_put(&model, pages, i % MODEL_PAGES);
    page_model_drop(&model, pages, DAB_TABLE_FANOUT + 1);
    SAME(page_model_compare(&model, pages), 0);
    OK(dab_pages_commit(pages));
    /* The places of the pages that were written again, and of their leaves, were taken again. */
    CHECK(file_pages(pager) <= pages_needed(MODEL_PAGES), "%" PRIu64, file_pages(pager));
    finish(&model, pager);
}

Test(space, a_snapshot_outlives_a_writer_that_replaces_every_page_twice) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, MODEL_PAGES);
    const page_model before = model;
    dab_pages *const reader = pager_begin(pager, false);
    dab_pages *const writer = pager_begin(pager, true);
    for (uint32_t i = 0; i < 2 * MODEL_PAGES; i++)
        page_model_put(&model, writer, i % MODEL_PAGES);
    OK(dab_pages_commit(writer));
    SAME(page_model_compare(&before, reader), 0);
    dab_pages_abort(reader);
    finish(&model, pager);
}

static dab_status import_zeros(dab_pager *pager, uint32_t first, uint32_t stop) {
    dab_pages *const pages = pager_begin(pager, true);
    dab_status status = DAB_OK;
    for (uint32_t number = first; number < stop && status == DAB_OK; number++) {
        uint8_t *payload;
        OK(dab_pages_create(pages, number, &payload));
        status = dab_pages_offload(pages);
    }
    dab_pages_abort(pages);
    return status;
}

Test(space, any_write_of_a_long_import_may_fail) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, 10);
    count_writes();
    OK(import_zeros(pager, 10, MODEL_PAGES));
    for (failing_write = writes; failing_write; failing_write--) {
        writes = 0;
        EXPECT_STATUS(import_zeros(pager, 10, MODEL_PAGES), DAB_NO_SPACE);
        page_model_expect(&model, pager);
    }
    finish(&model, pager);
}

Test(space, pages_that_change_in_every_small_commit_go_out_in_one_run) {
    enum { COMMITS = 500, RESTLESS = 4, META_WRITES = 2 };
    rng r = seeded(4);
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, MODEL_PAGES);
    count_writes();
    for (int commit = 0; commit < COMMITS; commit++) {
        dab_pages *const pages = pager_begin(pager, true);
        for (uint32_t number = 0; number < RESTLESS; number++)
            page_model_put(&model, pages, number);
        page_model_put(&model, pages, (uint32_t)rng_below(&r, MODEL_PAGES));
        OK(dab_pages_commit(pages));
    }
    /* A write for the run, one for the other page, and one to spare. Page by page it takes 7. */
    CHECK(writes < COMMITS * (META_WRITES + 3), "%" PRIu64 " writes", writes);
    CHECK(file_pages(pager) < pages_needed(MODEL_PAGES) + 40, "%" PRIu64, file_pages(pager));
    finish(&model, pager);
}

Test(space, a_commit_without_changes_writes_nothing) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, 3);
    count_writes();
    OK(dab_pages_commit(pager_begin(pager, true)));
    SAME(writes, 0);
    finish(&model, pager);
}

/* Filling every hole would take about nine writes for ten pages. */
Test(space, scattered_changes_spend_the_slack_on_longer_writes) {
    rng r = seeded(2);
    page_model model = {0};
    dab_pager *const pager = open_with_a_large_budget();
    page_model_fill(&model, pager, MODEL_PAGES);
    count_writes();
    for (int round = 0; round < 60; round++)
        page_model_scatter(&model, pager, &r, MODEL_PAGES / 20, MODEL_PAGES);
    CHECK(writes * 3 < pages_written * 2, "%" PRIu64 " writes for %" PRIu64, writes, pages_written);
    finish(&model, pager);
}

Test(space, an_old_reader_pins_pages_but_makes_no_commit_larger) {
    rng r = seeded(3);
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, 500);
    const page_model held = model;
    dab_pages *const reader = pager_begin(pager, false);
    for (int round = 0; round < 1000; round++) {
        count_writes();
        page_model_scatter(&model, pager, &r, 2, 500);
        /* Two pages, three of the table, two of the free list and two meta pages. */
        CHECK(pages_written <= 9, "%" PRIu64 " pages in commit %d", pages_written, round);
    }
    const dab_pages_usage pinned = pager_usage(pager);
    SAME(pinned.oldest_reader, 1);
    SAME(pinned.pinned_bytes, pinned.file_bytes - pinned.live_bytes);
    SAME(page_model_compare(&held, reader), 0);
    dab_pages_abort(reader);
    SAME(pager_usage(pager).pinned_bytes, 0);
    for (int round = 0; round < 20; round++)
        page_model_fill(&model, pager, 500);
    CHECK(file_pages(pager) < 2 * pages_needed(500) + 10, "%" PRIu64, file_pages(pager));
    finish(&model, pager);
}

Test(space, shrinking_leaves_no_free_page) {
    rng r = seeded(4);
    for (uint32_t count = 0; count < MODEL_PAGES; count = 2 * count + 1 + count % 7) {
        page_model model = {0};
        dab_pager *const pager = open_store();
        page_model_fill(&model, pager, MODEL_PAGES);
        for (int round = 0; round < 10; round++)
            page_model_scatter(&model, pager, &r, (uint32_t)rng_below(&r, 500), MODEL_PAGES);
        dab_pages *const pages = pager_begin(pager, true);
        for (uint32_t number = count; number < MODEL_PAGES; number++)
            page_model_drop(&model, pages, number);
        OK(dab_pages_commit(pages));
        OK(dab_pager_shrink(pager));
        SAME(file_pages(pager), pages_needed(count));
        finish(&model, pager);
        SAME(unlink(scratch_path("store")), 0);
    }
}

Test(space, shrinking_spares_what_a_reader_holds) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, 400);
    page_model_fill(&model, pager, 400);
    const page_model held = model;
    dab_pager *const other = open_store();
    dab_pages *const reader = pager_begin(other, false);
    OK(dab_pager_shrink(pager));
    SAME(page_model_compare(&held, reader), 0);
    dab_pages_abort(reader);
    OK(dab_pager_shrink(pager));
    SAME(file_pages(other), pages_needed(400));
    page_model_expect(&model, other);
    dab_pager_close(other);
    finish(&model, pager);
}

Test(space, the_table_grows_and_shrinks_by_several_levels_at_once) {
    enum { FAR = DAB_TABLE_FANOUT * DAB_TABLE_FANOUT + 7 };
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, 2);
    uint8_t *payload = NULL;
    const uint8_t *seen = NULL;
    dab_pages *pages = pager_begin(pager, true);
    OK(dab_pages_create(pages, FAR, &payload));
    payload[9] = 9;
    OK(dab_pages_commit(pages));
    page_model_verify(&model, scratch_path("store"));
    pages = pager_begin(pager, true);
    SAME(pages->seen_count, FAR + 1);
    OK(dab_pages_read(pages, FAR, &seen));
    SAME(seen[9], 9);
    OK(dab_pages_drop(pages, FAR));
    OK(dab_pages_commit(pages));
    SAME(pager_usage(pager).live_bytes, pages_needed(2) * DAB_DISK_PAGE_BYTES);
    finish(&model, pager);
}

Test(space, pages_are_looked_up_once_while_the_commit_stays_the_same) {
    page_model model = {0};
    dab_pager *const pager = open_store();
    page_model_fill(&model, pager, MODEL_PAGES);
    for (uint64_t round = 0; round < 2; round++) {
        dab_pages *const pages = pager_begin(pager, false);
        const uint8_t *payload = NULL;
        dab_pages_usage usage;
        OK(dab_pages_read(pages, 777, &payload));
        OK(dab_pages_measure(pages, &usage));
        SAME(usage.pages_touched, 1 - round);
        dab_pages_abort(pages);
    }
    finish(&model, pager);
}
