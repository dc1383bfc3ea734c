/* What a commit costs in syncs, what an opener costs after a crash, and how it tells a commit that
 * was cut short from one that was damaged later. */
#include "pages/io.h"
#include "pages/mmap/records.h"
#include "support/page_model.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { PAGE = DAB_DISK_PAGE_BYTES, MOST_WRITTEN = 16 };

static page_model model;
static uint64_t syncs;
static uint64_t bytes_read;
static bool loses_mirror; /* as a power cut does, just after a commit */
static bool was_synced;
static off_t written[MOST_WRITTEN]; /* the first pages since the count was cleared */
static size_t written_count;
static off_t bad_page;

static int on_sync(int descriptor) {
    (void)descriptor;
    syncs++;
    was_synced = true;
    return 0;
}

static ssize_t on_read(int descriptor, void *bytes, size_t count, off_t offset) {
    bytes_read += count;
    errno = EIO;
    return bad_page && offset == bad_page ? -1 : pread(descriptor, bytes, count, offset);
}

static ssize_t on_write(int descriptor, const struct iovec *parts, int count, off_t offset) {
    const bool is_meta = offset < DAB_META_PAGES * PAGE;
    if (is_meta && was_synced && loses_mirror)
        return PAGE;
    was_synced = false;
    for (off_t i = 0; i < count && !is_meta && written_count < MOST_WRITTEN; i++)
        written[written_count++] = offset + i * PAGE;
    return pwritev(descriptor, parts, count, offset);
}

static void watch(void) {
    static dab_io_table table;
    table = dab_system_io;
    table.sync = on_sync;
    table.read = on_read;
    table.write = on_write;
    dab_io = &table;
}

TestSuite(protocol, .init = watch, .timeout = 120);

static dab_pager *open_with(dab_durability durability) {
    dab_options options = DAB_OPTIONS_INIT;
    options.durability = durability;
    return pager_open(scratch_path("store"), options);
}

static dab_pager *open_filled(dab_durability durability) {
    dab_pager *const pager = open_with(durability);
    page_model_fill(&model, pager, MODEL_PAGES);
    syncs = 0;
    return pager;
}

static void touch(dab_pager *pager, uint32_t number) {
    dab_pages *const pages = pager_begin(pager, true);
    page_model_put(&model, pages, number);
    written_count = 0;
    OK(dab_pages_commit(pages));
}

static void flip_a_bit(off_t offset) {
    const int file = open(scratch_path("store"), O_RDWR);
    uint8_t byte;
    SAME(pread(file, &byte, 1, offset), 1);
    byte ^= 1;
    SAME(pwrite(file, &byte, 1, offset), 1);
    close(file);
}

/* Fails the test on a wrong page, and counts the refused ones. */
static uint32_t read_as_newcomer(const page_model *expected) {
    dab_pager *const pager =
        pager_open(scratch_path("store"), (dab_options){.mode = DAB_OPEN_READ_ONLY});
    dab_pages *const pages = pager_begin(pager, false);
    const uint32_t refused = page_model_compare(expected, pages);
    dab_pages_abort(pages);
    dab_pager_close(pager);
    return refused;
}

Test(protocol, a_small_commit_syncs_once_and_a_large_one_twice) {
    dab_pager *const pager = open_filled(DAB_DURABLE);
    for (uint32_t commit = 1; commit <= 20; commit++) {
        touch(pager, 70 * commit);
        SAME(syncs, commit);
    }
    page_model_fill(&model, pager, MODEL_PAGES);
    SAME(syncs, 22);
    dab_pager_close(pager);
}

Test(protocol, unsynced_commits_are_seen_at_once_and_sync_only_to_bound_their_pending_pages) {
    dab_pager *const pager = open_filled(DAB_SYNC_LATER);
    dab_pager *const other = open_with(DAB_SYNC_LATER);
    for (uint32_t commit = 0; commit < 600; commit++) {
        touch(commit % 3 ? pager : other, commit);
        CHECK(syncs <= commit / 25, "%" PRIu64 " syncs for %u commits", syncs, commit);
        if (commit % 100 == 7)
            SAME(read_as_newcomer(&model), 0);
    }
    const dab_pages_usage usage = pager_usage(pager);
    CHECK(usage.file_bytes - usage.live_bytes < 300 * PAGE, "the file keeps growing");
    syncs = 0;
    OK(dab_pager_sync(other));
    SAME(syncs, 1);
    SAME(pager_usage(pager).commit_id, usage.commit_id);
    dab_pager_close(other);
    dab_pager_close(pager);
    page_model_verify(&model, scratch_path("store"));
}

Test(protocol, damage_to_any_page_of_a_whole_commit_is_reported) {
    const dab_durability durabilities[] = {DAB_DURABLE, DAB_SYNC_LATER, DAB_NO_SYNC};
    dab_pager_close(open_filled(DAB_DURABLE));
    for (size_t i = 0; i < 3; i++) {
        dab_pager *const pager = open_with(durabilities[i]);
        touch(pager, 5);
        if (durabilities[i] == DAB_SYNC_LATER)
            OK(dab_pager_sync(pager));
        dab_pager_close(pager);
        SAME(written_count, 3);
        for (size_t page = 0; page < written_count; page++) {
            flip_a_bit(written[page]);
            CHECK(read_as_newcomer(&model) > 0, "the damage went unnoticed");
            SAME(page_model_inspect(&model, scratch_path("store")).fault_count, 1);
            flip_a_bit(written[page]);
        }
    }
}

