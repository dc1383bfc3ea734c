/* Moving a part of a decoded stretch to another place, a listed word at a time. */
#include "base/error.h"
#include "bits/push.h"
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

/* Appends the words [first, stop) of `from`, where `bits` ends with the bit before them. It does
 * not count the ones. */
static dab_status move_words(dab_bits *bits, const dab_bits *from, uint64_t first, uint64_t stop,
                             uint64_t invert) {
    const uint64_t index = bits->length / 64;
    mover m = {bits->length % 64, index - first, invert, {index - 1, 0}};
    m.last.word = dab_bits_gap(bits, bits->count);
    if (bits->count && bits->words[bits->count - 1].index == index)
        m.last.word = bits->words[--bits->count].word << (64 - m.shift);
    const size_t end = dab_bits_find(from, stop);
    for (size_t at = dab_bits_find(from, first); at < end; at += BATCH_WORDS) {
        const dab_listed_word *const words = from->words + at;
        const size_t batch = dab_min(end - at, BATCH_WORDS);
        const bool one_to_one =
            !m.shift || words[batch - 1].index + m.distance == m.last.index + batch;
        DAB_TRY(dab_bits_reserve(bits, one_to_one ? batch : 2 * batch));
        (one_to_one ? move_one_to_one : move_scattered)(&m, words, batch, bits);
    }
    DAB_TRY(dab_bits_reserve(bits, 1));
    dab_bits_push_listed(bits, m.last.index + 1, dab_overflow(m.last.word, m.shift));
    bits->length += 64 * (stop - first);
    return DAB_OK;
}

/* Appends [begin, end), for begin < end, and leaves the count of ones to the caller. */
static dab_status move_slice(dab_bits *bits, const dab_bits *from, uint64_t begin, uint64_t end,
                             uint64_t invert) {
    const uint32_t lead = (uint32_t)dab_min(64 - begin % 64, end - begin);
    const uint64_t first = dab_bits_word(from, begin / 64) ^ invert;
    DAB_TRY(dab_bits_append_word(bits, first >> begin % 64, lead));
    begin += lead;
    if (begin == end)
        return DAB_OK;
    DAB_TRY(move_words(bits, from, begin / 64, end / 64, invert));
    return dab_bits_append_word(bits, dab_bits_word(from, end / 64) ^ invert, end % 64);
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
    DAB_TRY(move_slice(bits, from, begin, end, dab_fill(invert)));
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
        status = move_slice(bits, &tail, end, tail.length, 0);
    dab_bits_free(&tail);
    bits->ones = ones;
    return status;
}
