#include "block/edit.h"

#include "base/error.h"
#include "bits/script.h"
#include "block/encode.h"
#include "block/patcher.h"

enum {
    /* A splice encodes a subtree this large again. Smaller is quicker, but leaves more of the
     * ragged nodes, which cost some 40 bits each. */
    SPLICED_BITS = 560,
    MAX_SPLICED_DEPTH = 16, /* a deeper path is out of balance */
    PADDING_STEP = 64,
    DRIFT_SHARE = 10, /* a relaxed block may exceed its entropy by this share, and by: */
    DRIFT_BITS = 192,
    QUICK_DRIFT_SHARE = 3, /* likewise for a block that is tuned for speed */
    STALE_SHARE = 16       /* a cheap leaf gives way to a kind that is smaller by this share */
};

void dab_editor_start(dab_editor *editor, const dab_codec *codec, uint32_t block_bytes) {
    assert(block_bytes <= DAB_MAX_TREE_BITS / 8);
    editor->codec = codec;
    editor->tuning = DAB_TUNE_SIZE;
    editor->block_bytes = block_bytes;
    editor->plan = (dab_plan){0};
    editor->subtree = (dab_bits){0};
    dab_scratch_start(&editor->walker.scratch);
}

void dab_editor_free(dab_editor *editor) {
    dab_walker_end(&editor->walker);
    dab_plan_free(&editor->plan);
    dab_bits_free(&editor->subtree);
}

static dab_status start_edit(dab_editor *editor, const dab_block *block, dab_edit *edit) {
    edit->outcome = DAB_EDIT_TOO_FAR;
    dab_walker_end(&editor->walker);
    DAB_TRY(dab_block_walk(&editor->walker, editor->codec, block));
    if (!dab_root_suits(&editor->walker.frames[0].node, editor->tuning))
        return DAB_FAIL(DAB_DAMAGED, "a block has another tuning than its vector");
    return DAB_OK;
}

/* log2 C(length, ones) for any length, roughly: that of a power of two with the same density,
 * scaled. UINT32_MAX if it is more than a block holds. */
static uint32_t estimate_entropy(const dab_node *node) {
    enum { UNIT_BITS = 12 };
    if (node->length < UINT64_C(1) << UNIT_BITS)
        return (uint32_t)node->length;
    const uint32_t level = dab_width(node->length) - 1;
    const uint64_t units = node->length >> (level - UNIT_BITS);
    const uint64_t minority = dab_minority(node->length, node->label);
    if (minority > DAB_MAX_TREE_BITS)
        return UINT32_MAX;
    const uint64_t ones = (minority << UNIT_BITS) / units + 1;
    if (!dab_has_shape(level, ones))
        return UINT32_MAX;
    return (uint32_t)(dab_shape_of(level, ones)->memory_bits * units >> UNIT_BITS);
}

static bool exceeds_entropy(const dab_node *root, uint32_t share) {
    const uint64_t entropy = estimate_entropy(root);
    return root->memory_bits > entropy + entropy / share + DRIFT_BITS;
}

/* Whether building the block anew would save enough. Where the root's length is a power of two and
 * no splice is under way, it may never be larger than if it were succinct. */
static bool has_drifted(const dab_editor *editor, const dab_node *root, bool spliced) {
    const dab_walker *const walker = &editor->walker;
    if (editor->tuning == DAB_TUNE_SPEED)
        return exceeds_entropy(root, QUICK_DRIFT_SHARE);
    for (const dab_frame *frame = walker->frames; frame < walker->frames + walker->depth; frame++)
        if (frame->updated_padding / PADDING_STEP > dab_frame_padding(frame) / PADDING_STEP)
            return true;
    if (root->scheme == DAB_SUCCINCT)
        return false;
    if (!spliced && dab_can_be_succinct(root->length, root->label))
        return dab_node_bits(root) >
               dab_node_bits(&(dab_node){root->length, root->label,
                                         dab_counted_of(root).shape->memory_bits, 0, DAB_SUCCINCT});
    return exceeds_entropy(root, DRIFT_SHARE);
}

