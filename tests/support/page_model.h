/* The naive model of logical pages: a version for each, from which its content follows. */
#ifndef TESTS_SUPPORT_PAGE_MODEL_H
#define TESTS_SUPPORT_PAGE_MODEL_H

#include "pages/inspect.h"
#include "support/harness.h"

enum { MODEL_PAGES = 1500, KEPT_FAULTS = 8 };

/* Starts as zeros. */
typedef struct page_model {
    uint32_t versions[MODEL_PAGES]; /* 0 where there is no page */
    uint32_t clock;                 /* the latest version, which is also in the root record */
} page_model;

/* Opens a pager with a write budget of 1 MiB, unless `options` has another. */
dab_pager *pager_open(const char *path, dab_options options);
dab_pages *pager_begin(dab_pager *pager, bool write);
dab_pages_usage pager_usage(dab_pager *pager);

/* Whether a payload is that version of that page. */
bool page_model_is_painted(const uint8_t *payload, uint32_t number, uint32_t version);

/* Creates or rewrites a page, or drops it if it is there. */
void page_model_put(page_model *model, dab_pages *pages, uint32_t number);
void page_model_drop(page_model *model, dab_pages *pages, uint32_t number);

/* Commit pages [0, count), or `count` random pages below `bound`. */
void page_model_fill(page_model *model, dab_pager *pager, uint32_t count);
void page_model_scatter(page_model *model, dab_pager *pager, rng *r, uint32_t count,
                        uint32_t bound);

/* Fails the test on a wrong answer, and returns how many pages gave DAB_DAMAGED instead of one. */
uint32_t page_model_compare(const page_model *model, dab_pages *pages);

/* Fails the test unless a new snapshot equals the model. */
void page_model_expect(const page_model *model, dab_pager *pager);

typedef struct inspection {
    uint32_t fault_count;
    dab_page_fault faults[KEPT_FAULTS]; /* without their text */
    uint32_t lost_pages;
} inspection;

/* Inspects the file and compares what is left of it with the model. */
inspection page_model_inspect(const page_model *model, const char *path);

/* Fails the test unless the file is without fault and equals the model. */
void page_model_verify(const page_model *model, const char *path);

#endif
