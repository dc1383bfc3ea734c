/* Changes to a vector. A small one is patched in where the block lies, which heats the block by
 * its cost. A block that grows hot is held instead.
 *
 * Decoding a block and encoding it again costs about an eighth of HOLDING_HEAT, which bounds what
 * scattered edits lose by holding a block in vain. Edits close together are likely to go on. */
#include "vector/change.h"

#include "vector/clip.h"
#include "vector/hold.h"
#include "vector/patch.h"

#include <assert.h>

enum {
    HOLDING_HEAT = 256,
    SET_HEAT = 1,
    TUNED_SET_HEAT = 2, /* a block that is tuned for speed is quick to decode and encode */
    SPLICE_HEAT = 3,
    REPEAT_HEAT = 8, /* in the block of the last patch */
    CLOSE_HEAT = 64,
    CLOSE_BITS = 256,
    REWRITE_HEAT = 64,
    SLOTS_PER_HEAT_CELL = 64,
    MAX_PATCH_WORDS = 16,
    FEWEST_CLIPPED = 16 /* close splices in a row that pay for a clip */
};

/* A held block is flushed once it has gained so many listed words, as each edit may move them all.
 * A set only copies them, while a splice shifts each, and a tree's searches read them too. */
enum {
    SET_GAIN = 4096,
    SPLICE_GAIN = 1024,
    TREE_GAIN = 128,
    LONE_TREE_GAIN = 384,
    STREAMING_GAIN = 16384
};

static dab_status flush_hot(dab_vector *vector) {
    DAB_TRY(dab_vector_settle(vector));
    const uint64_t length = vector->index.root ? vector->hot->bits.length : 0;
    return dab_vector_flush(vector, vector->hot, vector->hot_start, vector->hot_start + length,
                            true);
}

static inline bool is_crowded(const dab_vector *vector, size_t gain, uint64_t position) {
    const dab_bits *const bits = &vector->hot->bits;
    const size_t first_count = vector->hot->first_count;
    if (vector->index.summarised)
        return bits->count > first_count + (vector->index.root ? TREE_GAIN : LONE_TREE_GAIN);
    return bits->count > first_count + gain &&
           (bits->count > first_count + STREAMING_GAIN ||
            position / 64 + 1 < bits->words[bits->count - 1].index);
}

/* Ends an edit of the hot block, which had that length and ones. [begin, end) of it is new. */
static inline dab_status edited_hot(dab_vector *vector, uint64_t length, uint64_t ones,
                                    uint64_t begin, uint64_t end) {
    const dab_held *const hot = vector->hot;
    const uint64_t growth = hot->bits.length - length;
    dab_vector_note_change(vector, growth, hot->bits.ones - ones);
    vector->unsettled = true;
    if (vector->clip)
        return hot->bits.count > DAB_MOST_CLIP_WORDS ? dab_clip_close(vector) : DAB_OK;
    if (hot->stripes)
        dab_stripes_splice(hot->stripes, begin, end - growth, end - begin);
    const bool crowded = is_crowded(vector, growth ? SPLICE_GAIN : SET_GAIN, end);
    if (!crowded && hot->bits.capacity == hot->charged)
        return DAB_OK;
    dab_vector_charge(vector, vector->hot);
    if (crowded)
        DAB_TRY(flush_hot(vector));
    return dab_vector_relieve(vector);
}

static inline dab_status set_hot(dab_vector *vector, uint64_t position, dab_bit_change change) {
    dab_bits *const bits = &vector->hot->bits;
    const uint64_t ones = bits->ones;
    position -= vector->hot_start;
    DAB_TRY(dab_bits_change(bits, position, change));
    return bits->ones == ones ? DAB_OK
                              : edited_hot(vector, bits->length, ones, position, position + 1);
}

static bool is_close(uint64_t position, uint64_t other) {
    return position - other + CLOSE_BITS < 2 * CLOSE_BITS;
}

