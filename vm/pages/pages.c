/* The refusals that both backends share, and the way from each call to its backend. */
#include "base/error.h"
#include "base/word.h"
#include "pages/backend.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>

static dab_status check_process(const volatile int *forked) {
    return *forked ? DAB_FAIL(DAB_FORKED, "the store was opened by the parent process") : DAB_OK;
}

static dab_status check_pager(const dab_pager *pager, bool write) {
    DAB_TRY(check_process(pager->forked));
    if (write && pager->read_only)
        return DAB_FAIL(DAB_READ_ONLY, "the store was opened read-only");
    return DAB_OK;
}

static dab_status check_read(const dab_pages *pages, uint32_t number) {
    DAB_TRY(check_process(pages->forked));
    if (number >= DAB_MAX_PAGES)
        return DAB_FAIL(DAB_DAMAGED, "page %" PRIu32 " does not exist", number);
    return DAB_OK;
}

static dab_status check_change(const dab_pages *pages, uint32_t number) {
    DAB_TRY(check_read(pages, number));
    return pages->writable ? DAB_OK
                           : DAB_FAIL(DAB_READ_ONLY, "a read transaction cannot change the store");
}

dab_status dab_pager_sync(dab_pager *pager) {
    DAB_TRY(check_pager(pager, true));
    return pager->backend->sync(pager);
}

dab_status dab_pager_shrink(dab_pager *pager) {
    DAB_TRY(check_pager(pager, true));
    return pager->backend->shrink(pager);
}

dab_status dab_pages_begin(dab_pager *pager, bool write, dab_pages **pages) {
    *pages = NULL;
    DAB_TRY(check_pager(pager, write));
    return pager->backend->begin(pager, write, pages);
}

dab_status dab_pages_commit(dab_pages *pages) {
    const dab_status status = check_process(pages->forked);
    if (status == DAB_OK && pages->writable)
        return pages->backend->commit(pages);
    pages->backend->abort(pages);
    return status;
}

void dab_pages_abort(dab_pages *pages) {
    if (pages)
        pages->backend->abort(pages);
}

dab_status dab_pages_fetch(dab_pages *pages, uint32_t number, const uint8_t **payload) {
    DAB_TRY(check_read(pages, number));
    return pages->backend->fetch(pages, number, payload);
}

dab_status dab_pages_exists(dab_pages *pages, uint32_t number, bool *exists) {
    *exists = false;
    DAB_TRY(check_process(pages->forked));
    return number < DAB_MAX_PAGES ? pages->backend->exists(pages, number, exists) : DAB_OK;
}

dab_status dab_pages_write(dab_pages *pages, uint32_t number, uint8_t **payload) {
    DAB_TRY(check_change(pages, number));
    return pages->backend->write(pages, number, payload);
}

dab_status dab_pages_create(dab_pages *pages, uint32_t number, uint8_t **payload) {
    if (number >= DAB_MAX_PAGES)
        return DAB_FAIL(DAB_LIMIT, "a store has at most %d pages", DAB_MAX_PAGES);
    DAB_TRY(check_change(pages, number));
    return pages->backend->create(pages, number, payload);
}

dab_status dab_pages_drop(dab_pages *pages, uint32_t number) {
    DAB_TRY(check_change(pages, number));
    return pages->backend->drop(pages, number);
}

dab_status dab_pages_offload(dab_pages *pages) {
    DAB_TRY(check_process(pages->forked));
    return pages->writable ? pages->backend->offload(pages) : DAB_OK;
}

dab_status dab_pages_measure(dab_pages *pages, dab_pages_usage *usage) {
    DAB_TRY(check_process(pages->forked));
    return pages->backend->measure(pages, usage);
}

static dab_status replace_page(dab_pages *pages, dab_pages *source, uint32_t number) {
    bool exists = false;
    DAB_TRY(dab_pages_exists(pages, number, &exists));
    if (exists)
        DAB_TRY(dab_pages_drop(pages, number));
    DAB_TRY(dab_pages_exists(source, number, &exists));
    if (!exists)
        return DAB_OK;
    const uint8_t *from = NULL;
    uint8_t *to = NULL;
    DAB_TRY(dab_pages_read(source, number, &from));
    DAB_TRY(dab_pages_create(pages, number, &to));
    memcpy(to, from, DAB_PAGE_BYTES);
    return dab_pages_offload(pages);
}

dab_status dab_pages_replace(dab_pages *pages, dab_pages *source) {
    assert(pages != source);
    DAB_TRY(check_change(pages, 0));
    const uint64_t count = dab_max(pages->seen_count, source->seen_count);
    for (uint32_t number = 0; number < count; number++)
        DAB_TRY(replace_page(pages, source, number));
    memcpy(pages->root, source->root, DAB_ROOT_BYTES);
    return DAB_OK;
}
