/* Damage to LMDB's own pages and to ours: no signal, no hang, and no wrong page from inspection. */
#include "fixture.h"

#include "base/bytes.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { PAGES = 300, HEADER_BYTES = 16, META_BYTES = 152, KIND_OFFSET = 10, KIND_OVERFLOW = 4 };

static page_model model;
static const char *path;
static int descriptor;
static uint8_t *original;
static uint8_t *earlier; /* the same file, some commits before */
static uint64_t file_pages;
static uint64_t earlier_pages;

static uint8_t *read_file(uint64_t *pages) {
    *pages = pages_in(path);
    uint8_t *const bytes = malloc(*pages * FILE_PAGE_BYTES);
    SAME(pread(descriptor, bytes, *pages * FILE_PAGE_BYTES, 0), *pages * FILE_PAGE_BYTES);
    return bytes;
}

static void build_store(void) {
    rng r = seeded(1);
    path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    descriptor = open(path, O_RDWR);
    page_model_fill(&model, pager, PAGES);
    for (int round = 0; round < 8; round++) {
        commit_churn(&model, pager, &r, 4, PAGES);
        if (round == 3)
            earlier = read_file(&earlier_pages);
    }
    dab_pager_close(pager);
    original = read_file(&file_pages);
}

static void free_store(void) {
    close(descriptor);
    free(original);
    free(earlier);
}

TestSuite(damage, .init = build_store, .fini = free_store, .timeout = 300);

static const uint8_t *original_page(uint64_t page) {
    return original + page * FILE_PAGE_BYTES;
}

static bool is_value_page(uint64_t page) {
    return dab_load16(original_page(page) + KIND_OFFSET) == KIND_OVERFLOW;
}

static bool is_current(const uint8_t *payload, uint32_t number) {
    return number < PAGES && model.versions[number] &&
           page_model_is_painted(payload, number, model.versions[number]);
}

static bool holds_live_page(uint64_t page) {
    const uint8_t *const payload = original_page(page) + HEADER_BYTES;
    return is_current(payload, dab_load32(payload));
}

/* Whether an ordinary reader gets every page. On this backend it may also get an older one. */
static bool queries_are_right(void) {
    dab_options options = lmdb_options();
    options.mode = DAB_OPEN_READ_ONLY;
    dab_pager *pager;
    if (dab_pager_open(path, &options, NULL, &pager) != DAB_OK)
        return false;
    pager_usage(pager);
    dab_pages *const pages = pager_begin(pager, false);
    bool right = dab_load32(pages->root) == model.clock;
    for (uint32_t number = 0; number < PAGES; number++) {
        const uint8_t *payload;
        const bool read = dab_pages_read(pages, number, &payload) == DAB_OK;
        right &= read ? is_current(payload, number) : !model.versions[number];
    }
    dab_pages_abort(pages);
    dab_pager_close(pager);
    return right;
}

static void write_page(uint64_t page, const uint8_t *bytes) {
    SAME(pwrite(descriptor, bytes, FILE_PAGE_BYTES, (off_t)(page * FILE_PAGE_BYTES)),
         FILE_PAGE_BYTES);
}

/* Only a page's own content may be lost, and whatever harms a query must be reported. */
static inspection expect_survived(uint64_t page, const uint8_t *bytes) {
    write_page(page, bytes);
    const inspection found = page_model_inspect(&model, path);
    const bool right = queries_are_right();
    write_page(page, original_page(page));
    CHECK(found.lost_pages <= holds_live_page(page), "page %" PRIu64 " cost %u pages", page,
          found.lost_pages);
    CHECK(found.fault_count || (right && !found.lost_pages),
          "damage to page %" PRIu64 " went unreported", page);
    return found;
}

Test(damage, a_zeroed_page_loses_at_most_itself) {
    static const uint8_t zeros[FILE_PAGE_BYTES];
    for (uint64_t page = 0; page < file_pages; page++)
        SAME(expect_survived(page, zeros).lost_pages, holds_live_page(page));
}

