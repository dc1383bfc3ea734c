/* Damage as disks do it: to whole pages, or to the end of the file. */
#include "damage/judge.h"

#include <stdlib.h>
#include <unistd.h>

TestSuite(damage, .timeout = 300);

typedef enum harm { ZEROED, FLIPPED, OLDER_VERSION } harm;

static const char *write_damaged(const file_image *image) {
    const char *const path = scratch_path("damaged");
    file_image_write(image, path);
    return path;
}

static file_image copy_of(const file_image *image) {
    const file_image copy = {malloc(image->size), image->size};
    CHECK(copy.bytes, "out of memory");
    memcpy(copy.bytes, image->bytes, image->size);
    return copy;
}

/* The logical page that lies in a page of the file, or SAMPLE_MAX_PAGES. */
static size_t logical_page_at(const sample *store, size_t file_page) {
    size_t page = 0;
    while (page < SAMPLE_MAX_PAGES &&
           (!store->offsets[page] || store->offsets[page] / FILE_PAGE_BYTES != file_page))
        page++;
    return page;
}

/* What a lost write leaves: the page's earlier bytes at that place, or else its earlier content. */
static void put_older_version(const sample *store, size_t file_page, uint8_t *bytes) {
    const file_image *const older = &store->older;
    if ((file_page + 1) * FILE_PAGE_BYTES <= older->size)
        memcpy(bytes, older->bytes + file_page * FILE_PAGE_BYTES, FILE_PAGE_BYTES);
    const size_t page = logical_page_at(store, file_page);
    if (page == SAMPLE_MAX_PAGES)
        return;
    const size_t within = store->offsets[page] % FILE_PAGE_BYTES;
    const uint8_t *const current = store->file.bytes + store->offsets[page];
    for (const uint8_t *at = older->bytes; at < older->bytes + older->size; at += FILE_PAGE_BYTES)
        if (memcmp(at + within, current, DAB_PAGE_HEADER_BYTES) == 0 &&
            memcmp(at + within, current, DAB_PAGE_BYTES) != 0)
            memcpy(bytes + within, at + within, FILE_PAGE_BYTES - within);
}

static void do_harm(const sample *store, harm how, size_t file_page, rng *r, uint8_t *bytes) {
    if (how == ZEROED) {
        memset(bytes, 0, FILE_PAGE_BYTES);
    } else if (how == OLDER_VERSION) {
        put_older_version(store, file_page, bytes);
    } else if (logical_page_at(store, file_page) < SAMPLE_MAX_PAGES) {
        bytes[16 + rng_below(r, DAB_PAGE_BYTES - 16)] ^= 1 << rng_below(r, 8);
    } else {
        /* The backends' own pages are mostly empty after their start. */
        bytes[rng_below(r, 128)] ^= 1 << rng_below(r, 8);
    }
}

static bool names_file_page(const findings *found, size_t file_page) {
    for (size_t i = 0; i < found->count; i++)
        if (found->list[i].fault.file_page == file_page)
            return true;
    return false;
}

/* Returns whether the verifier found a fault. */
static bool judge_harmed_page(const sample *store, const char *path, harm how, size_t file_page) {
    const size_t page = logical_page_at(store, file_page);
    const findings *const found = run_verify(path);
    page_set lost = {0};
    if (page < SAMPLE_MAX_PAGES) {
        lost.has[page] = true;
        expect_pages_named(store, found, &lost);
    }
    /* LMDB's own pages have no checksums, so queries may believe an old one. */
    const bool unguarded = store->backend == DAB_BACKEND_LMDB && page == SAMPLE_MAX_PAGES &&
                           found->count && how == OLDER_VERSION;
    const bool noticed = !unguarded && expect_right_or_damaged(store, path);
    CHECK(!noticed || found->count, "the verifier passes file page %zu", file_page);
    if (!found->count)
        return false;
    if (store->backend == DAB_BACKEND_MMAP)
        CHECK(names_file_page(found, file_page), "file page %zu is not named", file_page);
    expect_exact_recovery(store, run_recover(path), &lost);
    return true;
}

static void harm_each_page(harm how) {
    sample *const store = sample_make();
    rng r = seeded(how);
    size_t caught = 0;
    for (size_t file_page = 0; file_page < store->file.size / FILE_PAGE_BYTES; file_page++) {
        const file_image damaged = copy_of(&store->file);
        do_harm(store, how, file_page, &r, damaged.bytes + file_page * FILE_PAGE_BYTES);
        if (memcmp(damaged.bytes, store->file.bytes, damaged.size) != 0)
            caught += judge_harmed_page(store, write_damaged(&damaged), how, file_page);
        free(damaged.bytes);
    }
    CHECK(caught >= 8, "only %zu pages in use were harmed", caught);
    sample_free(store);
}