static dab_status splice_hot(dab_vector *vector, uint64_t begin, uint64_t end,
                             const dab_bits *with) {
    dab_bits *const bits = &vector->hot->bits;
    const uint64_t start = vector->hot_start;
    const uint64_t length = bits->length;
    const uint64_t ones = bits->ones;
    const bool in_clip = vector->clip;
    vector->close_splices = is_close(begin, vector->last_splice) && end - begin < CLOSE_BITS
                                ? dab_min32(vector->close_splices + 1, FEWEST_CLIPPED)
                                : 0;
    vector->last_splice = begin;
    DAB_TRY(dab_bits_splice(bits, begin - start, end - start, with));
    DAB_TRY(edited_hot(vector, length, ones, begin - start, begin - start + with->length));
    /* Between two clips, one edit goes to the block itself, and sees whether that is crowded. */
    if (in_clip || !vector->hot || vector->close_splices < FEWEST_CLIPPED)
        return DAB_OK;
    return dab_clip_open(vector, begin - start);
}

/* Blocks may share a cell. It is cooled when one of them is held, so the bound above stands. */
static uint8_t *heat_of(const dab_vector *vector, dab_vm_ref ref) {
    const uint64_t slot = (uint64_t)dab_ref_page(ref) * DAB_PAGE_SLOTS + dab_ref_slot(ref);
    return &dab_vector_shared(vector)->heats[slot / SLOTS_PER_HEAT_CELL % DAB_HEAT_CELLS];
}

/* Warms a block, and tells whether it is still cold enough to be patched. */
static inline dab_status warm(dab_vector *vector, const dab_site *site, uint64_t position,
                              uint32_t heat, bool *cold) {
    *cold = false;
    if (site->held || !vector->index.root || vector->index.summarised)
        return DAB_OK;
    DAB_TRY(dab_vector_enlist(vector));
    uint8_t *const cell = heat_of(vector, site->place.block);
    if (site->place.block == vector->last_patched)
        heat = is_close(position, vector->last_position) ? CLOSE_HEAT : REPEAT_HEAT;
    vector->last_position = position;
    heat += *cell;
    *cold = heat < HOLDING_HEAT;
    *cell = *cold ? (uint8_t)heat : 0;
    return DAB_OK;
}

static inline dab_editor *editor_for(const dab_vector *vector) {
    dab_editor *const editor = &dab_vector_shared(vector)->editor;
    editor->tuning = dab_owner_tuning(&vector->head.owner);
    editor->block_bytes = dab_vector_block_bytes(vector);
    return editor;
}

/* Whether a block has shrunk enough to look for a neighbour again. */
static bool has_dwindled(const dab_vector *vector, const dab_node *root) {
    const uint32_t before = dab_vector_shared(vector)->editor.walker.frames[0].node.memory_bits;
    return root->memory_bits < 2 * dab_vector_block_bytes(vector) &&
           dab_width(root->memory_bits) < dab_width(before);
}

/* Stores the edit unless it went too far, and says whether that settled the matter. */
static dab_status commit_edit(dab_vector *vector, dab_site *site, const dab_index_path *path,
                              const dab_edit *edit, bool *done) {
    const dab_node *const root = &edit->root.node;
    *done = edit->outcome == DAB_EDIT_NEEDLESS;
    if (edit->outcome != DAB_EDIT_DRAFTED || has_dwindled(vector, root))
        return DAB_OK;
    *done = true;
    vector->hot = NULL; /* it may no longer start where it did */
    DAB_TRY(dab_vector_patch(vector, site, path, &edit->root));
    dab_vector_note_change(vector, root->length - site->place.length,
                           root->label - site->place.ones);
    vector->last_patched = site->vm.ref;
    return dab_vector_relieve(vector);
}

static inline dab_status set_at_site(dab_vector *vector, dab_site *site, const dab_index_path *path,
                                     uint64_t position, dab_bit_change change) {
    bool cold;
    bool done = false;
    const bool is_tuned = dab_owner_tuning(&vector->head.owner) == DAB_TUNE_SPEED;
    DAB_TRY(warm(vector, site, position, is_tuned ? TUNED_SET_HEAT : SET_HEAT, &cold));
    if (cold) {
        dab_edit edit;
        DAB_TRY(dab_block_change(editor_for(vector), &site->block, position - site->place.start,
                                 change, &edit));
        DAB_TRY(commit_edit(vector, site, path, &edit, &done));
    }
    if (done)
        return DAB_OK;
    DAB_TRY(dab_vector_hold(vector, site, path));
    return set_hot(vector, position, change);
}

