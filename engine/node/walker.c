/* The walker's steps, for any family. */
#include "node/walker.h"

#include "node/down.h"
#include "node/up.h"

dab_status dab_walker_start(dab_walker *walker, const dab_family *family, const dab_view *view,
                            uint32_t offset, const dab_node *root) {
    dab_scratch_start(&walker->scratch);
    walker->family = family;
    walker->memory = dab_memory_of(view, offset);
    walker->depth = walker->bricks_read = 0;
    if (root->memory_bits / 8 > view->bytes ||
        offset + dab_stored_bytes(root->memory_bits) > view->bytes)
        return DAB_FAIL(DAB_DAMAGED, "a block is shorter than its tree");
    dab_frame *const frame = walker->frames;
    frame->node = *root;
    frame->is_split = false;
    frame->vm = NULL;
    DAB_TRY(dab_frame_gather(walker, frame));
    dab_buffer_root_head(&walker->memory, root->memory_bits, frame->string);
    return DAB_OK;
}

void dab_walker_end(dab_walker *walker) {
    dab_scratch_end(&walker->scratch);
}

dab_status dab_walker_split(dab_walker *walker) {
    dab_frame *const frame = dab_walker_here(walker);
    return frame->is_split ? DAB_OK : dab_frame_split(walker, frame, walker->family->split);
}

dab_status dab_walker_enter(dab_walker *walker, uint32_t side) {
    return dab_frame_enter(walker, dab_walker_here(walker), side);
}

dab_status dab_walker_update(dab_walker *walker, const dab_draft *subtree, dab_draft *root) {
    return dab_climb(walker, walker->family->join, subtree, root);
}
