/* A root record is two varints, the length and the ones. Unless the length is 0, there follows an
 * image, or else INDEXED + the index's height, its root's reference, and the next id as a varint.
 * The length 0 with 1 one, which no vector has, announces plain bytes.
 *
 * In memory, a plain vector has an image like any other small one. */
#include "block/build.h"
#include "vector/hold.h"
#include "vector/places.h"

#include <assert.h>
#include <stdlib.h>

enum { INDEXED = 0xf0, PLAIN_AT = 2 };

_Static_assert(DAB_LATER_SCHEMES + DAB_QUICK < INDEXED, "no image starts with INDEXED");

/* ---- Plain bytes ---- */

bool dab_root_read_plain(const uint8_t *record, uint32_t record_bytes, const uint8_t **bytes,
                         uint32_t *count) {
    if (record_bytes - PLAIN_AT > DAB_MAX_PLAIN_BYTES || record[0] ||
        record[1] != (record_bytes > PLAIN_AT))
        return false;
    *bytes = record + PLAIN_AT;
    *count = record_bytes - PLAIN_AT;
    return true;
}

uint32_t dab_root_write_plain(const uint8_t *bytes, uint32_t count,
                              uint8_t record[DAB_MAX_ROOT_BYTES]) {
    assert(count <= DAB_MAX_PLAIN_BYTES);
    record[0] = 0;
    record[1] = count != 0;
    if (count)
        memcpy(record + PLAIN_AT, bytes, count);
    return PLAIN_AT + count;
}

/* Zeros follow the last of the bytes. */
static uint64_t plain_word(const dab_root *root, uint64_t index) {
    uint8_t bytes[8] = {0};
    if (root->length / 64 > index)
        return dab_load64(root->plain + 8 * index);
    memcpy(bytes, root->plain + 8 * index, root->length / 8 % 8);
    return dab_load64(bytes);
}

dab_status dab_root_plain_bits(const dab_root *root, dab_bits *bits) {
    assert(root->plain && root->length / 8 <= DAB_MAX_PLAIN_BYTES);
    uint64_t words[DAB_MAX_PLAIN_BYTES / 8];
    for (uint64_t i = 0; 64 * i < root->length; i++)
        words[i] = plain_word(root, i);
    return dab_bits_append_words(bits, words, root->length);
}

static dab_status keep_image(dab_vector *vector, const uint8_t *image, uint32_t bytes) {
    assert(!vector->image);
    vector->image = malloc(bytes);
    if (!vector->image)
        return DAB_FAIL_MEMORY();
    memcpy(vector->image, image, bytes);
    vector->image_bytes = bytes;
    return DAB_OK;
}

static dab_status keep_block(void *vector, const dab_built *block) {
    return keep_image(vector, block->image, block->image_bytes);
}

/* So few bits always make one block. */
static dab_status encode_plain(dab_vector *vector, const dab_bits *bits) {
    dab_plan plan = {0};
    const dab_status status =
        dab_build_blocks(&vector->codec->family, &plan, bits, dab_vector_tuning(vector),
                         DAB_MAX_BLOCK_BYTES, keep_block, vector);
    dab_plan_free(&plan);
    return status;
}

static dab_status load_plain(dab_vector *vector, const dab_root *root) {
    dab_bits bits = {0};
    dab_status status = dab_root_plain_bits(root, &bits);
    if (status == DAB_OK)
        status = encode_plain(vector, &bits);
    dab_bits_free(&bits);
    return status;
}

static bool is_stored_plain(const dab_vector *vector) {
    return vector->head.form == DAB_FORM_BYTES && !vector->index.root && vector->length &&
           vector->length % 8 == 0 && vector->length / 8 <= DAB_MAX_PLAIN_BYTES;
}

static dab_status save_plain(dab_vector *vector, dab_bits *bits, uint8_t record[DAB_MAX_ROOT_BYTES],
                             uint32_t *bytes) {
    uint8_t plain[DAB_MAX_PLAIN_BYTES];
    DAB_TRY(dab_vector_read(vector, 0, vector->length, bits));
    for (uint64_t i = 0; 64 * i < bits->length; i++)
        dab_store64(plain + 8 * i, dab_bits_word(bits, i));
    *bytes = dab_root_write_plain(plain, (uint32_t)(bits->length / 8), record);
    /* Flushing its held block could give it an index, which this record would not own. */
    dab_vector_release_all(vector);
    return vector->image ? DAB_OK : encode_plain(vector, bits);
}

