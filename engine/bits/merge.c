/* Setting or flipping many bits of a decoded stretch in one pass. */
#include "base/error.h"
#include "bits/push.h"
#include "bits/script.h"

#include <assert.h>

enum { STRIDE = 4 };

/* Copies the listed words from `at` on, up to the one with `index`, and returns where it stopped.
 * Mostly those are a few, and no branch depends on how many. */
DAB_HOT size_t copy_through(const dab_bits *from, size_t at, uint64_t index, dab_bits *to) {
    for (size_t taken = STRIDE; at + STRIDE <= from->count; at += taken) {
        memcpy(to->words + to->count, from->words + at, STRIDE * sizeof *to->words);
        taken = 0;
        for (size_t i = 0; i < STRIDE; i++)
            taken += from->words[at + i].index <= index;
        to->count += taken;
        if (taken < STRIDE)
            return at + taken;
    }
    for (; at < from->count && from->words[at].index <= index; at++)
        to->words[to->count++] = from->words[at];
    return at;
}

/* Takes the word `index` off the end of the list, where no later one is. */
DAB_HOT uint64_t pop_word(dab_bits *bits, uint64_t index) {
    if (!bits->count)
        return 0;
    const dab_listed_word last = bits->words[bits->count - 1];
    bits->count -= last.index == index;
    return (uint64_t)((int64_t)last.word >> (63 & dab_fill(last.index != index)));
}

/* An edit is a step of a script if `are_steps`, and else a position that gets the `shared` change.
 */
DAB_HOT dab_status change_many(dab_bits *bits, uint64_t origin, const uint64_t *edits, size_t n,
                               bool are_steps, dab_bit_change shared) {
    dab_bits room = {.length = bits->length, .ones = bits->ones};
    DAB_TRY(dab_bits_reserve(&room, bits->count + 2 * n + 1));
    /* Local copies stay in registers. */
    const dab_bits from = *bits;
    dab_bits to = room;
    size_t at = 0;
    for (size_t i = 0; i < n; i++) {
        if (!are_steps && i && edits[i] == edits[i - 1])
            continue;
        const uint64_t position = (are_steps ? dab_step_position(edits[i]) : edits[i]) - origin;
        const dab_bit_change change = are_steps ? dab_step_change(edits[i]) : shared;
        assert(position < from.length);
        const uint64_t index = position / 64;
        const bool is_last = position == from.length - 1;
        at = copy_through(&from, at, index, &to);
        const uint64_t old = pop_word(&to, index);
        const uint64_t was_one = old >> position % 64 & 1;
        const uint64_t changes = change != dab_change_to(was_one);
        const uint64_t changed = ((is_last ? UINT64_MAX : 1) & -changes) << position % 64;
        to.ones += (1 - 2 * was_one) & -changes;
        /* Only a word of equal bits may be needless, and no other waits for the one before. */
        if (__builtin_expect((old ^ changed) + 1 > 1, 1))
            to.words[to.count++] = (dab_listed_word){index, old ^ changed};
        else
            dab_bits_push_listed(&to, index, old ^ changed);
        /* The gap after the word repeated its last bit. */
        if (position % 64 == 63 && !is_last &&
            (at == from.count || from.words[at].index > index + 1))
            dab_bits_push_listed(&to, index + 1, dab_fill(old >> 63));
    }
    copy_through(&from, at, UINT64_MAX, &to);
    dab_bits_free(bits);
    *bits = to;
    return DAB_OK;
}

dab_status dab_bits_set_many(dab_bits *bits, uint64_t origin, const uint64_t *positions, size_t n,
                             bool bit) {
    return change_many(bits, origin, positions, n, false, dab_change_to(bit));
}

dab_status dab_bits_replace_many(dab_bits *bits, uint64_t origin, const uint64_t *steps,
                                 size_t count) {
    return change_many(bits, origin, steps, count, true, DAB_BIT_FLIP);
}
