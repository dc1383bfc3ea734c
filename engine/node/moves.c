/* The words that move when an update changes the sizes under an adapter. */
#include "node/up.h"

/* Adds to a child's changes the stored words that must move: all of them if there is no `after`,
 * else those to which it gives another address. */
static dab_status add_moves(dab_walker *walker, const dab_frame *parent, uint32_t side,
                            const uint16_t *after, dab_draft *child) {
    const uint32_t words = dab_words_of(child->node.memory_bits);
    dab_change *const changes = dab_scratch_take(&walker->scratch, words * sizeof *changes);
    bool *const changed = dab_scratch_take(&walker->scratch, words);
    if (!changes || !changed)
        return DAB_FAIL_MEMORY();
    memset(changed, false, words);
    for (uint32_t i = 0; i < child->change_count; i++) {
        changes[i] = child->changes[i];
        changed[changes[i].address] = true;
    }
    const dab_nest before = dab_frame_child_vm(parent, side);
    for (uint32_t word = 0; word < words; word++) {
        if (changed[word] || (after && after[word] == before.addresses[word]))
            continue;
        uint8_t *const bytes = dab_scratch_take(&walker->scratch, DAB_WORD_BYTES);
        if (!bytes)
            return DAB_FAIL_MEMORY();
        dab_memory_read_word(&walker->memory, dab_nest_translate(&before, word), bytes);
        walker->words_read++;
        changes[child->change_count++] = (dab_change){word, bytes};
    }
    child->changes = changes;
    return DAB_OK;
}

dab_status dab_frame_readapt(dab_walker *walker, const dab_frame *frame, dab_draft *left,
                             dab_draft *right) {
    if (frame->updated.node.memory_bits <= walker->family->static_bits) {
        DAB_TRY(add_moves(walker, frame, 0, NULL, left));
        return add_moves(walker, frame, 1, NULL, right);
    }
    const uint16_t *const after = dab_adapter_between(&walker->scratch, &left->node, &right->node);
    if (!after)
        return DAB_FAIL_MEMORY();
    DAB_TRY(add_moves(walker, frame, 0, after, left));
    return add_moves(walker, frame, 1, after + dab_words_of(left->node.memory_bits), right);
}
