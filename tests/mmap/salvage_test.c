/* Damage below the page line: what opening notices, and what inspection names and saves. */
#include "pages/io.h"
#include "pages/mmap/format.h"
#include "support/page_model.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { PAGE = DAB_DISK_PAGE_BYTES, COUNT = DAB_TABLE_FANOUT + 20 };

static page_model model;
static int file;
static uint8_t *older; /* the file a few commits ago */
static uint8_t *sound;
static uint32_t page_count;
static dab_meta meta;

static uint8_t *read_file(void) {
    uint8_t *const bytes = calloc(4 * COUNT, PAGE);
    CHECK(bytes, "out of memory");
    page_count = (uint32_t)(pread(file, bytes, (size_t)4 * COUNT * PAGE, 0) / PAGE);
    return bytes;
}

/* A store with a table of two levels, free-list pages, dropped pages, old versions of pages, and
 * the leavings of an aborted transaction. */
static void build(void) {
    rng r = seeded(5);
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    file = open(scratch_path("store"), O_RDWR);
    page_model_fill(&model, pager, COUNT);
    page_model_scatter(&model, pager, &r, 250, COUNT);
    older = read_file();
    page_model_scatter(&model, pager, &r, 200, COUNT);
    page_model aborted = model;
    dab_pages *pages = pager_begin(pager, true);
    for (uint32_t number = COUNT - 140; number < COUNT; number++)
        page_model_put(&aborted, pages, number);
    dab_pages_abort(pages);
    pages = pager_begin(pager, true);
    page_model_drop(&model, pages, 5);
    page_model_drop(&model, pages, COUNT - 5);
    OK(dab_pages_commit(pages));
    dab_pager_close(pager);
    sound = read_file();
    SAME(dab_meta_load(sound, &meta), DAB_META_SOUND);
    CHECK(meta.free_list_pages, "the free list has no page");
}

static void demolish(void) {
    free(older);
    free(sound);
    close(file);
}

TestSuite(salvage, .init = build, .fini = demolish, .timeout = 120);

static const uint8_t zeros[PAGE];

static const uint8_t *page_of(const uint8_t *image, uint32_t physical) {
    return image + (size_t)physical * PAGE;
}

static void put(uint32_t physical, const uint8_t *page) {
    SAME(pwrite(file, page, PAGE, (off_t)physical * PAGE), PAGE);
}

static uint32_t leaf(uint32_t slot) {
    return dab_link_load(page_of(sound, meta.table.physical), slot).physical;
}

static uint32_t place_of(uint32_t number) {
    return dab_link_load(page_of(sound, leaf(number / DAB_TABLE_FANOUT)), number % DAB_TABLE_FANOUT)
        .physical;
}

static inspection inspect(void) {
    return page_model_inspect(&model, scratch_path("store"));
}

static dab_status try_open(void) {
    const dab_options options = {.mode = DAB_OPEN_EXISTING, .write_budget_mib = 1};
    dab_pager *pager = NULL;
    const dab_status status = dab_pager_open(scratch_path("store"), &options, NULL, &pager);
    dab_pager_close(pager);
    return status;
}

/* How many pages an ordinary reader is refused. */
static uint32_t read_all(void) {
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    dab_pages *const pages = pager_begin(pager, false);
    const uint32_t refused = page_model_compare(&model, pages);
    dab_pages_abort(pages);
    dab_pager_close(pager);
    return refused;
}

static void expect_harm(uint32_t physical, dab_page_fault_kind kind, uint32_t logical) {
    uint8_t flipped[PAGE];
    memcpy(flipped, page_of(sound, physical), PAGE);
    flipped[physical * 37 % PAGE] ^= 4;
    const uint8_t *const harms[] = {zeros, flipped, page_of(older, physical)};
    for (size_t i = 0; i < 3; i++) {
        if (memcmp(harms[i], page_of(sound, physical), PAGE) == 0)
            continue;
        put(physical, harms[i]);
        const inspection found = inspect();
        SAME(found.fault_count, 1);
        SAME(found.faults[0].kind, kind);
        SAME(found.faults[0].physical, physical);
        SAME(found.faults[0].logical, logical);
        SAME(found.lost_pages, kind == DAB_FAULT_DATA);
        SAME(read_all() > 0, kind == DAB_FAULT_DATA || kind == DAB_FAULT_TABLE);
    }
    put(physical, page_of(sound, physical));
}

