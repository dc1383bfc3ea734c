/* Every record of the mmap backend's file; docs/format/pages.md tabulates the bytes.
 *
 * Physical pages 0 and 1 hold the commit records. Each other page ends in a trailer
 * that says what it is, and whatever links to it holds its checksum. */
#ifndef DAB_PAGES_MMAP_FORMAT_H
#define DAB_PAGES_MMAP_FORMAT_H

#include "base/bytes.h"
#include "pages/handle.h"

enum {
    DAB_META_PAGES = 2,
    DAB_META_BYTES = 512, /* a commit record is one sector */
    DAB_META_SECTORS = 3, /* that can hold one, at the start of a meta page; the rest is zeros */
    DAB_LINK_BYTES = 12,
    DAB_TABLE_FANOUT = DAB_PAGE_BYTES / DAB_LINK_BYTES,
    DAB_META_EXTENTS = 18,
    DAB_FORMAT_1_META_EXTENTS = 19,
    DAB_PAGE_EXTENTS = 253
};

/* Physical page 0 means no page. */
typedef struct dab_link {
    uint32_t physical;
    uint64_t checksum;
} dab_link;

static inline dab_link dab_link_load(const uint8_t *links, uint32_t slot) {
    const uint8_t *const at = links + (size_t)slot * DAB_LINK_BYTES;
    return (dab_link){dab_load32(at), dab_load64(at + 4)};
}

static inline void dab_link_store(uint8_t *links, uint32_t slot, dab_link link) {
    uint8_t *const at = links + (size_t)slot * DAB_LINK_BYTES;
    dab_store32(at, link.physical);
    dab_store64(at + 4, link.checksum);
}

typedef enum dab_page_role { DAB_ROLE_DATA = 1, DAB_ROLE_TABLE, DAB_ROLE_FREE_LIST } dab_page_role;

typedef struct dab_page_name {
    dab_page_role role;
    uint32_t level;  /* in the table, from 0 at its leaves */
    uint32_t number; /* the logical page, or the first one under a table page */
} dab_page_name;

typedef struct dab_trailer {
    dab_page_name name;
    uint64_t commit; /* that wrote the page */
    uint64_t checksum;
} dab_trailer;

/* Writes the trailer and returns the checksum. */
uint64_t dab_page_seal(uint8_t *page, dab_page_name name, uint64_t commit);
dab_trailer dab_trailer_load(const uint8_t *page);
bool dab_page_is_whole(const uint8_t *page);

/* NULL if this is the page that a link with `checksum` means, or else what is wrong with it. */
const char *dab_page_flaw(const uint8_t *page, dab_page_name name, uint64_t checksum);

/* Adjacent free pages. Snapshots older than `freed_by` may still use them. */
typedef struct dab_extent {
    uint32_t first;
    uint32_t count;
    uint64_t freed_by;
} dab_extent;

/* A node of the free list: the first lies in the commit record, the others fill a page each. */
typedef struct dab_free_node {
    dab_link next;
    uint32_t count;
    dab_extent extents[DAB_PAGE_EXTENTS];
} dab_free_node;

/* These take a page's payload. Loading is false if an extent lies outside `page_count` pages. */
void dab_free_node_store(uint8_t *at, dab_link next, const dab_extent *extents, uint32_t count);
bool dab_free_node_load(const uint8_t *at, uint32_t page_count, dab_free_node *node);
dab_link dab_free_node_next(const uint8_t *at);

typedef struct dab_meta {
    uint32_t version;
    uint64_t commit;
    uint64_t digest;        /* the sum of the checksums of all data pages */
    uint32_t page_count;    /* physical pages, free ones included; the file may be longer */
    uint32_t logical_count; /* one more than the highest logical page */
    dab_link table;
    uint8_t root[DAB_ROOT_BYTES];
    uint32_t free_list_pages; /* the list ends after so many, whatever the last one links to */
    dab_link free_list;
    uint32_t extent_count;
    dab_extent extents[DAB_FORMAT_1_META_EXTENTS];
    /* Format 1 has none of these. They load as zeros, but for `since`. */
    uint32_t free_pages;
    uint32_t since;   /* commits since its base, which was the last durable one when it was made */
    uint32_t pending; /* bounds the pages written since; 0 if they were on disk before the record */
    uint32_t copy;    /* 0 in the original; a mirror has one more than its source */
} dab_meta;

typedef enum dab_meta_state {
    DAB_META_SOUND,
    DAB_META_DAMAGED,
    DAB_META_NEWER,        /* of a later format version */
    DAB_META_PERHAPS_NEWER /* says so, but fails this version's checksum */
} dab_meta_state;

bool dab_meta_has_magic(const uint8_t *record);
uint32_t dab_meta_version(const uint8_t *record);
void dab_meta_store(uint8_t record[DAB_META_BYTES], const dab_meta *meta);
dab_meta_state dab_meta_load(const uint8_t record[DAB_META_BYTES], dab_meta *meta);

/* Whether two sound records differ in nothing but `pending` and `copy`. */
bool dab_meta_same_commit(const uint8_t *record, const uint8_t *other);

static inline uint64_t dab_meta_base(const dab_meta *meta) {
    return meta->commit - meta->since;
}

#endif