static dab_status finish_edit(dab_editor *editor, const dab_draft *subtree, bool spliced,
                              dab_edit *edit) {
    const dab_status status = editor->codec->patcher->update(&editor->walker, subtree, &edit->root);
    if (status != DAB_OK)
        return status == DAB_LIMIT ? DAB_OK : status;
    if (edit->root.node.memory_bits <= 8 * editor->block_bytes &&
        !has_drifted(editor, &edit->root.node, spliced))
        edit->outcome = DAB_EDIT_DRAFTED;
    return DAB_OK;
}

static dab_status decode_subtree(dab_editor *editor) {
    dab_bits_clear(&editor->subtree);
    return dab_decode_here(&editor->walker, 0, dab_walker_here(&editor->walker)->node.length,
                           &editor->subtree);
}

/* Puts the editor's decoded subtree in the place of the node here. */
static dab_status replace_subtree(dab_editor *editor, bool spliced, dab_edit *edit) {
    dab_walker *const walker = &editor->walker;
    dab_stretch all;
    dab_sketch sketch;
    DAB_TRY(
        dab_plan_start(&editor->plan, &editor->subtree, editor->tuning, DAB_MAX_TREE_BITS, &all));
    if (walker->depth + dab_width(all.length) >= DAB_MAX_DEPTH)
        return DAB_OK;
    if (!walker->depth || dab_walker_here(walker)[-1].node.scheme != DAB_SUCCINCT)
        DAB_TRY(dab_plan_best(&editor->plan, &all, &sketch));
    else if (dab_can_be_succinct(all.length, all.ones))
        sketch = dab_sketch_succinct(&all);
    else
        return DAB_OK;
    if (sketch.node.memory_bits > 8 * editor->block_bytes)
        return DAB_OK;
    dab_draft subtree;
    DAB_TRY(dab_encode(walker->family, &editor->plan, &sketch, &walker->scratch, &subtree));
    return finish_edit(editor, &subtree, spliced, edit);
}

static dab_status set_in_word(dab_editor *editor, uint64_t position, dab_bit_change change,
                              dab_edit *edit) {
    bool flipped;
    dab_draft leaf;
    DAB_TRY(editor->codec->patcher->flip(&editor->walker, position, &flipped, &leaf));
    if (change != dab_change_to(!flipped))
        return finish_edit(editor, &leaf, false, edit);
    edit->outcome = DAB_EDIT_NEEDLESS;
    return DAB_OK;
}

static bool is_cheap_leaf(const dab_node *node) {
    return dab_is_relaxed_leaf(node) && node->scheme != DAB_RUNS;
}

static bool is_clearly_smaller(dab_scheme scheme, const dab_node *leaf) {
    dab_node other = {leaf->length, leaf->label, .scheme = scheme};
    return scheme != leaf->scheme && dab_leaf_complete(&other) &&
           other.memory_bits + other.memory_bits / STALE_SHARE < leaf->memory_bits;
}

/* Goes by the kinds whose size follows from a label. */
static bool is_stale(const dab_node *leaf) {
    return is_clearly_smaller(DAB_PLAIN, leaf) || is_clearly_smaller(DAB_SPARSE, leaf);
}

/* Changes the cheap leaf here without decoding it, and says whether that could be done for the
 * first of the tweaks at least. */
static dab_status tweak_leaf(dab_editor *editor, const dab_tweak *tweaks, size_t *count,
                             dab_edit *edit, bool *done) {
    dab_draft leaf;
    bool differs;
    const dab_status status =
        editor->codec->patcher->tweak(&editor->walker, tweaks, count, &differs, &leaf);
    *done = status == DAB_OK && !is_stale(&leaf.node);
    if (!*done)
        return status == DAB_LIMIT ? DAB_OK : status;
    if (differs)
        return finish_edit(editor, &leaf,
                           leaf.node.length != dab_walker_here(&editor->walker)->node.length, edit);
    edit->outcome = DAB_EDIT_NEEDLESS;
    return DAB_OK;
}

