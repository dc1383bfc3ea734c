/* What the tests of the LMDB backend share. A pager here offloads every 64 pages. */
#ifndef TESTS_LMDB_FIXTURE_H
#define TESTS_LMDB_FIXTURE_H

#include "support/page_model.h"

#include <sys/stat.h>

enum { FILE_PAGE_BYTES = 4096 };

static inline dab_options lmdb_options(void) {
    dab_options options = test_options();
    options.backend = DAB_BACKEND_LMDB;
    return options;
}

static inline dab_pager *open_lmdb(const char *path) {
    return pager_open(path, lmdb_options());
}

/* Writes and drops random pages below `bound`. */
static inline void churn(page_model *model, dab_pages *pages, rng *r, uint32_t count,
                         uint32_t bound) {
    while (count--) {
        page_model_drop(model, pages, (uint32_t)rng_below(r, bound));
        page_model_put(model, pages, (uint32_t)rng_below(r, bound));
        page_model_put(model, pages, (uint32_t)rng_below(r, bound));
    }
}

static inline void commit_churn(page_model *model, dab_pager *pager, rng *r, uint32_t count,
                                uint32_t bound) {
    dab_pages *const pages = pager_begin(pager, true);
    churn(model, pages, r, count, bound);
    OK(dab_pages_commit(pages));
}

static inline uint64_t pages_in(const char *path) {
    struct stat status;
    CHECK(stat(path, &status) == 0, "cannot stat %s", path);
    return (uint64_t)status.st_size / FILE_PAGE_BYTES;
}

#endif
