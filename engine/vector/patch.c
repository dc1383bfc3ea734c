#include "vector/patch.h"

#include <assert.h>

static void scatter_across(const dab_view *view, uint8_t *const pieces[], uint32_t offset,
                           const uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0, start = 0; count; start = view->pieces[i++].end) {
        const uint32_t taken = dab_min32(count, dab_less32(view->pieces[i].end, offset));
        if (taken)
            memcpy(pieces[i] + (offset - start), bytes, taken);
        offset += taken;
        bytes += taken;
        count -= taken;
    }
}

/* Most writes lie within one of the first two pieces, and take no branch on which. */
DAB_HOT void scatter(const dab_view *view, uint8_t *const pieces[], uint32_t offset,
                     const uint8_t *bytes, uint32_t count) {
    const uint32_t second = offset >= view->pieces[0].end;
    if (__builtin_expect(offset + count <= view->pieces[second].end, 1))
        memcpy(pieces[second] + (offset - (view->pieces[0].end & -second)), bytes, count);
    else
        scatter_across(view, pieces, offset, bytes, count);
}

/* Writes the bricks that a draft has changed. */
static void write_bricks(const dab_view *view, uint8_t *const pieces[], const dab_draft *root) {
    /* Local copies stay in registers while bytes are stored. */
    const dab_memory memory = dab_memory_of(view, DAB_IMAGE_MEMORY);
    const dab_change *const end = root->changes + root->change_count;
    for (const dab_change *change = root->changes; change < end; change++) {
        const uint32_t address = change->address;
        if (__builtin_expect(dab_memory_is_scattered(&memory, address), 0))
            scatter_across(view, pieces, DAB_IMAGE_MEMORY + address * DAB_BRICK_BYTES,
                           change->bytes, DAB_BRICK_BYTES);
        else
            memcpy(dab_memory_brick(&memory, address), change->bytes, DAB_BRICK_BYTES);
    }
}

/* Ends the VM with `count` bytes at `offset`, and leaves it writable. */
static dab_status write_tail(dab_vector *vector, dab_vm *vm, uint8_t *pieces[], uint32_t offset,
                             const uint8_t *bytes, uint32_t count) {
    if (offset + count != vm->view.bytes)
        DAB_TRY(dab_vm_resize(vector->index.chunks, vm, offset + count));
    DAB_TRY(dab_vm_edit(vector->index.chunks, vm, pieces));
    scatter(&vm->view, pieces, offset, bytes, count);
    return DAB_OK;
}

static dab_status update_index(dab_vector *vector, const dab_site *site, const dab_index_path *path,
                               uint64_t length, uint64_t ones) {
    const dab_entry entry = {.length = length, .ones = ones, .block = site->vm.ref};
    return dab_index_update(&vector->index, path, &entry);
}

dab_status dab_vector_patch(dab_vector *vector, dab_site *site, const dab_index_path *path,
                            const dab_draft *root) {
    assert(!site->held && vector->index.root && !vector->index.summarised);
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_identity_read(&site->vm.view, &identity, &image_bytes));
    identity.length = root->node.length;
    identity.ones = root->node.label;
    uint8_t tail[DAB_HEAD_BYTES + DAB_MAX_IDENTITY_BYTES];
    uint32_t tail_bytes = dab_draft_store_head(root, tail);
    tail_bytes += dab_identity_write(&identity, tail + tail_bytes);

    uint8_t *pieces[DAB_MAX_PIECES];
    const uint32_t bricks = dab_bricks_of(root->node.memory_bits);
    DAB_TRY(write_tail(vector, &site->vm, pieces, DAB_IMAGE_MEMORY + bricks * DAB_BRICK_BYTES, tail,
                       tail_bytes));
    uint8_t prefix[DAB_IMAGE_MEMORY];
    dab_image_write_root(&root->node, prefix);
    scatter(&site->vm.view, pieces, 0, prefix, sizeof prefix);
    write_bricks(&site->vm.view, pieces, root);
    return update_index(vector, site, path, identity.length, identity.ones);
}

dab_status dab_vector_relink(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             uint64_t successor) {
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_identity_read(&site->vm.view, &identity, &image_bytes));
    identity.successor = successor;
    uint8_t tail[DAB_MAX_IDENTITY_BYTES];
    uint8_t *pieces[DAB_MAX_PIECES];
    DAB_TRY(write_tail(vector, &site->vm, pieces, image_bytes, tail,
                       dab_identity_write(&identity, tail)));
    return update_index(vector, site, path, site->place.length, site->place.ones);
}
