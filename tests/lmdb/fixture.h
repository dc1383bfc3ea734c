/* An LMDB store at the level of pages, beside a model of it. */
#ifndef TESTS_LMDB_FIXTURE_H
#define TESTS_LMDB_FIXTURE_H

#include "pages/inspect.h"
#include "support/harness.h"

enum { MODEL_PAGES = 4000, FILE_PAGE_BYTES = 4096 };

/* A page's content follows from its stamp, which is 0 if there is no such page. */
typedef struct stamps {
    uint64_t root;
    uint64_t of[MODEL_PAGES];
} stamps;

/* With a write budget of 1 MiB, so that it spills every 64 pages. */
dab_options lmdb_options(void);
dab_pager *open_lmdb(const char *path);

bool has_stamp(const uint8_t *payload, uint64_t stamp);

/* Creates, rewrites or, for stamp 0, drops a page. */
dab_status stamp_page(dab_pages *pages, stamps *model, uint32_t number, uint64_t stamp);

/* Both change the root record too. The first stamps every page below `limit`. */
void fill_pages(dab_pages *pages, stamps *model, rng *r, uint32_t limit);
void churn_pages(dab_pages *pages, stamps *model, rng *r, uint32_t limit, uint32_t changes);
void commit_fill(dab_pager *pager, stamps *model, rng *r, uint32_t limit);
void commit_churn(dab_pager *pager, stamps *model, rng *r, uint32_t limit, uint32_t changes);

void expect_pages(dab_pages *pages, const stamps *model);
void expect_last_commit(dab_pager *pager, const stamps *model);

/* Inspection finds no fault, and gives the model. */
void expect_sound(const char *path, const stamps *model);

uint64_t size_of(const char *path);

#endif
