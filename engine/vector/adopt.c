/* Appending blocks as they are encoded. */
#include "vector/hold.h"
#include "vector/patch.h"

#include <stdlib.h>

/* Points the last block, in the index by then, to a new id. */
static dab_status link_last(dab_vector *vector, uint64_t *id) {
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_settle(vector));
    if (!vector->index.root) {
        DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, 0, &site, &path));
        DAB_TRY(dab_vector_hold(vector, &site, &path));
        DAB_TRY(dab_vector_flush(vector, vector->hot, 0, 0, false));
    }
    *id = vector->next_id++;
    vector->hot = NULL;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, vector->length - 1, &site, &path));
    if (!site.held)
        return dab_vector_relink(vector, &site, &path, *id);
    site.held->successor = *id;
    return DAB_OK;
}

dab_status dab_append_stored_block(dab_index *index, const dab_identity *identity,
                                   const dab_view *image, uint32_t image_bytes) {
    assert(!index->summarised);
    uint8_t *const record = malloc(image_bytes + DAB_MAX_IDENTITY_BYTES);
    if (!record)
        return DAB_FAIL_MEMORY();
    dab_view_read(image, 0, image_bytes, record);
    dab_entry entry = {.length = identity->length, .ones = identity->ones};
    const uint32_t bytes = image_bytes + dab_identity_write(identity, record + image_bytes);
    const dab_status status =
        dab_vm_create(index->chunks, DAB_ARENA_BLOCKS, record, bytes, &entry.block);
    free(record);
    DAB_TRY(status);
    return dab_index_replace(index, index->length, index->length, &entry, 1);
}

static dab_status adopt(dab_vector *vector, const dab_block *block, uint32_t image_bytes) {
    dab_identity identity = {vector->head.owner, .length = block->length, .ones = block->ones};
    if (vector->length)
        DAB_TRY(link_last(vector, &identity.id));
    DAB_TRY(dab_append_stored_block(&vector->index, &identity, block->image, image_bytes));
    dab_vector_note_change(vector, block->length, block->ones);
    return dab_vector_relieve(vector);
}

/* A small block had better join its neighbours, and a summary needs the bits. */
static bool is_worth_adopting(const dab_vector *vector, uint32_t image_bytes) {
    const uint32_t block_bytes = dab_vector_block_bytes(vector);
    return !vector->index.summarised &&
           image_bytes > dab_max(block_bytes / 4, DAB_MAX_INLINE_BYTES) &&
           image_bytes <= block_bytes + DAB_IMAGE_MEMORY;
}

dab_status dab_vector_append_image(dab_vector *vector, const uint8_t *image, uint32_t image_bytes,
                                   uint64_t length, uint64_t ones) {
    DAB_TRY(dab_vector_check(vector, true));
    DAB_TRY(dab_vector_check_growth(vector, 0, length));
    dab_view view;
    dab_view_of_memory(&view, image, image_bytes);
    const dab_block block = {&view, length, ones};
    if (is_worth_adopting(vector, image_bytes) &&
        dab_block_suits(&block, dab_vector_tuning(vector)))
        return dab_vector_guard(vector, adopt(vector, &block, image_bytes));
    dab_bits bits = {0};
    dab_status status = dab_block_decode(&block, 0, length, &bits);
    if (status == DAB_OK)
        status = dab_vector_splice(vector, vector->length, vector->length, &bits);
    dab_bits_free(&bits);
    return status;
}

static dab_status append_held(dab_vector *vector, const dab_bits *held) {
    dab_bits copy = {0}; /* appending may flush the held block */
    dab_status status = dab_bits_append_slice(&copy, held, 0, held->length, false);
    if (status == DAB_OK)
        status = dab_vector_splice(vector, vector->length, vector->length, &copy);
    dab_bits_free(&copy);
    return status;
}

dab_status dab_vector_append_block(dab_vector *vector, dab_vector *from, uint64_t start) {
    DAB_TRY(dab_vector_check(from, false));
    if (start >= from->length)
        return dab_vector_bad_position(from, start);
    dab_site site;
    DAB_TRY(dab_vector_settle(from));
    DAB_TRY(dab_vector_find(from, DAB_KEY_POSITION, start, &site, NULL));
    if (site.place.start != start)
        return DAB_FAIL(DAB_INVALID, "no block of \"%s\" starts there", from->head.name);
    if (site.held)
        return append_held(vector, &site.held->bits);
    dab_identity identity;
    uint32_t image_bytes = site.vm.view.bytes;
    if (from->index.root)
        DAB_TRY(dab_identity_read(&site.vm.view, &identity, &image_bytes));
    uint8_t *const image = malloc(image_bytes + 1);
    if (!image)
        return DAB_FAIL_MEMORY();
    dab_view_read(&site.vm.view, 0, image_bytes, image);
    const dab_status status =
        dab_vector_append_image(vector, image, image_bytes, site.place.length, site.place.ones);
    free(image);
    return status;
}
