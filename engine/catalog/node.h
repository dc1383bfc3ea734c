/* A node of the catalog's B+tree: a byte for its level, then pairs of a key and a value in order.
 *
 * A pair is three varints (the bytes that its key shares with the one before, the bytes that
 * follow, the bytes of its value), the rest of the key and the value. */
#ifndef DAB_CATALOG_NODE_H
#define DAB_CATALOG_NODE_H

#include "chunks/vm.h"

enum {
    DAB_MAX_CATALOG_KEY_BYTES = 258,
    DAB_MAX_CATALOG_VALUE_BYTES = 640,
    DAB_MAX_CATALOG_LEVEL = 31
};

typedef struct dab_catalog_key {
    uint32_t count;
    uint8_t bytes[DAB_MAX_CATALOG_KEY_BYTES];
} dab_catalog_key;

int dab_catalog_key_compare(const dab_catalog_key *a, const dab_catalog_key *b);

/* Every key is below NULL. */
static inline bool dab_catalog_key_below(const dab_catalog_key *key, const dab_catalog_key *limit) {
    return !limit || dab_catalog_key_compare(key, limit) < 0;
}

/* The length of their common prefix. */
uint32_t dab_catalog_key_shared(const dab_catalog_key *a, const dab_catalog_key *b);

/* Steps through a node's pairs. On any bytes it stays in bounds, and its keys ascend. */
typedef struct dab_pair_reader {
    const uint8_t *start; /* of the node */
    const uint8_t *pair;  /* the current one */
    const uint8_t *next;
    const uint8_t *end;
    uint32_t level; /* 0 for a leaf */
    dab_catalog_key key;
    const uint8_t *value;
    uint32_t value_bytes;
} dab_pair_reader;

/* Starts before the first pair; `count` >= 1. */
void dab_pairs_start(dab_pair_reader *reader, const uint8_t *node, uint32_t count);

/* Likewise for a stored node, which must have that level unless it is DAB_ANY_LEVEL. */
enum { DAB_ANY_LEVEL = 256 };
dab_status dab_pairs_open(dab_pair_reader *reader, dab_chunks *chunks, dab_vm_ref ref,
                          uint32_t level);

static inline bool dab_pairs_remain(const dab_pair_reader *reader) {
    return reader->next < reader->end;
}

dab_status dab_pairs_next(dab_pair_reader *reader);

/* The value of an inner node's pair. */
static inline dab_vm_ref dab_pair_child(const dab_pair_reader *reader) {
    return dab_ref_read(reader->value);
}

/* A node being built, with room for two stored ones and a few more pairs. */
typedef struct dab_pair_writer {
    uint32_t count;
    dab_catalog_key last;
    uint8_t bytes[3 * DAB_MAX_NODE_BYTES];
} dab_pair_writer;

void dab_pairs_begin(dab_pair_writer *writer, uint32_t level);
void dab_pairs_add(dab_pair_writer *writer, const dab_catalog_key *key, const uint8_t *value,
                   uint32_t value_bytes);

/* Adds the reader's current pair. */
static inline void dab_pairs_copy(dab_pair_writer *writer, const dab_pair_reader *reader) {
    dab_pairs_add(writer, &reader->key, reader->value, reader->value_bytes);
}

/* Ends the node with the pairs that remain to the reader. */
dab_status dab_pairs_copy_rest(dab_pair_writer *writer, dab_pair_reader *reader);

#endif
