/* A root record is two varints, the length and the ones. Unless the length is 0, there follows an
 * image, or else INDEXED + the index's height, its root's reference, and the next id as a varint.
 */
#include "vector/hold.h"

#include <stdlib.h>

enum { INDEXED = 0xf0 };

_Static_assert(DAB_SPILL_WITNESS << DAB_SCHEME_BITS <= INDEXED, "no image starts with INDEXED");

static bool parse(const uint8_t *at, const uint8_t *end, dab_root *root) {
    *root = (dab_root){.next_id = 1};
    if (!dab_load_varint(&at, end, &root->length) || !dab_load_varint(&at, end, &root->ones) ||
        root->ones > root->length)
        return false;
    if (at == end || !root->length)
        return at == end && !root->length;
    if (*at < INDEXED) {
        root->image = at;
        root->image_bytes = (uint32_t)(end - at);
        return root->image_bytes <= DAB_MAX_INLINE_BYTES;
    }
    if (end - at <= 1 + DAB_VM_REF_BYTES)
        return false;
    root->height = *at - (uint32_t)INDEXED;
    root->index = dab_ref_read(at + 1);
    at += 1 + DAB_VM_REF_BYTES;
    return dab_load_varint(&at, end, &root->next_id) && at == end && root->index && root->height &&
           root->height <= DAB_MAX_INDEX_HEIGHT && root->next_id &&
           root->next_id < DAB_MAX_BLOCK_ID / 2;
}

dab_status dab_root_read(const uint8_t *record, uint32_t bytes, dab_root *root) {
    if (!parse(record, record + bytes, root))
        return DAB_FAIL(DAB_DAMAGED, "a vector's record in the catalog is damaged");
    return DAB_OK;
}

static uint32_t write_record(const dab_vector *vector, uint8_t record[DAB_MAX_ROOT_BYTES]) {
    uint8_t *at = dab_store_varint(dab_store_varint(record, vector->length), vector->ones);
    if (vector->index.root) {
        *at = (uint8_t)(INDEXED + vector->index.height);
        dab_ref_write(at + 1, vector->index.root);
        at = dab_store_varint(at + 1 + DAB_VM_REF_BYTES, vector->next_id);
    } else if (vector->image) {
        memcpy(at, vector->image, vector->image_bytes);
        at += vector->image_bytes;
    }
    return (uint32_t)(at - record);
}

dab_status dab_vector_load(const dab_vector_head *head, const uint8_t *record, uint32_t bytes,
                           dab_vector **vector) {
    dab_root root = {.next_id = 1};
    if (bytes)
        DAB_TRY(dab_root_read(record, bytes, &root));
    const bool summarised = head->owner.kind == DAB_KIND_TREE && !head->owner.part;
    const uint64_t max_length = summarised ? DAB_MAX_SUMMARISED_LENGTH : UINT64_MAX;
    if (root.length > max_length)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" is longer than a tree can be", head->name);
    uint8_t *const image = root.image ? malloc(root.image_bytes) : NULL;
    *vector = image || !root.image ? malloc(sizeof **vector) : NULL;
    if (!*vector) {
        free(image);
        return DAB_FAIL_MEMORY();
    }
    if (image)
        memcpy(image, root.image, root.image_bytes);
    **vector = (dab_vector){.head = *head,
                            .codec = dab_codec_for(dab_cpu()),
                            .length = root.length,
                            .ones = root.ones,
                            .max_length = max_length,
                            .index = {head->workspace->chunks, summarised, root.index, root.height,
                                      .length = root.index ? root.length : 0,
                                      .ones = root.index ? root.ones : 0},
                            .image = image,
                            .image_bytes = root.image_bytes,
                            .next_id = root.next_id};
    return DAB_OK;
}

dab_status dab_vector_save(dab_vector *vector, uint8_t record[DAB_MAX_ROOT_BYTES],
                           uint32_t *bytes) {
    DAB_TRY(dab_vector_guard(vector, dab_vector_flush_all(vector)));
    *bytes = write_record(vector, record);
    vector->head.changed = false;
    return DAB_OK;
}

dab_status dab_vector_destroy(dab_vector *vector) {
    vector->head.dropped = true;
    vector->version++;
    return dab_vector_guard(vector, dab_vector_clear(vector));
}

void dab_vector_free(dab_vector *vector) {
    if (!vector)
        return;
    dab_vector_lift_finger(vector);
    dab_vector_release_all(vector);
    free(vector->image);
    free(vector);
}
