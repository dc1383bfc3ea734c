/* Moving a part of a decoded stretch to another place, a listed word at a time. */
#include "base/error.h"
#include "bits/push.h"
#include "bits/script.h"
#include "bits/shift.h"

#include <assert.h>
#include <string.h>

/* Each word may become two, but seldom does. Reserving for a few at a time keeps memory tight. */
enum { BATCH_WORDS = 128 };

/* Listed words on their way to a higher bit within their word, and to another index. */
typedef struct mover {
    uint32_t shift;
    uint64_t distance; /* in words; wraps */
    uint64_t invert;
    dab_listed_word last; /* the one moved before, whose high bits are not yet written */
} mover;

/* For words that follow the last one without a gap, or have no shift. */
static void move_one_to_one(mover *state, const dab_listed_word *from, size_t count,
                            dab_bits *bits) {
    mover m = *state;
    dab_listed_word *to = bits->words + bits->count;
    uint64_t gap = dab_bits_gap(bits, bits->count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t carried = m.last.word >> 1 >> (63 - m.shift);
        m.last = (dab_listed_word){from[i].index + m.distance, from[i].word ^ m.invert};
        const uint64_t word = m.last.word << m.shift | carried;
        *to = (dab_listed_word){m.last.index, word};
        to += word != gap;
        gap = dab_fill(word >> 63);
    }
    bits->count = (size_t)(to - bits->words);
    state->last = m.last;
}

/* Branches on no word. */
static void move_scattered(mover *state, const dab_listed_word *from, size_t count,
                           dab_bits *bits) {
    mover m = *state;
    dab_listed_word *to = bits->words + bits->count;
    uint64_t gap = dab_bits_gap(bits, bits->count);
    for (size_t i = 0; i < count; i++) {
        const dab_listed_word next = {from[i].index + m.distance, from[i].word ^ m.invert};
        const uint64_t apart = dab_fill(next.index != m.last.index + 1);
        const uint64_t overflow = dab_overflow(m.last.word, m.shift);
        *to = (dab_listed_word){m.last.index + 1, overflow};
        to += ((overflow ^ gap) & apart) != 0;
        const uint64_t fill = dab_fill(m.last.word >> 63);
        const uint64_t carried = overflow ^ ((overflow ^ fill) & apart);
        const uint64_t word = next.word << m.shift | dab_low(carried, m.shift);
        *to = (dab_listed_word){next.index, word};
        to += word != (gap ^ ((gap ^ fill) & apart));
        gap = dab_fill(word >> 63);
        m.last = next;
    }
    bits->count = (size_t)(to - bits->words);
    state->last = m.last;
}

/* A position, and the place that dab_bits_find() has for its word. */
typedef struct spot {
    uint64_t position;
    size_t at;
} spot;

static spot spot_at(const dab_bits *bits, uint64_t position) {
    return (spot){position, dab_bits_find(bits, position / 64)};
}

/* Likewise, and quickly if the position is only a little further on. */
static inline spot spot_after(const dab_bits *bits, spot last, uint64_t position) {
    enum { NEAR_WORDS = 8 };
    if (last.at + NEAR_WORDS <= bits->count &&
        bits->words[last.at + NEAR_WORDS - 1].index >= position / 64) {
        size_t at = last.at;
        for (size_t half = NEAR_WORDS / 2; half; half /= 2)
            at += half & dab_fill(bits->words[at + half - 1].index < position / 64);
        return (spot){position, at};
    }
    const size_t stop =
        last.at + dab_min(position / 64 - last.position / 64, bits->count - last.at);
    return (spot){position, dab_bits_find_between(bits, position / 64, last.at, stop)};
}

/* The bits of its word, from its position on. */
static inline uint64_t bits_from(const dab_bits *bits, spot here) {
    return dab_bits_word_at(bits, here.at, here.position / 64) >> here.position % 64;
}

/* Appends the whole words between two spots of `from`, where `bits` ends with the bit before them.
 * It does not count the ones. */
static dab_status move_words(dab_bits *bits, const dab_bits *from, spot begin, spot end,
                             uint64_t invert) {
    const uint64_t first = begin.position / 64;
    const uint64_t index = bits->length / 64;
    mover m = {bits->length % 64, index - first, invert, {index - 1, 0}};
    m.last.word = dab_bits_gap(bits, bits->count);
    if (bits->count && bits->words[bits->count - 1].index == index)
        m.last.word = bits->words[--bits->count].word << (64 - m.shift);
    for (size_t at = begin.at; at < end.at; at += BATCH_WORDS) {
        const dab_listed_word *const words = from->words + at;
        const size_t batch = dab_min(end.at - at, BATCH_WORDS);
        const bool one_to_one =
            !m.shift || words[batch - 1].index + m.distance == m.last.index + batch;
        DAB_TRY(dab_bits_reserve(bits, one_to_one ? batch : 2 * batch));
        (one_to_one ? move_one_to_one : move_scattered)(&m, words, batch, bits);
    }
    DAB_TRY(dab_bits_reserve(bits, 1));
    dab_bits_push_listed(bits, m.last.index + 1, dab_overflow(m.last.word, m.shift));
    bits->length += 64 * (end.position / 64 - first);
    return DAB_OK;
}

/* Appends the low `count` bits of a word, and may not count the ones. In sparse bits, most such
 * pieces only repeat the last bit. */
static inline dab_status append_piece(dab_bits *bits, uint64_t word, uint32_t count) {
    if (dab_first(word ^ dab_bits_gap(bits, bits->count), count))
        return dab_bits_append_word(bits, word, count);
    bits->length += count;
    return DAB_OK;
}

