/* A small store of every kind of object, with a model of its content and a map of where each
 * stretch of it lies. Blocks are small, so that the indexes and the catalog have inner nodes. */
#ifndef TESTS_DAMAGE_SAMPLE_H
#define TESTS_DAMAGE_SAMPLE_H

#include "index/index.h"
#include "support/model.h"
#include "support/store.h"

#include <dabdb.h>

enum {
    FILE_PAGE_BYTES = 4096,
    SAMPLE_MAX_PAGES = 256,
    SAMPLE_MAX_BLOCKS = 1024,
    SAMPLE_MAX_OBJECTS = 64,
    SAMPLE_DENSE = 0, /* the first object: a FID under an index of two levels */
    SAMPLE_TREE = 2,
    SAMPLE_DABTREE = 5
};

typedef struct file_image {
    uint8_t *bytes;
    size_t size;
} file_image;

file_image file_image_read(const char *path);
void file_image_write(const file_image *image, const char *path);

/* Logical pages. */
typedef struct page_set {
    bool has[SAMPLE_MAX_PAGES];
} page_set;

bool page_sets_meet(const page_set *a, const page_set *b);

typedef struct sample_object {
    char name[DAB_MAX_NAME_BYTES + 1];
    dab_kind kind;
    uint64_t id;
    uint8_t *values; /* one for each position: a bit, a symbol or a byte */
    uint64_t length;
    page_set entries;     /* where its catalog entries lie */
    page_set small_parts; /* those of them that hold a whole part */
    page_set index;
    page_set blocks;
    dab_vm_ref root;       /* of the index of part 0, if it has one */
    dab_vm_ref last_block; /* of its last part */
} sample_object;

typedef struct sample_block {
    size_t object;
    dab_span span;
    page_set pages;
} sample_block;

typedef struct sample {
    dab_backend backend;
    file_image file;
    file_image older; /* the file some commits earlier */
    sample_object objects[SAMPLE_MAX_OBJECTS];
    size_t object_count;
    sample_block blocks[SAMPLE_MAX_BLOCKS]; /* of each object's part 0, in order */
    size_t block_count;
    size_t offsets[SAMPLE_MAX_PAGES]; /* of each logical page in the file; 0 if there is none */
} sample;

/* One symbol below `alphabet` for each position. */
bit_model random_bytes(rng *r, uint64_t length, uint64_t alphabet);

sample *sample_make(void);
void sample_free(sample *store);

/* Reads a whole object as one value for each position. The caller frees *values in any case. */
dab_status read_values(dab_txn *txn, const char *name, dab_kind kind, uint8_t **values,
                       uint64_t *length);

#endif
