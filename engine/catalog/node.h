/* A node of the catalog's B+tree: a byte for its level, then pairs of a key and a value in order.
 *
 * A pair is three varints (the bytes that its key shares with the one before, the bytes that
 * follow, the bytes of its value), the rest of the key and the value. On any bytes, these calls
 * stay in bounds. */
#ifndef DAB_CATALOG_NODE_H
#define DAB_CATALOG_NODE_H

#include "chunks/vm.h"

#include <assert.h>

enum {
    DAB_MAX_CATALOG_KEY_BYTES = 258,
    DAB_MAX_CATALOG_VALUE_BYTES = 640,
    DAB_MAX_CATALOG_LEVEL = 31,
    DAB_FIRST_PAIR = 1 /* its offset */
};

typedef struct dab_catalog_key {
    uint32_t count;
    uint8_t bytes[DAB_MAX_CATALOG_KEY_BYTES + DAB_PAGE_OVERREAD]; /* copied a word at a time */
} dab_catalog_key;

int dab_catalog_key_compare(const dab_catalog_key *a, const dab_catalog_key *b);

/* Every key is below NULL. */
static inline bool dab_catalog_key_below(const dab_catalog_key *key, const dab_catalog_key *limit) {
    return !limit || dab_catalog_key_compare(key, limit) < 0;
}

/* The length of their common prefix. */
uint32_t dab_catalog_key_shared(const dab_catalog_key *a, const dab_catalog_key *b);

static inline void dab_catalog_key_copy(dab_catalog_key *to, const dab_catalog_key *from) {
    to->count = from->count;
    memcpy(to->bytes, from->bytes, from->count);
}

/* A node's bytes, which DAB_PAGE_OVERREAD readable ones follow. */
typedef struct dab_pairs {
    const uint8_t *bytes;
    uint32_t count;
} dab_pairs;

/* 0 for a leaf. */
static inline uint32_t dab_pairs_level(dab_pairs node) {
    return node.bytes[0];
}

/* A stored node, which must have that level unless it is DAB_ANY_LEVEL. */
enum { DAB_ANY_LEVEL = 256 };
dab_status dab_pairs_open(dab_chunks *chunks, dab_vm_ref ref, uint32_t level, dab_pairs *node);

/* ---- Searching, which rebuilds no key ---- */

/* Where a key is, or would be. */
typedef struct dab_spot {
    uint32_t before; /* the offset of the last pair below the key, or 0 */
    uint32_t at;     /* that of the pair after it, or the node's size */
    uint32_t shared_before;
    uint32_t shared_at; /* the bytes that the key shares with each */
    bool exact;
} dab_spot;

dab_status dab_pairs_search(dab_pairs node, const dab_catalog_key *key, dab_spot *spot);

/* The value of an inner node's pair. */
typedef struct dab_child {
    dab_vm_ref ref;
    uint32_t end; /* the offset after the pair */
} dab_child;

dab_status dab_pairs_child(dab_pairs node, uint32_t offset, dab_child *child);

/* ---- Reading in order ---- */

/* Its keys ascend. */
typedef struct dab_pair_reader {
    dab_pairs node;
    uint32_t pair; /* the offset of the current one, or 0 */
    uint32_t value;
    uint32_t next;
    dab_catalog_key key;
} dab_pair_reader;

/* Starts before the first pair. */
static inline void dab_reader_start(dab_pair_reader *reader, dab_pairs node) {
    reader->node = node;
    reader->pair = reader->key.count = 0;
    reader->value = reader->next = DAB_FIRST_PAIR;
}

/* Starts before the pair at `offset`, which a search for `key` has passed or stopped at. The pair
 * before it must not lie above `key`, nor this one below. */
static inline void dab_reader_resume(dab_pair_reader *reader, dab_pairs node, uint32_t offset,
                                     const dab_catalog_key *key) {
    reader->node = node;
    reader->pair = 0;
    reader->value = reader->next = offset;
    dab_catalog_key_copy(&reader->key, key);
}

static inline bool dab_reader_has_more(const dab_pair_reader *reader) {
    return reader->next < reader->node.count;
}

dab_status dab_reader_next(dab_pair_reader *reader);

/* The offsets of the pairs before a reader's, by which it can go back. A pair has 4 bytes or more,
 * but for the first. */
typedef struct dab_pair_trail {
    uint32_t count;
    uint16_t offsets[DAB_PAGE_BYTES / 4 + 1];
} dab_pair_trail;

/* Starts at the pair at `offset` of a stored node, with its trail. */
dab_status dab_reader_start_at(dab_pair_reader *reader, dab_pairs node, uint32_t offset,
                               dab_pair_trail *trail);

/* Moves to the pair before. The trail is not empty. */
void dab_reader_back(dab_pair_reader *reader, dab_pair_trail *trail);

static inline dab_vm_ref dab_reader_child(const dab_pair_reader *reader) {
    return dab_ref_read(reader->node.bytes + reader->value);
}

/* ---- Changing ---- */

/* A node in memory, with room for two stored ones and a few more pairs. */
typedef struct dab_pair_buffer {
    uint32_t count;
    uint8_t bytes[3 * DAB_MAX_NODE_BYTES];
} dab_pair_buffer;

static inline dab_pairs dab_buffer_pairs(const dab_pair_buffer *buffer) {
    return (dab_pairs){buffer->bytes, buffer->count};
}

static inline void dab_buffer_begin(dab_pair_buffer *buffer, uint32_t level) {
    assert(level <= DAB_MAX_CATALOG_LEVEL);
    buffer->bytes[0] = (uint8_t)level;
    buffer->count = DAB_FIRST_PAIR;
}

static inline void dab_buffer_load(dab_pair_buffer *buffer, dab_pairs node) {
    assert(node.count <= sizeof buffer->bytes);
    memcpy(buffer->bytes, node.bytes, node.count);
    buffer->count = node.count;
}

/* Gives the key at that spot the value, or removes its pair if `value` is NULL. */
dab_status dab_buffer_put(dab_pair_buffer *buffer, const dab_spot *spot, const dab_catalog_key *key,
                          const uint8_t *value, uint32_t value_bytes);

/* Adds the reader's current pair and all that follow it, at the end. */
dab_status dab_buffer_append(dab_pair_buffer *buffer, const dab_pair_reader *reader);

#endif
