#include "support/page_model.h"

#include "base/bytes.h"

dab_pager *pager_open(const char *path, dab_options options) {
    static const uint8_t root[DAB_ROOT_BYTES];
    dab_pager *pager = NULL;
    options.write_budget_mib += !options.write_budget_mib;
    OK(dab_pager_open(path, &options, root, &pager));
    return pager;
}

dab_pages *pager_begin(dab_pager *pager, bool write) {
    dab_pages *pages = NULL;
    OK(dab_pages_begin(pager, write, &pages));
    return pages;
}

dab_pages_usage pager_usage(dab_pager *pager) {
    dab_pages *const pages = pager_begin(pager, false);
    dab_pages_usage usage;
    OK(dab_pages_measure(pages, &usage));
    dab_pages_abort(pages);
    return usage;
}

static void paint(uint8_t *payload, uint32_t number, uint32_t version) {
    memset(payload, (uint8_t)(version | 1), DAB_PAGE_BYTES);
    dab_store32(payload, number);
    dab_store32(payload + DAB_PAGE_BYTES - 4, version);
}

bool page_model_is_painted(const uint8_t *payload, uint32_t number, uint32_t version) {
    uint8_t expected[DAB_PAGE_BYTES] = {0};
    if (version)
        paint(expected, number, version);
    return memcmp(payload, expected, DAB_PAGE_BYTES) == 0;
}

void page_model_put(page_model *model, dab_pages *pages, uint32_t number) {
    uint8_t *payload = NULL;
    OK((model->versions[number] ? dab_pages_write : dab_pages_create)(pages, number, &payload));
    CHECK(page_model_is_painted(payload, number, model->versions[number]), "page %u is wrong",
          number);
    model->versions[number] = ++model->clock;
    paint(payload, number, model->clock);
    dab_store32(pages->root, model->clock);
    OK(dab_pages_offload(pages));
}

void page_model_drop(page_model *model, dab_pages *pages, uint32_t number) {
    if (model->versions[number])
        OK(dab_pages_drop(pages, number));
    model->versions[number] = 0;
}

void page_model_fill(page_model *model, dab_pager *pager, uint32_t count) {
    dab_pages *const pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < count; number++)
        page_model_put(model, pages, number);
    OK(dab_pages_commit(pages));
}

void page_model_scatter(page_model *model, dab_pager *pager, rng *r, uint32_t count,
                        uint32_t bound) {
    dab_pages *const pages = pager_begin(pager, true);
    while (count--)
        page_model_put(model, pages, (uint32_t)rng_below(r, bound));
    OK(dab_pages_commit(pages));
}

uint32_t page_model_compare(const page_model *model, dab_pages *pages) {
    uint32_t damaged = 0;
    SAME(dab_load32(pages->root), model->clock);
    for (uint32_t number = 0; number < MODEL_PAGES; number++) {
        bool exists = false;
        const uint8_t *payload = NULL;
        dab_status status = dab_pages_exists(pages, number, &exists);
        CHECK(status != DAB_OK || exists == (model->versions[number] != 0),
              "page %u should%s exist", number, exists ? " not" : "");
        if (exists)
            status = dab_pages_read(pages, number, &payload);
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        CHECK(!exists || status != DAB_OK ||
                  page_model_is_painted(payload, number, model->versions[number]),
              "page %u is wrong", number);
        damaged += status == DAB_DAMAGED;
    }
    return damaged;
}

void page_model_expect(const page_model *model, dab_pager *pager) {
    dab_pages *const pages = pager_begin(pager, false);
    CHECK(page_model_compare(model, pages) == 0, "%s", dab_last_error());
    dab_pages_abort(pages);
}

static void keep_fault(void *context, const dab_page_fault *fault) {
    inspection *const found = context;
    CHECK(fault->text && *fault->text, "a fault has no text");
    if (found->fault_count < KEPT_FAULTS)
        found->faults[found->fault_count] =
            (dab_page_fault){fault->kind, fault->physical, fault->logical, NULL};
    found->fault_count++;
}

inspection page_model_inspect(const page_model *model, const char *path) {
    inspection found = {0};
    dab_pages *pages = NULL;
    OK(dab_pages_inspect(path, &(dab_fault_sink){keep_fault, &found}, &pages));
    found.lost_pages = page_model_compare(model, pages);
    dab_pages_abort(pages);
    return found;
}

void page_model_verify(const page_model *model, const char *path) {
    const inspection found = page_model_inspect(model, path);
    CHECK(!found.fault_count, "a fault of kind %d at page %" PRIu64, found.faults[0].kind,
          found.faults[0].physical);
    SAME(found.lost_pages, 0);
}
