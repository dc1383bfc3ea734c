/* Editing a block where it lies: one small subtree is decoded and encoded again, and then the path
 * above it. The result is a draft of the root, which the caller stores. */
#ifndef DAB_BLOCK_EDIT_H
#define DAB_BLOCK_EDIT_H

#include "block/decode.h"
#include "block/plan.h"

/* The caller starts it with dab_editor_start(). It keeps its memory from one edit to the next. */
typedef struct dab_editor {
    const dab_codec *codec;
    dab_tuning
        tuning; /* it starts with DAB_TUNE_SIZE; this and the next may change between edits */
    uint32_t block_bytes;
    dab_plan plan;
    dab_bits subtree;
    dab_walker walker;
} dab_editor;

typedef enum dab_outcome {
    DAB_EDIT_NEEDLESS,
    DAB_EDIT_DRAFTED,
    DAB_EDIT_TOO_FAR /* the block would be too large or has drifted: decode it and build anew */
} dab_outcome;

typedef struct dab_edit {
    dab_outcome outcome;
    dab_draft root; /* lasts until the editor's next edit */
} dab_edit;

void dab_editor_start(dab_editor *editor, const dab_codec *codec, uint32_t block_bytes);
void dab_editor_free(dab_editor *editor);

dab_status dab_block_change(dab_editor *editor, const dab_block *block, uint64_t position,
                            dab_bit_change change, dab_edit *edit);

static inline dab_status dab_block_set(dab_editor *editor, const dab_block *block,
                                       uint64_t position, bool bit, dab_edit *edit) {
    return dab_block_change(editor, block, position, dab_change_to(bit), edit);
}

enum { DAB_MAX_TWEAKS = 64 }; /* many more take longer than decoding and encoding a block */

/* Takes the first of *count steps of a script, and those that share its leaf, as one edit of a
 * block that is tuned for speed and starts at `origin`. It lowers *count to how many those are: to
 * 0 if they are fewer than `fewest`, or if the leaf would have to be decoded. */
dab_status dab_block_take_steps(dab_editor *editor, const dab_block *block, uint64_t origin,
                                const uint64_t *steps, size_t fewest, size_t *count,
                                dab_edit *edit);

/* Replaces [begin, end) with a short stretch. It must not leave the block empty. */
dab_status dab_block_splice(dab_editor *editor, const dab_block *block, uint64_t begin,
                            uint64_t end, const dab_bits *with, dab_edit *edit);

#endif