Test(damage, a_zeroed_page_is_named_and_costs_only_what_was_on_it) {
    harm_each_page(ZEROED);
}

Test(damage, a_flipped_bit_is_named_and_costs_only_its_page) {
    harm_each_page(FLIPPED);
}

Test(damage, an_older_version_of_a_page_never_passes_for_the_new) {
    harm_each_page(OLDER_VERSION);
}

Test(damage, a_file_cut_in_or_after_any_page_is_never_read_wrongly) {
    sample *const store = sample_make();
    rng r = seeded(3);
    size_t last_live_byte = 0;
    for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
        last_live_byte = dab_max(last_live_byte, store->offsets[page] + DAB_PAGE_BYTES - 1);
    for (size_t cut = 0; cut < 2 * store->file.size / FILE_PAGE_BYTES; cut++) {
        const size_t within = cut % 2 ? 1 + rng_below(&r, FILE_PAGE_BYTES - 1) : 0;
        const file_image cut_file = {store->file.bytes, cut / 2 * FILE_PAGE_BYTES + within};
        const char *const path = write_damaged(&cut_file);
        const bool noticed = expect_right_or_damaged(store, path);
        const bool verifies = run_verify(path)->status == DAB_OK;
        CHECK(!verifies || (!noticed && cut_file.size > last_live_byte),
              "the first %zu bytes pass for the whole", cut_file.size);
        if (within)
            continue;
        /* LMDB's commit record may have gone with the end of the file. */
        const findings *const losses = run_recover(path);
        if (losses->status == DAB_OK || (store->backend == DAB_BACKEND_MMAP && cut))
            expect_honest_recovery(store, losses);
    }
    sample_free(store);
}

#ifdef __SANITIZE_ADDRESS__
enum { CUT_STEP = 7 };
#else
enum { CUT_STEP = 1 };
#endif

Test(damage, a_small_store_cut_at_any_byte_is_right_or_damaged) {
    const char *const path = scratch_path("store");
    dab_store *store = open_store(path);
    dab_txn *txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_create(txn, "v", 100, &fid));
    commit_and_begin(store, &txn);
    OK(dab_fid_open(txn, "v", &fid));
    OK(dab_fid_set(fid, 70, true));
    OK(dab_commit(txn));
    dab_close(store);
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    for (off_t size = (off_t)file_size(path) - 1; size >= 0; size -= CUT_STEP) {
        uint64_t position = 0;
        CHECK(truncate(path, size) == 0, "cannot truncate");
        dab_status status = dab_open(path, &options, &store);
        status = status ? status : dab_begin(store, DAB_READ, &txn);
        status = status ? status : dab_fid_open(txn, "v", &fid);
        status = status ? status : dab_fid_select(fid, true, 0, &position);
        CHECK(position == 70 || status == DAB_DAMAGED ||
                  (status == DAB_NOT_A_STORE && size < FILE_PAGE_BYTES),
              "the first %jd bytes give %s", (intmax_t)size, dab_status_text(status));
        dab_close(store);
    }
}

static const char *without_pages(const sample *store, const page_set *lost) {
    const file_image damaged = copy_of(&store->file);
    for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
        if (lost->has[page])
            memset(damaged.bytes + store->offsets[page], 0, DAB_PAGE_BYTES);
    const char *const path = write_damaged(&damaged);
    free(damaged.bytes);
    return path;
}

Test(damage, losing_every_index_at_once_loses_nothing) {
    sample *const store = sample_make();
    page_set lost = {0};
    for (size_t i = 0; i < store->object_count; i++)
        for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
            lost.has[page] |= store->objects[i].index.has[page];
    const findings *const losses = run_recover(without_pages(store, &lost));
    SAME(losses->count, 0);
    expect_exact_recovery(store, losses, &lost);
    sample_free(store);
}

Test(damage, several_lost_pages_are_never_passed_off_as_good) {
    sample *const store = sample_make();
    rng r = seeded(4);
    for (int round = 0; round < 40; round++) {
        page_set lost = {0};
        for (size_t page = 0; page < SAMPLE_MAX_PAGES; page++)
            lost.has[page] = store->offsets[page] && rng_chance(&r, round % 2 ? 0.15 : 0.4);
        const char *const path = without_pages(store, &lost);
        expect_right_or_damaged(store, path);
        run_verify(path);
        expect_honest_recovery(store, run_recover(path));
    }
    sample_free(store);
}