/* ---- Any record ---- */

static bool parse(const uint8_t *at, const uint8_t *end, dab_root *root) {
    uint32_t plain_bytes;
    *root = (dab_root){.next_id = 1};
    if (dab_root_read_plain(at, (uint32_t)(end - at), &root->plain, &plain_bytes)) {
        root->length = UINT64_C(8) * plain_bytes;
        for (uint64_t i = 0; 64 * i < root->length; i++)
            root->ones += dab_popcount(plain_word(root, i));
        root->plain = plain_bytes ? root->plain : NULL;
        return true;
    }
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

uint32_t dab_root_write(const dab_root *root, uint8_t record[DAB_MAX_ROOT_BYTES]) {
    assert(!root->plain);
    assert(!root->length == (!root->index && !root->image));
    uint8_t *at = dab_store_varint(dab_store_varint(record, root->length), root->ones);
    if (root->index) {
        *at = (uint8_t)(INDEXED + root->height);
        dab_ref_write(at + 1, root->index);
        at = dab_store_varint(at + 1 + DAB_VM_REF_BYTES, root->next_id);
    } else if (root->image) {
        assert(root->image_bytes <= DAB_MAX_INLINE_BYTES);
        memcpy(at, root->image, root->image_bytes);
        at += root->image_bytes;
    }
    return (uint32_t)(at - record);
}

dab_status dab_vector_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_vector **vector) {
    assert(head->form != DAB_FORM_OPAQUE);
    dab_root root = {.next_id = 1};
    if (bytes)
        DAB_TRY(dab_root_read(record, bytes, &root));
    const uint64_t max_length =
        head->form == DAB_FORM_PARENTHESES ? DAB_MAX_SUMMARISED_LENGTH : UINT64_MAX;
    if (root.length > max_length)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" is longer than a tree can be", head->name);
    dab_vector *const made = malloc(sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    *made = (dab_vector){.head = *head,
                         .codec = dab_codec_for(dab_cpu()),
                         .length = root.length,
                         .ones = root.ones,
                         .max_length = max_length,
                         .index = dab_root_index(&root, head->workspace->chunks, head->form),
                         .next_id = root.next_id};
    const dab_status status = root.plain   ? load_plain(made, &root)
                              : root.image ? keep_image(made, root.image, root.image_bytes)
                                           : DAB_OK;
    if (status != DAB_OK) {
        dab_vector_free(made);
        return status;
    }
    *vector = made;
    return DAB_OK;
}

dab_status dab_vector_save(dab_vector *vector, uint8_t record[DAB_MAX_ROOT_BYTES],
                           uint32_t *bytes) {
    if (is_stored_plain(vector)) {
        dab_bits bits = {0};
        const dab_status status = save_plain(vector, &bits, record, bytes);
        dab_bits_free(&bits);
        DAB_TRY(dab_vector_guard(vector, status));
    } else {
        DAB_TRY(dab_vector_guard(vector, dab_vector_flush_all(vector)));
        assert(!vector->hot && !vector->holdings.held_count);
        const dab_root root = {
            vector->length,  vector->ones,  vector->index.root,  vector->index.height,
            vector->next_id, vector->image, vector->image_bytes, NULL};
        *bytes = dab_root_write(&root, record);
    }
    vector->head.changed = false;
    return DAB_OK;
}

dab_status dab_vector_destroy(dab_vector *vector) {
    vector->head.dropped = true;
    vector->version++;
    return dab_vector_guard(vector, dab_vector_clear(vector));
}

size_t dab_vector_handle_bytes(const dab_vector *vector) {
    return sizeof *vector + vector->image_bytes +
           (vector->directory ? vector->directory->bytes : 0);
}

void dab_vector_free(dab_vector *vector) {
    if (!vector)
        return;
    dab_vector_lift_finger(vector);
    dab_vector_release_all(vector);
    dab_vector_drop_directory(vector);
    free(vector->image);
    free(vector);
}