Test(salvage, losing_a_page_of_derived_data_loses_nothing) {
    expect_harm(0, DAB_FAULT_META, DAB_NO_LOGICAL_PAGE);
    expect_harm(1, DAB_FAULT_META, DAB_NO_LOGICAL_PAGE);
    expect_harm(meta.table.physical, DAB_FAULT_TABLE, DAB_NO_LOGICAL_PAGE);
    expect_harm(leaf(0), DAB_FAULT_TABLE, DAB_NO_LOGICAL_PAGE);
    expect_harm(leaf(1), DAB_FAULT_TABLE, DAB_NO_LOGICAL_PAGE);
    expect_harm(meta.free_list.physical, DAB_FAULT_FREE_LIST, DAB_NO_LOGICAL_PAGE);
}

Test(salvage, losing_a_data_page_loses_that_page_alone) {
    for (uint32_t number = 0; number < COUNT; number += 7)
        expect_harm(place_of(number), DAB_FAULT_DATA, number);
}

Test(salvage, a_lost_table_and_a_lost_page_under_it_spare_the_others) {
    put(leaf(0), zeros);
    put(place_of(9), zeros);
    /* Page 5 was dropped, but that can no longer be told. */
    SAME(inspect().lost_pages, 2);
}

Test(salvage, an_old_version_under_a_lost_table_is_not_passed_off) {
    uint8_t stale[PAGE];
    memcpy(stale, page_of(sound, place_of(9)), PAGE);
    stale[99] ^= 1;
    dab_page_seal(stale, (dab_page_name){.role = DAB_ROLE_DATA, .number = 9}, 1);
    put(place_of(9), stale);
    put(leaf(0), zeros);
    SAME(inspect().lost_pages, DAB_TABLE_FANOUT);
}

Test(salvage, without_the_free_list_an_aborted_version_is_not_passed_off) {
    put(meta.free_list.physical, zeros);
    put(leaf(1), zeros);
    SAME(inspect().lost_pages, COUNT - DAB_TABLE_FANOUT);
}

static off_t bad_sector;

static ssize_t read_around(int descriptor, void *bytes, size_t count, off_t offset) {
    errno = EIO;
    return offset <= bad_sector && bad_sector < offset + (off_t)count
               ? -1
               : dab_system_io.read(descriptor, bytes, count, offset);
}

Test(salvage, an_unreadable_page_is_a_fault_like_any_other) {
    dab_io_table failing = dab_system_io;
    failing.read = read_around;
    dab_io = &failing;
    const uint32_t places[] = {0, 1, leaf(0), place_of(0)};
    for (size_t i = 0; i < 4; i++) {
        bad_sector = (off_t)places[i] * PAGE;
        const inspection found = inspect();
        SAME(found.fault_count, 1);
        SAME(found.faults[0].physical, places[i]);
        SAME(found.lost_pages, i == 3);
    }
    dab_io = &dab_system_io;
}

Test(salvage, every_truncation_is_named_and_gives_no_wrong_page) {
    for (off_t bytes = (off_t)meta.page_count * PAGE - 1; bytes >= DAB_META_BYTES; bytes -= 4001) {
        SAME(ftruncate(file, bytes), 0);
        EXPECT_STATUS(try_open(), DAB_DAMAGED);
        const inspection found = inspect();
        const dab_page_fault *const fault = &found.faults[found.faults[0].kind == DAB_FAULT_META];
        SAME(fault->kind, DAB_FAULT_TRUNCATED);
        CHECK(bytes < PAGE || fault->physical == (uint64_t)bytes / PAGE, "the cut is misplaced");
    }
}

Test(salvage, a_truncated_import_keeps_all_that_is_left) {
    SAME(unlink(scratch_path("store")), 0);
    model = (page_model){0};
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    page_model_fill(&model, pager, COUNT);
    SAME(truncate(scratch_path("store"), (off_t)(DAB_META_PAGES + 100) * PAGE), 0);
    EXPECT_STATUS(dab_pages_begin(pager, false, &(dab_pages *){0}), DAB_DAMAGED);
    dab_pager_close(pager);
    SAME(inspect().lost_pages, COUNT - 100);
}

static void put_meta(const dab_meta *forged) {
    uint8_t page[PAGE] = {0};
    dab_meta_store(page, forged);
    put(0, page);
    put(1, page);
}

