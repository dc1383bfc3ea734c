/* Between its plain and its stored form, a page is *packed*: it has a byte for each text, of how
 * many it shares with the one before, and then the rests. */
#include "table/page.h"

#include "base/bytes.h"
#include "base/word.h"

#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

enum {
    MOST_PLAIN_BYTES = DAB_TEXT_PAGE_BYTES + DAB_MAX_TEXT_BYTES,
    FEWEST_SHARED = 3, /* bytes; fewer would save less than they cost in lost matches */
    TELLING_BYTES = 4, /* of a bound, after those that both have */
    ZSTD_LEVEL = 3
};

static size_t most_packed(size_t plain_bytes) {
    return dab_min(plain_bytes, DAB_TEXT_PAGE_BYTES) + plain_bytes;
}

/* ---- Entries ---- */

static bool read_bound(const uint8_t **at, const uint8_t *end, char *bound) {
    const char *const past =
        memccpy(bound, *at, 0, dab_min((size_t)(end - *at), DAB_MOST_BOUND_BYTES + 1));
    *at += past ? past - bound : 0;
    return past;
}

bool dab_page_read_entry(const uint8_t **at, const uint8_t *end, dab_text_page *page) {
    uint64_t count;
    uint64_t plain;
    uint64_t stored;
    if (!dab_load_varint(at, end, &count) || !dab_load_varint(at, end, &plain) ||
        !dab_load_varint(at, end, &stored) || count - 1 >= DAB_TEXT_PAGE_BYTES || plain < count ||
        plain > MOST_PLAIN_BYTES || stored > 2 * MOST_PLAIN_BYTES || (!stored && plain != count))
        return false;
    page->count = (uint32_t)count;
    page->plain_bytes = (uint32_t)plain;
    page->stored_bytes = (uint32_t)stored;
    return read_bound(at, end, page->least) && read_bound(at, end, page->greatest);
}

uint8_t *dab_page_write_entry(const dab_text_page *page, uint8_t *entry) {
    entry = dab_store_varint(entry, page->count);
    entry = dab_store_varint(entry, page->plain_bytes);
    entry = dab_store_varint(entry, page->stored_bytes);
    entry = mempcpy(entry, page->least, strlen(page->least) + 1);
    return mempcpy(entry, page->greatest, strlen(page->greatest) + 1);
}

/* ---- Reading ---- */

static bool unpack(const dab_text_page *page, const uint8_t *packed, size_t bytes) {
    size_t from = page->count;
    uint32_t at = 0;
    for (uint32_t i = 0, before = 0; i < page->count; i++) {
        const uint8_t *const end = from < bytes ? memchr(packed + from, 0, bytes - from) : NULL;
        if (!end)
            return false;
        const uint32_t shared = packed[i];
        const uint32_t rest = (uint32_t)(end + 1 - (packed + from));
        if (shared > dab_less32(at - before, 1) || shared + rest > page->plain_bytes - at)
            return false;
        memcpy(page->plain + at, page->plain + before, shared);
        memcpy(page->plain + at + shared, packed + from, rest);
        before = page->starts[i] = at;
        at += shared + rest;
        from += rest;
    }
    return from == bytes && at == page->plain_bytes;
}

dab_status dab_page_unpack(const dab_text_page *page, const uint8_t *stored) {
    size_t bytes = (size_t)page->count + page->plain_bytes;
    uint8_t *const packed = page->stored_bytes ? malloc(bytes) : calloc(bytes, 1);
    if (!packed)
        return DAB_FAIL_MEMORY();
    if (page->stored_bytes)
        bytes = ZSTD_decompress(packed, bytes, stored, page->stored_bytes);
    const bool is_sound = !ZSTD_isError(bytes) && unpack(page, packed, bytes);
    free(packed);
    if (ZSTD_getErrorCode(bytes) == ZSTD_error_memory_allocation)
        return DAB_FAIL_MEMORY();
    return is_sound ? DAB_OK : DAB_DAMAGED;
}

/* ---- Writing ---- */

dab_status dab_packer_start(dab_packer *packer, size_t longest) {
    const size_t plain = DAB_TEXT_PAGE_BYTES + longest;
    packer->page.plain =
        malloc(plain + most_packed(plain) + ZSTD_compressBound(most_packed(plain)));
    packer->zstd = ZSTD_createCCtx();
    if (!packer->page.plain || !packer->zstd)
        return DAB_FAIL_MEMORY();
    packer->packed = (uint8_t *)packer->page.plain + plain;
    packer->stored = packer->packed + most_packed(plain);
    (void)ZSTD_CCtx_setParameter(packer->zstd, ZSTD_c_compressionLevel, ZSTD_LEVEL);
    (void)ZSTD_CCtx_setParameter(packer->zstd, ZSTD_c_checksumFlag, 1);
    return DAB_OK;
}

void dab_packer_end(dab_packer *packer) {
    free(packer->page.plain);
    (void)ZSTD_freeCCtx(packer->zstd);
}

bool dab_packer_add(dab_packer *packer, const char *text) {
    dab_text_page *const page = &packer->page;
    const size_t bytes = strlen(text) + 1;
    memcpy(page->plain + page->plain_bytes, text, bytes);
    page->plain_bytes += (uint32_t)bytes;
    page->count++;
    return page->plain_bytes >= DAB_TEXT_PAGE_BYTES;
}

static uint8_t shared_bytes(const char *a, const char *b) {
    uint8_t shared = 0;
    while (shared < UINT8_MAX && a[shared] && a[shared] == b[shared])
        shared++;
    return shared;
}

/* Sets the bounds too, and returns the bytes. */
static size_t pack(dab_text_page *page, uint8_t *packed) {
    char *to = (char *)packed + page->count;
    const char *before = "";
    const char *text = page->plain;
    const char *least = text;
    const char *greatest = text;
    for (uint32_t i = 0; i < page->count; i++) {
        const uint8_t shared = shared_bytes(text, before);
        packed[i] = shared < FEWEST_SHARED ? 0 : shared;
        if (strcmp(text, greatest) > 0)
            greatest = text;
        else if (strcmp(text, least) < 0)
            least = text;
        to = stpcpy(to, text + packed[i]) + 1;
        before = text;
        text += strlen(text) + 1;
    }
    const size_t bytes =
        dab_min((size_t)shared_bytes(least, greatest) + TELLING_BYTES, DAB_MOST_BOUND_BYTES);
    *stpncpy(page->least, least, bytes) = '\0';
    *stpncpy(page->greatest, greatest, bytes) = '\0';
    return (size_t)(to - (char *)packed);
}

dab_status dab_packer_finish(dab_packer *packer, dab_text_page *page) {
    *page = packer->page;
    packer->page.count = packer->page.plain_bytes = 0;
    if (page->plain_bytes == page->count)
        return DAB_OK;
    const size_t bytes = pack(page, packer->packed);
    const size_t stored = ZSTD_compress2(packer->zstd, packer->stored, ZSTD_compressBound(bytes),
                                         packer->packed, bytes);
    page->stored_bytes = (uint32_t)stored;
    return ZSTD_isError(stored) ? DAB_FAIL_MEMORY() : DAB_OK;
}