/* Leaves a durable commit without its mirror, and gives the content before it. */
static page_model commit_and_crash(void) {
    dab_pager *const pager = open_filled(DAB_DURABLE);
    const page_model before = model;
    loses_mirror = true;
    touch(pager, 5);
    loses_mirror = false;
    dab_pager_close(pager);
    return before;
}

Test(protocol, an_opener_after_a_crash_reads_only_what_the_last_commit_changed) {
    commit_and_crash();
    bytes_read = 0;
    dab_pager *const pager = open_with(DAB_DURABLE);
    /* The head, the meta pages twice, three new pages and two old ones. */
    SAME(bytes_read, (1 + 2 * 2 + 3 + 2) * PAGE);
    bytes_read = 0;
    page_model_expect(&model, pager);
    SAME(bytes_read, 2 * 2 * PAGE);
    dab_pager_close(pager);
}

Test(protocol, a_commit_that_lacks_a_page_is_passed_over_until_a_writer_has_found_it_whole) {
    const page_model before = commit_and_crash();
    for (size_t page = 0; page < written_count; page++) {
        flip_a_bit(written[page]);
        SAME(read_as_newcomer(&before), 0);
        page_model_verify(&before, scratch_path("store"));
        flip_a_bit(written[page]);
    }
    dab_pager *const pager = open_with(DAB_DURABLE);
    dab_pages_abort(pager_begin(pager, true));
    dab_pager_close(pager);
    flip_a_bit(written[0]);
    SAME(read_as_newcomer(&model), 1);
}

Test(protocol, a_page_that_cannot_be_read_is_not_taken_for_one_that_never_arrived) {
    commit_and_crash();
    bad_page = written[0];
    const dab_options options = {.mode = DAB_OPEN_EXISTING, .write_budget_mib = 1};
    EXPECT_STATUS(dab_pager_open(scratch_path("store"), &options, NULL, &(dab_pager *){0}), DAB_IO);
    SAME(page_model_inspect(&model, scratch_path("store")).lost_pages, 1);
}

static dab_meta newest_meta(void) {
    dab_file file;
    dab_records records;
    OK(dab_file_open(&file, scratch_path("store"), O_RDONLY));
    OK(dab_records_read(&file, &records));
    dab_file_close(&file);
    return dab_records_newest(&records, UINT64_MAX)->meta;
}

Test(protocol, damage_to_an_old_node_of_the_free_list_does_not_undo_the_last_commit) {
    dab_pager *const pager = open_filled(DAB_DURABLE);
    dab_pages *const reader = pager_begin(pager, false);
    for (uint32_t number = 0; newest_meta().free_list_pages < 2; number += 2)
        touch(pager, number);
    loses_mirror = true;
    touch(pager, 1);
    dab_pages_abort(reader);
    dab_pager_close(pager);
    uint8_t front[PAGE];
    const int file = open(scratch_path("store"), O_RDONLY);
    SAME(pread(file, front, PAGE, (off_t)newest_meta().free_list.physical * PAGE), PAGE);
    close(file);
    flip_a_bit((off_t)dab_free_node_next(front).physical * PAGE);
    SAME(read_as_newcomer(&model), 0);
}

/* The first unsynced commit appends its pages, and the second frees them. */
Test(protocol, a_commit_is_passed_over_if_the_file_lacks_only_free_pages_of_it) {
    dab_pager *const pager = open_with(DAB_SYNC_LATER);
    const page_model before = model;
    touch(pager, 0);
    dab_pages *const pages = pager_begin(pager, true);
    page_model_drop(&model, pages, 0);
    pages->root[DAB_ROOT_BYTES - 1] = 1;
    OK(dab_pages_commit(pages));
    dab_pager_close(pager);
    SAME(truncate(scratch_path("store"), DAB_META_PAGES * PAGE), 0);
    page_model_verify(&before, scratch_path("store"));
}

/* A reader can meet a record while it is written. */
Test(protocol, a_torn_record_of_an_unsynced_commit_leaves_the_one_before_it_in_sight) {
    dab_pager *const pager = open_filled(DAB_SYNC_LATER);
    touch(pager, 1);
    const page_model before = model;
    touch(pager, 2);
    dab_pager_close(pager);
    const off_t sector = 1 + (off_t)(newest_meta().commit % 2);
    for (off_t page = 0; page < DAB_META_PAGES; page++)
        flip_a_bit(page * PAGE + sector * DAB_META_BYTES + 99);
    SAME(read_as_newcomer(&before), 0);
    SAME(page_model_inspect(&before, scratch_path("store")).fault_count, 2);
    dab_pager *const mender = open_with(DAB_SYNC_LATER);
    dab_pages_abort(pager_begin(mender, true));
    dab_pager_close(mender);
    page_model_verify(&before, scratch_path("store"));
}
