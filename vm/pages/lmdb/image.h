/* Reading an LMDB data file (its data version 1) in place.
 *
 * The library trusts every byte of its own pages, and cannot grow its map under a reader. So it
 * only writes, and all reading goes through here. On any bytes at all, these calls stay within the
 * image and end. */
#ifndef DAB_PAGES_LMDB_IMAGE_H
#define DAB_PAGES_LMDB_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    DAB_LMDB_META_PAGES = 2,
    DAB_LMDB_META_BYTES = 32 + 15 * sizeof(size_t),
    DAB_LMDB_MIN_PAGE_BYTES = 4096,
    DAB_LMDB_MAX_PAGE_BYTES = 32768
};

#define DAB_LMDB_NO_PAGE ((uint64_t)SIZE_MAX)
#define DAB_LMDB_MAX_TXN ((UINT64_C(1) << 45) - 2)

typedef struct dab_lmdb_image {
    const uint8_t *bytes;
    uint32_t page_bytes;
    uint64_t page_count; /* of those that may be read */
} dab_lmdb_image;

typedef struct dab_lmdb_tree {
    uint64_t root; /* DAB_LMDB_NO_PAGE if the tree is empty */
    uint64_t pages;
    uint64_t entries;
} dab_lmdb_tree;

typedef struct dab_lmdb_meta {
    uint32_t page_bytes;
    dab_lmdb_tree free;
    dab_lmdb_tree main;
    uint64_t page_count;
    uint64_t txn;
} dab_lmdb_meta;

/* Both take the first DAB_LMDB_META_BYTES of page `slot`. */
bool dab_lmdb_has_magic(const uint8_t *page);
bool dab_lmdb_meta_read(const uint8_t *page, uint32_t slot, dab_lmdb_meta *meta);

typedef struct dab_lmdb_item {
    const uint8_t *key;
    size_t key_bytes;
    const uint8_t *value; /* NULL if it lies outside the image */
    size_t value_bytes;
    uint64_t page; /* where the value starts */
    bool overflows;
} dab_lmdb_item;

typedef enum dab_lmdb_found { DAB_LMDB_FOUND, DAB_LMDB_END, DAB_LMDB_BROKEN } dab_lmdb_found;

/* The first item whose key is at least `key`. If the way is broken, item->page says where. */
dab_lmdb_found dab_lmdb_seek(const dab_lmdb_image *image, uint64_t root, const uint8_t *key,
                             size_t key_bytes, dab_lmdb_item *item);

/* The pages that an overflowing item takes. False, with the least number, if their header is wrong.
 */
bool dab_lmdb_overflow_span(const dab_lmdb_image *image, const dab_lmdb_item *item, uint64_t *span);

typedef struct dab_lmdb_visitor {
    void *context;
    void (*item)(void *context, const dab_lmdb_item *item);
    /* These may be NULL. `enter` sees each well-formed branch and leaf; false skips it. */
    bool (*enter)(void *context, uint64_t page);
    void (*broken)(void *context, uint64_t page);
} dab_lmdb_visitor;

/* Visits a tree in key order and goes on past damage. False if it met any. */
bool dab_lmdb_walk(const dab_lmdb_image *image, uint64_t root, const dab_lmdb_visitor *visitor);

/* The entries of a tree in which one value is short and all others have one size. All are even. */
typedef struct dab_lmdb_sizes {
    size_t key_bytes;
    size_t value_bytes; /* at most what the smallest overflow page holds */
    size_t short_value_bytes;
} dab_lmdb_sizes;

/* Where a value may lie: on an overflow page, or with large pages in a leaf. Starts as zeros. */
typedef struct dab_lmdb_place {
    uint64_t page;
    uint32_t turn; /* of the places on that page, from its end */
    const uint8_t *value;
    bool is_guess; /* the page has no sound header, so this may be what a deleted entry left behind
                    */
} dab_lmdb_place;

/* Goes through all places of the image in the order of their pages. False after the last. */
bool dab_lmdb_next_place(const dab_lmdb_image *image, const dab_lmdb_sizes *sizes,
                         dab_lmdb_place *place);

/* An item of the free tree: the pages that one transaction freed. */
typedef struct dab_lmdb_freed {
    uint64_t txn;
    uint64_t count;
    const uint8_t *pages;
} dab_lmdb_freed;

bool dab_lmdb_freed_read(const dab_lmdb_item *item, dab_lmdb_freed *freed);
uint64_t dab_lmdb_freed_page(const dab_lmdb_freed *freed, uint64_t at);

#endif
