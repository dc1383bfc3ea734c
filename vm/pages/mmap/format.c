#include "pages/mmap/format.h"

#include "pages/checksum.h"

#include <assert.h>

enum {
    TRAILER_COMMIT = DAB_PAGE_BYTES,
    TRAILER_NUMBER = TRAILER_COMMIT + 8,
    TRAILER_ROLE = TRAILER_NUMBER + 4,
    TRAILER_LEVEL = TRAILER_ROLE + 2,
    TRAILER_CHECKSUM = TRAILER_LEVEL + 2
};

enum { EXTENT_FIRST = 0, EXTENT_COUNT = 4, EXTENT_FREED_BY = 8, EXTENT_BYTES = 16 };
enum { NODE_NEXT = 0, NODE_COUNT = DAB_LINK_BYTES, NODE_EXTENTS = NODE_COUNT + 4 };

enum {
    META_VERSION = 8,
    META_PAGE_BYTES = 12,
    META_COMMIT = 16,
    META_DIGEST = 24,
    META_PAGE_COUNT = 32,
    META_LOGICAL_COUNT = 36,
    META_TABLE = 40,
    META_FREE_LIST_PAGES = 52,
    META_ROOT = 56,
    META_FREE_NODE = META_ROOT + DAB_ROOT_BYTES,
    /* These four take the place of format 1's last extent. */
    META_FREE_PAGES = META_FREE_NODE + NODE_EXTENTS + DAB_META_EXTENTS * EXTENT_BYTES,
    META_SINCE = META_FREE_PAGES + 4,
    META_PENDING = META_SINCE + 4,
    META_COPY = META_PENDING + 4,
    META_CHECKSUM = META_COPY + 4
};

static_assert(TRAILER_CHECKSUM + 8 == DAB_DISK_PAGE_BYTES, "the trailer ends the page");
static_assert(META_CHECKSUM + 8 == DAB_META_BYTES, "the commit record fills a sector");
static_assert((DAB_PAGE_BYTES - NODE_EXTENTS) / EXTENT_BYTES == DAB_PAGE_EXTENTS, "a full page");

static const uint8_t magic[META_VERSION] = {0x89, 'd', 'a', 'b', 'd', 'b', '\r', '\n'};

uint64_t dab_page_seal(uint8_t *page, dab_page_name name, uint64_t commit) {
    dab_store64(page + TRAILER_COMMIT, commit);
    dab_store32(page + TRAILER_NUMBER, name.number);
    dab_store16(page + TRAILER_ROLE, (uint16_t)name.role);
    dab_store16(page + TRAILER_LEVEL, (uint16_t)name.level);
    const uint64_t checksum = dab_checksum(page, TRAILER_CHECKSUM);
    dab_store64(page + TRAILER_CHECKSUM, checksum);
    return checksum;
}

dab_trailer dab_trailer_load(const uint8_t *page) {
    return (dab_trailer){.name = {(dab_page_role)dab_load16(page + TRAILER_ROLE),
                                  dab_load16(page + TRAILER_LEVEL),
                                  dab_load32(page + TRAILER_NUMBER)},
                         .commit = dab_load64(page + TRAILER_COMMIT),
                         .checksum = dab_load64(page + TRAILER_CHECKSUM)};
}

bool dab_page_is_whole(const uint8_t *page) {
    return dab_checksum(page, TRAILER_CHECKSUM) == dab_load64(page + TRAILER_CHECKSUM);
}

const char *dab_page_flaw(const uint8_t *page, dab_page_name name, uint64_t checksum) {
    if (!dab_page_is_whole(page))
        return "fails its checksum";
    const dab_trailer found = dab_trailer_load(page);
    if (found.name.role != name.role || found.name.level != name.level ||
        found.name.number != name.number)
        return "holds another page, after a lost or misplaced write";
    return found.checksum == checksum ? NULL : "holds another version, after a lost write";
}

void dab_free_node_store(uint8_t *at, dab_link next, const dab_extent *extents, uint32_t count) {
    dab_link_store(at + NODE_NEXT, 0, next);
    dab_store32(at + NODE_COUNT, count);
    at += NODE_EXTENTS;
    for (uint32_t i = 0; i < count; i++, at += EXTENT_BYTES) {
        dab_store32(at + EXTENT_FIRST, extents[i].first);
        dab_store32(at + EXTENT_COUNT, extents[i].count);
        dab_store64(at + EXTENT_FREED_BY, extents[i].freed_by);
    }
}

static bool load_extents(const uint8_t *node, uint32_t capacity, uint32_t page_count,
                         dab_extent *extents, uint32_t *count) {
    *count = dab_load32(node + NODE_COUNT);
    if (*count > capacity)
        return false;
    const uint8_t *at = node + NODE_EXTENTS;
    for (uint32_t i = 0; i < *count; i++, at += EXTENT_BYTES) {
        const dab_extent extent = {dab_load32(at + EXTENT_FIRST), dab_load32(at + EXTENT_COUNT),
                                   dab_load64(at + EXTENT_FREED_BY)};
        if (extent.first < DAB_META_PAGES || !extent.count ||
            (uint64_t)extent.first + extent.count > page_count)
            return false;
        extents[i] = extent;
    }
    return true;
}

