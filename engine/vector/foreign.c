#include "vector/foreign.h"

#include "vector/hold.h"

dab_status dab_foreign_put(dab_vector *vector, const uint8_t *image, uint32_t image_bytes,
                           uint64_t length) {
    return dab_vector_append_image(vector, image, image_bytes, length, 0);
}

typedef struct foreign_block {
    dab_site site;
    dab_index_path path;
    dab_identity identity;
    uint32_t image_bytes;
} foreign_block;

static dab_status find_block(dab_vector *vector, bool write, foreign_block *block) {
    DAB_TRY(dab_vector_check(vector, write));
    if (!vector->index.root)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" has lost its block", vector->head.name);
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, 0, &block->site, &block->path));
    if (block->site.place.length != vector->length)
        return dab_vector_bad_block(vector, &block->site.place);
    return dab_identity_read(&block->site.vm.view, &block->identity, &block->image_bytes);
}

dab_status dab_foreign_view(dab_vector *vector, dab_view *view, uint32_t *image_bytes) {
    foreign_block block;
    DAB_TRY(find_block(vector, false, &block));
    *view = block.site.vm.view;
    *image_bytes = block.image_bytes;
    return DAB_OK;
}

static dab_status resize_image(dab_vector *vector, foreign_block *block, uint32_t image_bytes) {
    dab_vm *const vm = &block->site.vm;
    uint8_t identity[DAB_MAX_IDENTITY_BYTES];
    const uint32_t identity_bytes = dab_identity_write(&block->identity, identity);
    DAB_TRY(dab_vm_resize(vector->index.chunks, vm, image_bytes + identity_bytes));
    return dab_vm_write(vector->index.chunks, vm, image_bytes, identity, identity_bytes);
}

static dab_status patch_block(dab_vector *vector, foreign_block *block, uint32_t image_bytes,
                              const dab_patch *patches, uint32_t count) {
    dab_vm *const vm = &block->site.vm;
    if (image_bytes != block->image_bytes)
        DAB_TRY(resize_image(vector, block, image_bytes));
    for (const dab_patch *patch = patches; patch < patches + count; patch++)
        DAB_TRY(dab_vm_write(vector->index.chunks, vm, patch->offset, patch->bytes, patch->count));
    if (vm->ref != block->site.place.block)
        DAB_TRY(dab_index_update(&vector->index, &block->path,
                                 &(dab_entry){.length = vector->length, .block = vm->ref}));
    dab_vector_note_change(vector, 0, 0);
    return dab_vector_relieve(vector);
}

dab_status dab_foreign_patch(dab_vector *vector, uint32_t image_bytes, const dab_patch *patches,
                             uint32_t count) {
    foreign_block block;
    DAB_TRY(find_block(vector, true, &block));
    return dab_vector_guard(vector, patch_block(vector, &block, image_bytes, patches, count));
}