Test(salvage, a_page_that_is_not_owned_exactly_once_is_named) {
    dab_meta forged = meta;
    forged.free_pages -= forged.extents[--forged.extent_count].count;
    put_meta(&forged);
    inspection found = inspect();
    SAME(found.fault_count, meta.extents[forged.extent_count].count);
    SAME(found.faults[0].kind, DAB_FAULT_OWNERSHIP);
    SAME(found.faults[0].physical, meta.extents[forged.extent_count].first);
    forged.extents[forged.extent_count++] = (dab_extent){place_of(3), 1, 0};
    put_meta(&forged);
    found = inspect();
    SAME(found.faults[0].kind, DAB_FAULT_OWNERSHIP);
    SAME(found.faults[0].physical, place_of(3));
    SAME(found.lost_pages, 0);
}

Test(salvage, a_wrong_count_of_free_pages_is_named) {
    dab_meta forged = meta;
    forged.free_pages--;
    put_meta(&forged);
    const inspection found = inspect();
    SAME(found.fault_count, 1);
    SAME(found.faults[0].kind, DAB_FAULT_META);
}

static void expect_first_fault(const dab_meta *forged, dab_page_fault_kind kind) {
    put_meta(forged);
    const inspection found = inspect();
    CHECK(found.fault_count, "the record passes");
    SAME(found.faults[0].kind, kind);
}

Test(salvage, a_record_that_contradicts_its_pages_is_named) {
    dab_meta forged = meta;
    forged.digest++;
    expect_first_fault(&forged, DAB_FAULT_META);
    forged = meta;
    forged.extents[0].freed_by = meta.commit + 1;
    expect_first_fault(&forged, DAB_FAULT_FREE_LIST);
    forged = meta;
    forged.logical_count--;
    model.versions[forged.logical_count] = 0;
    expect_first_fault(&forged, DAB_FAULT_TABLE);
}

Test(salvage, two_records_of_one_commit_that_differ_are_named) {
    uint8_t page[PAGE] = {0};
    dab_meta forged = meta;
    forged.free_pages--;
    dab_meta_store(page, &forged);
    put(1, page);
    const inspection found = inspect();
    CHECK(found.fault_count, "the records pass");
    SAME(found.faults[0].kind, DAB_FAULT_META);
    SAME(found.faults[0].physical, 1);
}

/* The commit fails, and the last one stays whole. */
static void expect_commit_refused(const dab_meta *forged, dab_status status) {
    put_meta(forged);
    dab_pager *const pager = pager_open(scratch_path("store"), test_options());
    dab_pages *const pages = pager_begin(pager, true);
    page_model refused = model;
    page_model_put(&refused, pages, 0);
    EXPECT_STATUS(dab_pages_commit(pages), status);
    dab_pager_close(pager);
    SAME(read_all(), 0);
}

Test(salvage, a_writer_refuses_a_free_list_that_it_cannot_trust) {
    dab_meta forged = meta;
    forged.extents[0].freed_by = 0;
    forged.extents[1] = forged.extents[0];
    expect_commit_refused(&forged, DAB_DAMAGED);
    forged = meta;
    forged.free_list.physical = meta.page_count + 1000;
    expect_commit_refused(&forged, DAB_DAMAGED);
}

Test(salvage, the_last_commit_number_is_a_limit) {
    dab_meta forged = meta;
    forged.commit = DAB_MAX_COMMIT;
    expect_commit_refused(&forged, DAB_LIMIT);
}

Test(salvage, a_record_with_free_pages_outside_the_file_is_damaged) {
    dab_meta forged = meta;
    forged.extents[0].first = meta.page_count;
    put_meta(&forged);
    EXPECT_STATUS(try_open(), DAB_DAMAGED);
}

Test(salvage, the_next_writer_mends_a_meta_page) {
    for (uint32_t physical = 0; physical < DAB_META_PAGES; physical++) {
        put(physical, zeros);
        dab_pager *const pager = pager_open(scratch_path("store"), test_options());
        dab_pages_abort(pager_begin(pager, true));
        dab_pager_close(pager);
        page_model_verify(&model, scratch_path("store"));
    }
}

Test(salvage, a_later_format_is_refused_by_its_version_and_two_bad_copies_as_damage) {
    enum { VERSION_AT = 8, COMMIT_AT = 16 };
    for (int physical = 0; physical < DAB_META_PAGES; physical++)
        SAME(pwrite(file, "\7", 1, physical * PAGE + VERSION_AT), 1);
    EXPECT_STATUS(try_open(), DAB_NEWER_FORMAT);
    CHECK(strstr(dab_last_error(), "version 7"), "%s", dab_last_error());
    put_meta(&meta);
    for (int physical = 0; physical < DAB_META_PAGES; physical++)
        SAME(pwrite(file, "\77", 1, physical * PAGE + COMMIT_AT), 1);
    EXPECT_STATUS(try_open(), DAB_DAMAGED);
}
