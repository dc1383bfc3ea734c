#include "opaque/opaque.h"

#include "base/error.h"
#include "store/object.h"

#include <stdlib.h>

static dab_status check(const dab_opaque *part, bool write) {
    dab_txn *const txn = part->head.workspace->txn;
    DAB_TRY(write ? dab_txn_writable(txn) : dab_txn_readable(txn));
    if (part->head.dropped)
        return DAB_FAIL(DAB_NOT_FOUND, "\"%s\" has been dropped", part->head.name);
    return DAB_OK;
}

static dab_status end_change(dab_opaque *part, dab_status status) {
    const dab_workspace *const workspace = part->head.workspace;
    part->head.changed = true;
    return dab_txn_guard(workspace->txn,
                         status == DAB_OK ? dab_pages_offload(workspace->pages) : status);
}

dab_status dab_opaque_put(dab_opaque *part, const dab_view *image, uint32_t image_bytes,
                          uint64_t length) {
    DAB_TRY(check(part, true));
    if (part->index.root)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" has a block too many", part->head.name);
    const dab_identity identity = {part->head.owner, .length = length};
    return end_change(part, dab_append_stored_block(&part->index, &identity, image, image_bytes));
}

/* ---- Reading and patching ---- */

typedef struct found_block {
    dab_index_path path;
    dab_place place;
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
} found_block;

static dab_status find_block(dab_opaque *part, bool write, found_block *block) {
    DAB_TRY(check(part, write));
    if (!part->index.root)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" has lost its block", part->head.name);
    DAB_TRY(dab_index_find(&part->index, DAB_KEY_POSITION, 0, &block->place, &block->path));
    if (block->place.length != part->index.length || part->index.ones)
        return DAB_FAIL(DAB_DAMAGED, "the block of \"%s\" is damaged", part->head.name);
    DAB_TRY(dab_vm_open(part->index.chunks, block->place.block, &block->vm));
    return dab_identity_read(&block->vm.view, &block->identity, &block->image_bytes);
}

dab_status dab_opaque_view(dab_opaque *part, dab_view *view, uint32_t *image_bytes) {
    found_block block;
    DAB_TRY(find_block(part, false, &block));
    *view = block.vm.view;
    *image_bytes = block.image_bytes;
    return DAB_OK;
}

static dab_status resize_image(dab_chunks *chunks, found_block *block, uint32_t image_bytes) {
    uint8_t identity[DAB_MAX_IDENTITY_BYTES];
    const uint32_t identity_bytes = dab_identity_write(&block->identity, identity);
    DAB_TRY(dab_vm_resize(chunks, &block->vm, image_bytes + identity_bytes));
    return dab_vm_write(chunks, &block->vm, image_bytes, identity, identity_bytes);
}

static dab_status patch_block(dab_index *index, found_block *block, uint32_t image_bytes,
                              const dab_patch *patches, uint32_t count) {
    dab_vm *const vm = &block->vm;
    if (image_bytes != block->image_bytes)
        DAB_TRY(resize_image(index->chunks, block, image_bytes));
    for (const dab_patch *patch = patches; patch < patches + count; patch++) {
        assert(patch->offset + patch->count <= image_bytes);
        DAB_TRY(dab_vm_write(index->chunks, vm, patch->offset, patch->bytes, patch->count));
    }
    if (vm->ref == block->place.block)
        return DAB_OK;
    return dab_index_update(index, &block->path,
                            &(dab_entry){.length = index->length, .block = vm->ref});
}

dab_status dab_opaque_patch(dab_opaque *part, uint32_t image_bytes, const dab_patch *patches,
                            uint32_t count) {
    found_block block;
    DAB_TRY(find_block(part, true, &block));
    return end_change(part, patch_block(&part->index, &block, image_bytes, patches, count));
}

/* ---- The handle ---- */

dab_status dab_opaque_load(const dab_part *head, const uint8_t *record, uint32_t bytes,
                           dab_opaque **part) {
    dab_root root = {0};
    if (bytes)
        DAB_TRY(dab_root_read(record, bytes, &root));
    *part = malloc(sizeof **part);
    if (!*part)
        return DAB_FAIL_MEMORY();
    **part = (dab_opaque){*head, dab_root_index(&root, head->workspace->chunks, head->form)};
    return DAB_OK;
}

uint32_t dab_opaque_save(dab_opaque *part, uint8_t record[DAB_MAX_ROOT_BYTES]) {
    const dab_index *const index = &part->index;
    const dab_root root = {index->length, index->ones, index->root, index->height, .next_id = 1};
    part->head.changed = false;
    return dab_root_write(&root, record);
}

static dab_status destroy_block(void *chunks, const dab_span *span, dab_walk *next) {
    *next = DAB_WALK_ENTER;
    return span->is_block ? dab_vm_destroy(chunks, span->ref) : DAB_OK;
}

static dab_status destroy_blocks(dab_index *index) {
    DAB_TRY(dab_index_walk(index, 0, index->length, false, destroy_block, index->chunks));
    return dab_index_replace(index, 0, index->length, NULL, 0);
}

dab_status dab_opaque_destroy(dab_opaque *part) {
    part->head.dropped = true;
    return end_change(part, part->index.root ? destroy_blocks(&part->index) : DAB_OK);
}
