#include "fixture.h"

#include "base/bytes.h"

#include <sys/stat.h>

dab_options lmdb_options(void) {
    dab_options options = test_options();
    options.backend = DAB_BACKEND_LMDB;
    options.write_budget_mib = 1;
    return options;
}

dab_pager *open_lmdb(const char *path) {
    const dab_options options = lmdb_options();
    dab_pager *pager;
    OK(dab_pager_open(path, &options, (uint8_t[DAB_ROOT_BYTES]){0}, &pager));
    return pager;
}

bool has_stamp(const uint8_t *payload, uint64_t stamp) {
    return dab_load64(payload) == stamp && memcmp(payload, payload + 8, DAB_PAGE_BYTES - 8) == 0;
}

dab_status stamp_page(dab_pages *pages, stamps *model, uint32_t number, uint64_t stamp) {
    uint8_t *payload = NULL;
    if (stamp)
        OK((model->of[number] ? dab_pages_write : dab_pages_create)(pages, number, &payload));
    else if (model->of[number])
        OK(dab_pages_drop(pages, number));
    CHECK(!payload || has_stamp(payload, model->of[number]), "page %u starts wrong", number);
    for (size_t at = 0; payload && at < DAB_PAGE_BYTES; at += 8)
        dab_store64(payload + at, stamp);
    model->of[number] = stamp;
    return dab_pages_spill(pages);
}

static void stamp_root(dab_pages *pages, stamps *model, rng *r) {
    model->root = rng_next(r);
    dab_store64(pages->root + DAB_ROOT_BYTES - 8, model->root);
}

void fill_pages(dab_pages *pages, stamps *model, rng *r, uint32_t limit) {
    for (uint32_t number = 0; number < limit; number++)
        OK(stamp_page(pages, model, number, rng_next(r) | 1));
    stamp_root(pages, model, r);
}

void churn_pages(dab_pages *pages, stamps *model, rng *r, uint32_t limit, uint32_t changes) {
    while (changes--) {
        const uint32_t number = (uint32_t)rng_below(r, limit);
        OK(stamp_page(pages, model, number, rng_chance(r, 0.25) ? 0 : rng_next(r) | 1));
    }
    stamp_root(pages, model, r);
}

void commit_fill(dab_pager *pager, stamps *model, rng *r, uint32_t limit) {
    dab_pages *pages;
    OK(dab_pages_begin(pager, true, &pages));
    fill_pages(pages, model, r, limit);
    OK(dab_pages_commit(pages));
}

void commit_churn(dab_pager *pager, stamps *model, rng *r, uint32_t limit, uint32_t changes) {
    dab_pages *pages;
    OK(dab_pages_begin(pager, true, &pages));
    churn_pages(pages, model, r, limit, changes);
    OK(dab_pages_commit(pages));
}

void expect_pages(dab_pages *pages, const stamps *model) {
    SAME(dab_load64(pages->root + DAB_ROOT_BYTES - 8), model->root);
    for (uint32_t number = 0; number < MODEL_PAGES; number++) {
        bool exists;
        const uint8_t *payload;
        OK(dab_pages_exists(pages, number, &exists));
        CHECK(exists == (model->of[number] != 0), "page %u: exists is %d", number, exists);
        if (!exists)
            continue;
        OK(dab_pages_read(pages, number, &payload));
        CHECK(has_stamp(payload, model->of[number]), "page %u has other content", number);
    }
}

void expect_last_commit(dab_pager *pager, const stamps *model) {
    dab_pages *pages;
    OK(dab_pages_begin(pager, false, &pages));
    expect_pages(pages, model);
    dab_pages_abort(pages);
}

static void refuse_fault(void *context, const dab_page_fault *fault) {
    (void)context;
    cr_assert_fail("page %" PRIu64 ": %s", fault->physical, fault->text);
}

void expect_sound(const char *path, const stamps *model) {
    dab_pages *pages;
    OK(dab_pages_inspect(path, &(dab_fault_sink){refuse_fault, NULL}, &pages));
    expect_pages(pages, model);
    dab_pages_abort(pages);
}

uint64_t size_of(const char *path) {
    struct stat status;
    CHECK(stat(path, &status) == 0, "cannot stat %s", path);
    return (uint64_t)status.st_size;
}