dab_status dab_vector_patch_steps(dab_vector *vector, dab_site *site, const dab_index_path *path,
                                  uint64_t origin, const uint64_t *steps, size_t fewest,
                                  size_t *count, bool *done) {
    dab_edit edit;
    DAB_TRY(dab_vector_enlist(vector));
    DAB_TRY(dab_block_take_steps(editor_for(vector), &site->block, origin, steps, fewest, count,
                                 &edit));
    return commit_edit(vector, site, path, &edit, done);
}

static dab_status set_anywhere(dab_vector *vector, uint64_t position, dab_bit_change change) {
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, position, &site, &path));
    return set_at_site(vector, &site, &path, position, change);
}

static inline dab_status change_bit(dab_vector *vector, uint64_t position, dab_bit_change change) {
    DAB_TRY(dab_vector_check(vector, true));
    if (vector->hot && position - vector->hot_start < vector->hot->bits.length)
        return dab_vector_guard(vector, set_hot(vector, position, change));
    if (position >= vector->length)
        return dab_vector_bad_position(vector, position);
    return dab_vector_guard(vector, set_anywhere(vector, position, change));
}

dab_status dab_vector_set(dab_vector *vector, uint64_t position, bool bit) {
    return change_bit(vector, position, dab_change_to(bit));
}

dab_status dab_vector_set_at(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             uint64_t position, dab_bit_change change) {
    return set_at_site(vector, site, path, position, change);
}

dab_status dab_vector_rewritten(dab_vector *vector, const dab_site *site, uint64_t end,
                                bool may_flush) {
    assert(!vector->index.summarised);
    const dab_place *const place = &site->place;
    bool cold = false;
    if (may_flush)
        DAB_TRY(warm(vector, site, place->start, REWRITE_HEAT, &cold));
    DAB_TRY(edited_hot(vector, place->length, place->ones, 0, end));
    if (cold && vector->hot)
        DAB_TRY(flush_hot(vector));
    return DAB_OK;
}

static dab_status successor_of(const dab_site *site, uint64_t *successor) {
    dab_identity identity = {.successor = site->held ? site->held->successor : 0};
    uint32_t image_bytes;
    if (!site->held)
        DAB_TRY(dab_identity_read(&site->vm.view, &identity, &image_bytes));
    *successor = identity.successor;
    return DAB_OK;
}

/* The range starts in the hot block, which takes over all the blocks up to the one at `end`. */
static dab_status splice_across(dab_vector *vector, uint64_t begin, uint64_t end,
                                const dab_bits *with) {
    dab_held *const first = vector->hot;
    const uint64_t start = vector->hot_start;
    const uint64_t first_end = start + first->bits.length;
    dab_site last;
    DAB_TRY(
        dab_vector_find(vector, DAB_KEY_POSITION, dab_min(end, vector->length - 1), &last, NULL));
    DAB_TRY(successor_of(&last, &first->successor));
    const uint64_t last_end = last.place.start + last.place.length;
    const uint64_t old_ones = last.place.ones_before + last.place.ones - vector->hot_ones_before;

    vector->hot = NULL;
    DAB_TRY(dab_bits_splice(&first->bits, begin - start, first->bits.length, with));
    DAB_TRY(dab_vector_read(vector, end, last_end, &first->bits));
    DAB_TRY(dab_vector_discard(vector, first_end, last_end));
    dab_vector_note_change(vector, first->bits.length - (last_end - start),
                           first->bits.ones - old_ones);
    DAB_TRY(dab_vector_flush(vector, first, start, last_end, true));
    return dab_vector_relieve(vector);
}

/* Whether a block holds the range, and would not be left empty. */
static bool can_take(uint64_t start, uint64_t length, uint64_t begin, uint64_t end,
                     const dab_bits *with) {
    return begin >= start && end - start <= length && (with->length || end - begin < length);
}

