/* A vector's root record, which the catalog keeps, and the life of its handle. */
#ifndef DAB_VECTOR_ROOT_H
#define DAB_VECTOR_ROOT_H

#include "block/record.h"
#include "kind/rules.h"

enum {
    DAB_MAX_INLINE_BYTES = 384,
    DAB_MAX_PLAIN_BYTES = DAB_MAX_INLINE_BYTES,
    DAB_MAX_ROOT_BYTES = DAB_MAX_INLINE_BYTES + 24
};

/* A vector has an index, or the image of its one small block, or plain bytes, or is empty. */
typedef struct dab_root {
    uint64_t length;
    uint64_t ones;
    dab_vm_ref index;
    uint32_t height;
    uint64_t next_id; /* above the id of every block */
    const uint8_t *image;
    uint32_t image_bytes;
    const uint8_t *plain;
} dab_root;

/* The image and the plain bytes point into the record. DAB_DAMAGED unless the record is sound. */
dab_status dab_root_read(const uint8_t *record, uint32_t bytes, dab_root *root);

/* Returns its size. The root has no plain bytes. */
uint32_t dab_root_write(const dab_root *root, uint8_t record[DAB_MAX_ROOT_BYTES]);

/* Its index, which is empty if it has none. */
static inline dab_index dab_root_index(const dab_root *root, dab_chunks *chunks, dab_form form) {
    return (dab_index){.chunks = chunks,
                       .summarised = form == DAB_FORM_PARENTHESES,
                       .root = root->index,
                       .height = root->height,
                       .length = root->index ? root->length : 0,
                       .ones = root->index ? root->ones : 0};
}

/* The record of a vector of up to DAB_MAX_PLAIN_BYTES, as they are. Coding so few would save little
 * and take many times longer than finding them. Reading gives false for any other record. */
bool dab_root_read_plain(const uint8_t *record, uint32_t record_bytes, const uint8_t **bytes,
                         uint32_t *count);
uint32_t dab_root_write_plain(const uint8_t *bytes, uint32_t count,
                              uint8_t record[DAB_MAX_ROOT_BYTES]);

/* Appends the plain bytes of a root to `bits`. */
dab_status dab_root_plain_bits(const dab_root *root, dab_bits *bits);

/* What the vectors of one transaction share. The transaction starts it as zeros, fills in the
 * fields above `shared`, and ends it with dab_workspace_free() after freeing its vectors. */
typedef struct dab_workspace {
    dab_txn *txn;
    dab_pages *pages;
    dab_chunks *chunks;
    bool write;
    uint32_t block_bytes;
    size_t budget_bytes;     /* for blocks held decoded */
    dab_status poison;       /* of the first change that failed half-way */
    struct dab_cache *cache; /* NULL if there is none */
    struct dab_shared *shared;
    struct dab_tether *tethers;
    size_t directory_bytes; /* of its vectors */
    struct dab_memo *memo;  /* what it has looked up in the cache */
    /* Where the last window or seek was, in that version of that vector. */
    const dab_vector *finger_vector;
    uint64_t finger_version;
    struct dab_finger *finger;
} dab_workspace;

void dab_workspace_free(dab_workspace *workspace);

/* The start of the handle of every part of an object, which the catalog looks after. The handle is
 * a dab_opaque if its form says so, and else a dab_vector. */
typedef struct dab_part {
    dab_workspace *workspace;
    dab_owner owner;
    dab_form form;
    const char *name;
    void *object; /* the catalog's own */
    bool dropped;
    bool changed; /* since it was loaded or saved */
} dab_part;

static inline dab_part *dab_part_of(dab_vector *vector) {
    return (dab_part *)vector;
}

/* A handle to the vector with that record, or to an empty one if `bytes` is 0. */
dab_status dab_vector_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_vector **vector);

/* Encodes the blocks that it holds decoded, and gives its record. The handle stays good. */
dab_status dab_vector_save(dab_vector *vector, uint8_t record[DAB_MAX_ROOT_BYTES], uint32_t *bytes);

/* Releases its blocks and its index, and marks it dropped. */
dab_status dab_vector_destroy(dab_vector *vector);

void dab_vector_free(dab_vector *vector);

/* The memory of the handle, but for the blocks that it holds. */
size_t dab_vector_handle_bytes(const dab_vector *vector);

/* Adds to the blocks and to the tree, header and index bytes, and gives how many of those bytes
 * lie in its record. */
dab_status dab_vector_measure(dab_vector *vector, dab_object_info *info, uint32_t *inline_bytes);

/* Adds the same for all that lies under an index. */
dab_status dab_measure_index(dab_index *index, dab_object_info *info);

/* Stores an image with its identity, as the last block of an index that is not summarised. */
dab_status dab_append_stored_block(dab_index *index, const dab_identity *identity,
                                   const dab_view *image, uint32_t image_bytes);

/* Appends a block as it is encoded, which the caller has checked. Recovery and copying use it. */
dab_status dab_vector_append_image(dab_vector *vector, const uint8_t *image, uint32_t image_bytes,
                                   uint64_t length, uint64_t ones);

#endif
