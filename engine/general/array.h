/* An array as the image of one general daB-tree: a header with the root's descriptor, then
 * the root's memory.
 *
 * On any bytes at all, these calls stay in bounds and end. Positions, symbols and ranges are the
 * caller's to check. */
#ifndef DAB_GENERAL_ARRAY_H
#define DAB_GENERAL_ARRAY_H

#include "general/schemes.h"
#include "node/walker.h"
#include "opaque/opaque.h"

enum {
    DAB_ARRAY_HEADER_BYTES = 5,
    DAB_ARRAY_MAX_BYTES = DAB_ARRAY_HEADER_BYTES + (DAB_GENERAL_MAX_BITS + 7) / 8
};

typedef struct dab_array {
    const dab_tables *tables;
    const dab_view *image;
    uint32_t image_bytes;
} dab_array;

/* All 0 if `symbols` is NULL. The caller frees the image. */
dab_status dab_array_encode(const dab_tables *tables, const uint32_t *symbols, uint8_t **image,
                            uint32_t *image_bytes);

void dab_array_write_header(const dab_node *root, uint8_t header[DAB_ARRAY_HEADER_BYTES]);

dab_status dab_array_root(const dab_array *array, dab_node *root);

/* What the theorem bounds: the root's memory, its spill, and a bit for its scheme. */
uint32_t dab_array_bits(const dab_tables *tables, const dab_node *root);

/* Says whether to go to the right one of the children, the left of which starts at `begin`. Any
 * status but DAB_OK ends the walk. */
typedef dab_status dab_choose_fn(void *context, uint32_t begin, const dab_node children[2],
                                 bool *right);

dab_status dab_array_descend(const dab_array *array, dab_choose_fn *choose, void *context,
                             uint32_t *position, uint32_t *symbol);

/* Decodes only the subtrees that [begin, end) meets. */
dab_status dab_array_read(const dab_array *array, uint32_t begin, uint32_t end, uint32_t *symbols);

/* What an update does to an image, and what it cost. */
typedef struct dab_array_update {
    uint32_t image_bytes;
    uint32_t patch_count;
    const dab_patch *patches;
    uint32_t allocations; /* of bricks, and releases, over all the VMs on the path */
    uint32_t bricks_read;
} dab_array_update;

typedef dab_status dab_apply_fn(void *context, const dab_array_update *update);

/* Hands the update to `apply`, unless the symbol is there already. */
dab_status dab_array_set(const dab_array *array, uint32_t position, uint32_t symbol,
                         dab_apply_fn *apply, void *context);

/* DAB_DAMAGED unless decoding the image and encoding the symbols gives the same bytes. */
dab_status dab_array_check(const dab_array *array);

#endif