/* A meta page that goes back is what a crash before the commit leaves, so it is left out. */
Test(damage, an_older_version_of_a_page_is_never_served) {
    uint32_t reported = 0;
    for (uint64_t page = 2; page < earlier_pages; page++)
        if (memcmp(earlier + page * FILE_PAGE_BYTES, original_page(page), FILE_PAGE_BYTES) != 0)
            reported += expect_survived(page, earlier + page * FILE_PAGE_BYTES).fault_count > 0;
    CHECK(reported > 10, "only %u pages mattered", reported);
}

static uint32_t flip_is_reported(uint64_t page, uint64_t bit) {
    uint8_t bytes[FILE_PAGE_BYTES];
    memcpy(bytes, original_page(page), sizeof bytes);
    bytes[bit / 8] ^= (uint8_t)(1 << bit % 8);
    return expect_survived(page, bytes).fault_count > 0;
}

Test(damage, no_flipped_bit_of_a_meta_page_loses_anything) {
    uint32_t reported = 0;
    for (uint64_t bit = 0; bit < META_BYTES * 8; bit += bit % 64 < 9 ? 1 : 11)
        reported += flip_is_reported(0, bit) + flip_is_reported(1, bit);
    CHECK(reported > 200, "only %u flips mattered", reported);
}

Test(damage, no_flipped_bit_of_a_branch_or_leaf_loses_anything) {
    rng r = seeded(1);
    uint32_t reported = 0;
    for (uint64_t page = 2; page < file_pages; page++) {
        if (is_value_page(page)) {
            if (page % 8 == 0)
                flip_is_reported(page, rng_below(&r, HEADER_BYTES * 8));
            continue;
        }
        const uint64_t offsets_end = dab_load16(original_page(page) + 12);
        const uint64_t nodes_start = dab_load16(original_page(page) + 14);
        if (!flip_is_reported(page, 0))
            continue; /* it is free */
        for (int flip = 0; flip < 60; flip++) {
            reported += flip_is_reported(page, rng_below(&r, offsets_end * 8));
            reported += flip_is_reported(
                page, nodes_start * 8 + rng_below(&r, (FILE_PAGE_BYTES - nodes_start) * 8));
        }
    }
    CHECK(reported > 200, "only %u flips mattered", reported);
}

Test(damage, a_flipped_bit_of_a_seal_names_no_other_page) {
    for (uint64_t page = 2, tried = 0; tried < 2; page++) {
        tried += holds_live_page(page);
        for (uint64_t bit = 0; holds_live_page(page) && bit < 64; bit++)
            SAME(flip_is_reported(page, FILE_PAGE_BYTES * 8 - 64 + bit), 1);
    }
}

static void count_fault(void *context, const dab_page_fault *fault) {
    (void)fault;
    ++*(uint32_t *)context;
}

Test(damage, every_truncation_is_reported_or_harmless) {
    for (uint64_t bytes = file_pages * FILE_PAGE_BYTES; bytes;) {
        bytes -= bytes > 3 * FILE_PAGE_BYTES ? 3000 : bytes > 200 ? 100 : 1;
        SAME(ftruncate(descriptor, (off_t)bytes), 0);
        uint32_t faults = 0;
        dab_pages *pages;
        const dab_status status =
            dab_pages_inspect(path, &(dab_fault_sink){count_fault, &faults}, &pages);
        if (status == DAB_OK)
            page_model_compare(&model, pages);
        dab_pages_abort(pages);
        CHECK(queries_are_right() || faults || status == DAB_NOT_A_STORE,
              "a cut at %" PRIu64 " went unreported", bytes);
    }
}

Test(damage, a_truncated_import_keeps_most_of_what_is_left) {
    page_model imported = {0};
    dab_options options = lmdb_options();
    options.write_budget_mib = 128;
    dab_pager *const pager = pager_open(scratch_path("import"), options);
    page_model_fill(&imported, pager, 1000);
    dab_pager_close(pager);
    SAME(truncate(scratch_path("import"), 800 * FILE_PAGE_BYTES), 0);
    const uint32_t lost = page_model_inspect(&imported, scratch_path("import")).lost_pages;
    CHECK(lost > 200 && lost < 350, "%u pages are lost", lost);
}