static dab_status splice_anywhere(dab_vector *vector, uint64_t begin, uint64_t end,
                                  const dab_bits *with) {
    DAB_TRY(dab_clip_close(vector));
    if (end - begin == vector->length) {
        dab_vector_note_change(vector, 0, 0);
        DAB_TRY(dab_vector_clear(vector));
        if (!with->length)
            return DAB_OK;
        DAB_TRY(dab_vector_hold(vector, &(dab_site){0}, NULL));
        return splice_hot(vector, 0, 0, with);
    }
    /* Where nothing is left from `begin` on, the block before it is the one that remains. */
    const bool at_end = begin == vector->length || (end == vector->length && !with->length);
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, begin - at_end, &site, &path));
    const uint64_t start = site.place.start;
    const bool within = can_take(start, site.place.length, begin, end, with);
    bool cold = false;
    bool done = false;
    if (within && with->count <= MAX_PATCH_WORDS)
        DAB_TRY(warm(vector, &site, begin, SPLICE_HEAT, &cold));
    if (cold) {
        dab_edit edit;
        DAB_TRY(dab_block_splice(editor_for(vector), &site.block, begin - start, end - start, with,
                                 &edit));
        DAB_TRY(commit_edit(vector, &site, &path, &edit, &done));
    }
    if (done)
        return DAB_OK;
    DAB_TRY(dab_vector_hold(vector, &site, &path));
    return within ? splice_hot(vector, begin, end, with) : splice_across(vector, begin, end, with);
}

dab_status dab_vector_splice(dab_vector *vector, uint64_t begin, uint64_t end,
                             const dab_bits *with) {
    DAB_TRY(dab_vector_check(vector, true));
    DAB_TRY(dab_vector_check_range(vector, begin, end));
    DAB_TRY(dab_vector_check_growth(vector, end - begin, with->length));
    if (begin == end && !with->length)
        return DAB_OK;
    if (vector->hot && can_take(vector->hot_start, vector->hot->bits.length, begin, end, with))
        return dab_vector_guard(vector, splice_hot(vector, begin, end, with));
    return dab_vector_guard(vector, splice_anywhere(vector, begin, end, with));
}

static dab_status append_hot(dab_vector *vector, bool bit, uint64_t count) {
    dab_bits *const bits = &vector->hot->bits;
    const uint64_t length = bits->length;
    const uint64_t ones = bits->ones;
    DAB_TRY(dab_bits_append_run(bits, bit, count));
    return edited_hot(vector, length, ones, length, bits->length);
}

dab_status dab_vector_splice_run(dab_vector *vector, uint64_t begin, uint64_t end, bool bit,
                                 uint64_t count) {
    DAB_TRY(dab_vector_check(vector, true));
    if (vector->hot && begin == end && begin == vector->hot_start + vector->hot->bits.length &&
        count <= vector->max_length - vector->length)
        return dab_vector_guard(vector, append_hot(vector, bit, count));
    dab_listed_word ones = {0, UINT64_MAX};
    const dab_bits run = {count, count & dab_fill(bit), bit && count, 1, &ones};
    return dab_vector_splice(vector, begin, end, &run);
}

static dab_status flip_blocks(dab_vector *vector, uint64_t begin, uint64_t end, dab_bits *plain,
                              dab_bits *inverted) {
    for (uint64_t stop; begin < end; begin = stop) {
        dab_span block;
        DAB_TRY(dab_vector_block_at(vector, begin, &block));
        stop = dab_min(end, block.start + block.length);
        dab_bits_clear(plain);
        dab_bits_clear(inverted);
        DAB_TRY(dab_vector_read(vector, begin, stop, plain));
        DAB_TRY(dab_bits_append_slice(inverted, plain, 0, plain->length, true));
        DAB_TRY(dab_vector_splice(vector, begin, stop, inverted));
    }
    return DAB_OK;
}

dab_status dab_vector_flip(dab_vector *vector, uint64_t begin, uint64_t end) {
    DAB_TRY(dab_vector_check(vector, true));
    DAB_TRY(dab_vector_check_range(vector, begin, end));
    if (end - begin == 1)
        return change_bit(vector, begin, DAB_BIT_FLIP);
    dab_bits plain = {0};
    dab_bits inverted = {0};
    const dab_status status = flip_blocks(vector, begin, end, &plain, &inverted);
    dab_bits_free(&plain);
    dab_bits_free(&inverted);
    return dab_vector_guard(vector, status);
}