dab_status dab_block_change(dab_editor *editor, const dab_block *block, uint64_t position,
                            dab_bit_change change, dab_edit *edit) {
    assert(position < block->length);
    DAB_TRY(start_edit(editor, block, edit));
    DAB_TRY(editor->codec->patcher->approach(&editor->walker, &position, change));
    const dab_frame *const frame = dab_walker_here(&editor->walker);
    if (frame->node.scheme == DAB_SUCCINCT && frame->node.length == 64)
        return set_in_word(editor, position, change, edit);
    bool done = false;
    if (is_cheap_leaf(&frame->node))
        DAB_TRY(tweak_leaf(editor, &(dab_tweak){position, true, true, change}, &(size_t){1}, edit,
                           &done));
    if (done)
        return DAB_OK;
    DAB_TRY(decode_subtree(editor));
    DAB_TRY(dab_bits_change(&editor->subtree, position, change));
    if (editor->subtree.ones == frame->node.label) {
        edit->outcome = DAB_EDIT_NEEDLESS;
        return DAB_OK;
    }
    return replace_subtree(editor, false, edit);
}

/* Turns the steps that lie in a leaf, which starts at `origin`, into tweaks. Returns how many. */
static size_t list_tweaks(const dab_node *leaf, uint64_t origin, const uint64_t *steps,
                          size_t count, dab_tweak *tweaks) {
    size_t i = 0;
    for (uint64_t growth = 0; i < count && dab_step_position(steps[i]) - origin < leaf->length;
         i++) {
        tweaks[i] =
            (dab_tweak){dab_step_position(steps[i]) - origin + growth, steps[i] & DAB_STEP_REMOVES,
                        steps[i] & DAB_STEP_ADDS, dab_step_change(steps[i])};
        growth += dab_step_growth(steps[i]);
    }
    return i;
}

dab_status dab_block_take_steps(dab_editor *editor, const dab_block *block, uint64_t origin,
                                const uint64_t *steps, size_t fewest, size_t *count,
                                dab_edit *edit) {
    assert(*count && *count <= DAB_MAX_TWEAKS && editor->tuning == DAB_TUNE_SPEED);
    dab_walker *const walker = &editor->walker;
    uint64_t within = dab_step_position(steps[0]) - origin;
    DAB_TRY(start_edit(editor, block, edit));
    DAB_TRY(editor->codec->patcher->approach(walker, &within, DAB_BIT_FLIP));
    const dab_node *const node = &dab_walker_here(walker)->node;
    dab_tweak tweaks[DAB_MAX_TWEAKS];
    *count = list_tweaks(node, dab_step_position(steps[0]) - within, steps, *count, tweaks);
    if (!is_cheap_leaf(node) || *count < fewest) {
        *count = 0;
        return DAB_OK;
    }
    bool done;
    return tweak_leaf(editor, tweaks, count, edit, &done);
}

dab_status dab_block_splice(dab_editor *editor, const dab_block *block, uint64_t begin,
                            uint64_t end, const dab_bits *with, dab_edit *edit) {
    assert(begin <= end && end <= block->length && (end - begin < block->length || with->length));
    dab_walker *const walker = &editor->walker;
    DAB_TRY(start_edit(editor, block, edit));
    dab_frame *frame = walker->frames;
    for (; frame->node.memory_bits > SPLICED_BITS && !dab_is_relaxed_leaf(&frame->node); frame++) {
        DAB_TRY(dab_walker_split(walker));
        const uint64_t cut = frame->fork.children[0].length;
        const uint32_t side = end > cut;
        if ((side && begin < cut) ||
            frame->fork.children[side].length == end - begin - with->length)
            break;
        DAB_TRY(dab_walker_enter(walker, side));
        begin -= cut & dab_fill(side);
        end -= cut & dab_fill(side);
    }
    bool done = false;
    if (is_cheap_leaf(&frame->node) && end - begin + with->length == 1) {
        const dab_tweak tweak = {begin, begin < end, begin == end, dab_change_to(with->ones)};
        DAB_TRY(tweak_leaf(editor, &tweak, &(size_t){1}, edit, &done));
    }
    if (done || (frame->node.memory_bits > 8 * SPLICED_BITS && !is_cheap_leaf(&frame->node)) ||
        walker->depth > MAX_SPLICED_DEPTH)
        return DAB_OK;
    DAB_TRY(decode_subtree(editor));
    DAB_TRY(dab_bits_splice(&editor->subtree, begin, end, with));
    const bool ragged = end - begin != with->length;
    for (dab_frame *above = walker->frames; ragged && above < frame; above++)
        above->node.scheme = editor->tuning == DAB_TUNE_SPEED ? DAB_QUICK : DAB_RAGGED;
    return replace_subtree(editor, ragged, edit);
}