dab_link dab_free_node_next(const uint8_t *at) {
    return dab_link_load(at + NODE_NEXT, 0);
}

bool dab_free_node_load(const uint8_t *at, uint32_t page_count, dab_free_node *node) {
    node->next = dab_free_node_next(at);
    return load_extents(at, DAB_PAGE_EXTENTS, page_count, node->extents, &node->count);
}

bool dab_meta_has_magic(const uint8_t *record) {
    return memcmp(record, magic, sizeof magic) == 0;
}

uint32_t dab_meta_version(const uint8_t *record) {
    return dab_load32(record + META_VERSION);
}

void dab_meta_store(uint8_t record[DAB_META_BYTES], const dab_meta *meta) {
    memset(record, 0, DAB_META_BYTES);
    memcpy(record, magic, sizeof magic);
    dab_store32(record + META_VERSION, meta->version);
    dab_store32(record + META_PAGE_BYTES, DAB_DISK_PAGE_BYTES);
    dab_store64(record + META_COMMIT, meta->commit);
    dab_store64(record + META_DIGEST, meta->digest);
    dab_store32(record + META_PAGE_COUNT, meta->page_count);
    dab_store32(record + META_LOGICAL_COUNT, meta->logical_count);
    dab_link_store(record + META_TABLE, 0, meta->table);
    dab_store32(record + META_FREE_LIST_PAGES, meta->free_list_pages);
    memcpy(record + META_ROOT, meta->root, DAB_ROOT_BYTES);
    dab_free_node_store(record + META_FREE_NODE, meta->free_list, meta->extents,
                        meta->extent_count);
    if (meta->version > DAB_FIRST_FORMAT_VERSION) {
        dab_store32(record + META_FREE_PAGES, meta->free_pages);
        dab_store32(record + META_SINCE, meta->since);
        dab_store32(record + META_PENDING, meta->pending);
        dab_store32(record + META_COPY, meta->copy);
    }
    dab_store64(record + META_CHECKSUM, dab_checksum(record, META_CHECKSUM));
}

/* Gives the number of extents that the record has room for. */
static uint32_t load_by_version(const uint8_t *record, dab_meta *meta) {
    if (meta->version == DAB_FIRST_FORMAT_VERSION) {
        meta->free_pages = meta->pending = meta->copy = 0;
        meta->since = meta->commit > 0;
        return DAB_FORMAT_1_META_EXTENTS;
    }
    meta->free_pages = dab_load32(record + META_FREE_PAGES);
    meta->since = dab_load32(record + META_SINCE);
    meta->pending = dab_load32(record + META_PENDING);
    meta->copy = dab_load32(record + META_COPY);
    return DAB_META_EXTENTS;
}

dab_meta_state dab_meta_load(const uint8_t record[DAB_META_BYTES], dab_meta *meta) {
    if (!dab_meta_has_magic(record))
        return DAB_META_DAMAGED;
    const bool whole = dab_checksum(record, META_CHECKSUM) == dab_load64(record + META_CHECKSUM);
    if (dab_meta_version(record) > DAB_FORMAT_VERSION)
        return whole ? DAB_META_NEWER : DAB_META_PERHAPS_NEWER;
    meta->version = dab_meta_version(record);
    meta->commit = dab_load64(record + META_COMMIT);
    meta->digest = dab_load64(record + META_DIGEST);
    meta->page_count = dab_load32(record + META_PAGE_COUNT);
    meta->logical_count = dab_load32(record + META_LOGICAL_COUNT);
    meta->table = dab_link_load(record + META_TABLE, 0);
    meta->free_list_pages = dab_load32(record + META_FREE_LIST_PAGES);
    memcpy(meta->root, record + META_ROOT, DAB_ROOT_BYTES);
    meta->free_list = dab_free_node_next(record + META_FREE_NODE);
    const uint32_t room = load_by_version(record, meta);
    const bool sound =
        whole && meta->version >= DAB_FIRST_FORMAT_VERSION &&
        dab_load32(record + META_PAGE_BYTES) == DAB_DISK_PAGE_BYTES &&
        meta->commit <= DAB_MAX_COMMIT && meta->page_count >= DAB_META_PAGES &&
        meta->logical_count <= DAB_MAX_PAGES && !meta->logical_count == !meta->table.physical &&
        meta->free_list_pages < meta->page_count && meta->free_pages < meta->page_count &&
        meta->since <= meta->commit && (meta->since || !meta->pending) &&
        load_extents(record + META_FREE_NODE, room, meta->page_count, meta->extents,
                     &meta->extent_count);
    return sound ? DAB_META_SOUND : DAB_META_DAMAGED;
}

bool dab_meta_same_commit(const uint8_t *record, const uint8_t *other) {
    const bool is_first = dab_meta_version(record) == DAB_FIRST_FORMAT_VERSION;
    return memcmp(record, other, is_first ? DAB_META_BYTES : META_PENDING) == 0;
}
