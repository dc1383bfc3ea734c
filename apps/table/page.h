/* One page of a dictionary: its entry in the outline, and its texts in their two forms. */
#ifndef DAB_TABLE_PAGE_H
#define DAB_TABLE_PAGE_H

#include "base/error.h"

#include <dabdb/table.h>

#include <string.h>

enum {
    DAB_TEXT_PAGE_BYTES = 1 << 16, /* a page ends with the text that reaches this */
    DAB_MOST_BOUND_BYTES = 127,
    DAB_MOST_ENTRY_BYTES = 9 + 2 * (DAB_MOST_BOUND_BYTES + 1)
};

typedef struct dab_text_page {
    uint64_t first_code;
    uint64_t offset;       /* among the pages' bytes */
    uint64_t entry_offset; /* in the outline */
    uint32_t count;
    uint32_t stored_bytes; /* 0 if all its texts are empty */
    uint32_t plain_bytes;
    uint32_t *starts; /* of its texts in `plain`; NULL unless it is in memory */
    char *plain;
    /* The starts of its least and its greatest text. */
    char least[DAB_MOST_BOUND_BYTES + 1];
    char greatest[DAB_MOST_BOUND_BYTES + 1];
} dab_text_page;

static inline const char *dab_page_text(const dab_text_page *page, uint32_t index) {
    return page->plain + page->starts[index];
}

/* -1 if the bounds show that a text comes before all of the page's, 1 if after, and else 0. */
static inline int dab_page_side(const dab_text_page *page, const char *text) {
    if (strcmp(text, page->least) < 0)
        return -1;
    return strncmp(text, page->greatest, strlen(page->greatest)) > 0;
}

/* False if the entry is malformed. */
bool dab_page_read_entry(const uint8_t **at, const uint8_t *end, dab_text_page *page);

/* Returns where the entry ends. */
uint8_t *dab_page_write_entry(const dab_text_page *page, uint8_t *entry);

/* Fills `starts` and `plain`. DAB_DAMAGED comes without a message. */
dab_status dab_page_unpack(const dab_text_page *page, const uint8_t *stored);

/* Makes pages. It starts as zeros. */
typedef struct dab_packer {
    dab_text_page page; /* that is being filled; it has no `starts` */
    uint8_t *packed;
    uint8_t *stored;
    struct ZSTD_CCtx_s *zstd;
} dab_packer;

/* For texts of up to `longest` bytes. It must be ended whatever this gives. */
dab_status dab_packer_start(dab_packer *packer, size_t longest);
void dab_packer_end(dab_packer *packer);

/* Returns whether the page is full. */
bool dab_packer_add(dab_packer *packer, const char *text);

/* Gives the page, whose bytes are then in `stored`, and starts another. */
dab_status dab_packer_finish(dab_packer *packer, dab_text_page *page);

#endif