/* Appends [begin, end), and leaves the count of ones to the caller. */
static dab_status move_slice(dab_bits *bits, const dab_bits *from, spot begin, spot end,
                             uint64_t invert) {
    const uint32_t lead =
        (uint32_t)dab_min(64 - begin.position % 64, end.position - begin.position);
    DAB_TRY(append_piece(bits, bits_from(from, begin) ^ invert, lead));
    if (begin.position + lead == end.position)
        return DAB_OK;
    DAB_TRY(move_words(bits, from, spot_after(from, begin, begin.position + lead), end, invert));
    return append_piece(bits, dab_bits_word_at(from, end.at, end.position / 64) ^ invert,
                        end.position % 64);
}

static uint64_t ones_between(const dab_bits *bits, uint64_t begin, uint64_t end) {
    if (end - begin == bits->length)
        return bits->ones;
    dab_bits_scan scan = {dab_bits_find(bits, begin / 64), begin / 64 * 64, 0};
    const uint64_t before = dab_bits_rank_from(bits, begin, &scan);
    return dab_bits_rank_from(bits, end, &scan) - before;
}

dab_status dab_bits_append_slice(dab_bits *bits, const dab_bits *from, uint64_t begin, uint64_t end,
                                 bool invert) {
    assert(bits != from && begin <= end && end <= from->length);
    if (begin == end)
        return DAB_OK;
    const uint64_t ones = ones_between(from, begin, end);
    const uint64_t total = bits->ones + (invert ? end - begin - ones : ones);
    DAB_TRY(move_slice(bits, from, spot_at(from, begin), spot_at(from, end), dab_fill(invert)));
    bits->ones = total;
    return DAB_OK;
}

/* Leaves the count of ones to the caller. */
static void truncate_to(dab_bits *bits, uint64_t length) {
    bits->count = dab_bits_find(bits, length / 64 + (length % 64 != 0));
    if (bits->count && bits->words[bits->count - 1].index == length / 64)
        bits->words[bits->count - 1].word =
            dab_extend(bits->words[bits->count - 1].word, length % 64);
    bits->length = length;
}

/* Copies the listed words that say what the bits from `position` on are. */
static dab_status copy_tail(const dab_bits *bits, uint64_t position, dab_bits *tail) {
    size_t first = dab_bits_find(bits, position / 64);
    first -= first != 0;
    *tail = (dab_bits){.length = bits->length};
    if (position == bits->length || !bits->count)
        return DAB_OK;
    DAB_TRY(dab_bits_reserve(tail, bits->count - first));
    tail->count = bits->count - first;
    memcpy(tail->words, bits->words + first, tail->count * sizeof *tail->words);
    return DAB_OK;
}

dab_status dab_bits_splice(dab_bits *bits, uint64_t begin, uint64_t end, const dab_bits *with) {
    assert(bits != with && begin <= end && end <= bits->length);
    if (end < bits->length && end == begin && with->length == 1)
        return dab_bits_insert_one(bits, begin, with->ones != 0);
    if (end < bits->length && end - begin == 1 && !with->length)
        return dab_bits_delete_one(bits, begin);
    const uint64_t ones = bits->ones - ones_between(bits, begin, end) + with->ones;
    dab_bits tail;
    DAB_TRY(copy_tail(bits, end, &tail));
    truncate_to(bits, begin);
    dab_status status = dab_bits_append_slice(bits, with, 0, with->length, false);
    if (status == DAB_OK && end < tail.length)
        status = move_slice(bits, &tail, spot_at(&tail, end), spot_at(&tail, tail.length), 0);
    dab_bits_free(&tail);
    bits->ones = ones;
    return status;
}

/* Appends to `bits` what a script makes of `from`. */
static dab_status append_edited(dab_bits *bits, const dab_bits *from, uint64_t origin,
                                const uint64_t *steps, size_t count) {
    DAB_TRY(dab_bits_reserve(bits, from->count + from->count / 8 + count + 2 * BATCH_WORDS));
    uint64_t ones = from->ones;
    spot done = {0};
    for (const uint64_t *step = steps; step < steps + count; step++) {
        const uint64_t position = dab_step_position(*step) - origin;
        assert(done.position <= position && position < from->length);
        const spot here = spot_after(from, done, position);
        DAB_TRY(move_slice(bits, from, done, here, 0));
        const bool removes = *step & DAB_STEP_REMOVES;
        const bool removes_one = bits_from(from, here) & removes;
        const bool adds_one = dab_step_change(*step) == DAB_BIT_FLIP
                                  ? !removes_one
                                  : dab_step_change(*step) == DAB_BIT_SET;
        if (*step & DAB_STEP_ADDS)
            DAB_TRY(dab_bits_append_word(bits, adds_one, 1));
        ones += (uint64_t)adds_one - removes_one;
        done = spot_after(from, here, position + removes);
    }
    DAB_TRY(move_slice(bits, from, done, spot_after(from, done, from->length), 0));
    bits->ones = ones;
    return DAB_OK;
}

dab_status dab_bits_run_script(dab_bits *bits, uint64_t origin, const uint64_t *steps,
                               size_t count) {
    if (dab_steps_only_replace(steps, count))
        return dab_bits_replace_many(bits, origin, steps, count);
    dab_bits edited = {0};
    const dab_status status = append_edited(&edited, bits, origin, steps, count);
    dab_bits_free(status == DAB_OK ? bits : &edited);
    if (status == DAB_OK)
        *bits = edited;
    return status;
}
