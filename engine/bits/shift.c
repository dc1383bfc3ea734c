/* One pass over the listed words. A bit seldom crosses into an unlisted word, and about as often a
 * word need no longer be listed, so the pass writes close behind where it reads. */
#include "bits/shift.h"

#include "base/error.h"
#include "bits/push.h"

#include <assert.h>

enum { FIRST_SLACK = 16 };

/* Moves the words from `at` on up by `slack`. */
static dab_status open_slack(dab_bits *bits, size_t at, size_t slack) {
    DAB_TRY(dab_bits_reserve(bits, slack));
    memmove(bits->words + at + slack, bits->words + at, (bits->count - at) * sizeof *bits->words);
    bits->count += slack;
    return DAB_OK;
}

/* Shifts the bits after words[at], whose own new value is `word`. In a delete, that still lacks its
 * last bit. */
DAB_HOT dab_status shift_after(dab_bits *bits, size_t at, uint64_t word, bool inserts) {
    dab_listed_word *words = bits->words;
    dab_listed_word old = words[at];
    uint64_t gap = dab_bits_gap(bits, at);
    size_t to = at;
    for (size_t from = at + 1, count = bits->count, slack = FIRST_SLACK; from <= count; from++) {
        const uint64_t fill = dab_fill(old.word >> 63);
        const dab_listed_word next = from < count ? words[from] : (dab_listed_word){0, fill};
        const uint64_t apart = next.index != old.index + 1;
        const uint64_t turns = (next.word ^ fill) & 1; /* the next listed word starts a new run */
        if (!inserts)
            word |= (fill ^ (turns & ~apart)) << 63;
        if (__builtin_expect(word != gap, 1))
            words[to++] = (dab_listed_word){old.index, word};
        gap = dab_fill(word >> 63);
        if (__builtin_expect((apart & (inserts ? gap ^ fill : turns)) != 0, 0)) {
            if (to == from) {
                DAB_TRY(open_slack(bits, from, slack));
                words = bits->words;
                count += slack;
                from += slack;
                slack *= 2;
            }
            words[to] = inserts ? (dab_listed_word){old.index + 1, fill}
                                : (dab_listed_word){next.index - 1, fill ^ UINT64_C(1) << 63};
            gap = dab_fill(words[to++].word >> 63);
        }
        word = inserts ? next.word << 1 | old.word >> 63 : next.word >> 1;
        old = next;
    }
    bits->count = to;
    return DAB_OK;
}

static dab_status list_word_of(dab_bits *bits, uint64_t position, size_t *at) {
    DAB_TRY(dab_bits_reserve(bits, 1));
    *at = dab_bits_find(bits, position / 64);
    dab_bits_list_word(bits, *at, position / 64);
    return DAB_OK;
}

dab_status dab_bits_insert_one(dab_bits *bits, uint64_t position, bool bit) {
    assert(position < bits->length);
    size_t at = 0;
    DAB_TRY(list_word_of(bits, position, &at));
    const uint32_t place = position % 64;
    const uint64_t word = bits->words[at].word;
    bits->length++;
    bits->ones += bit;
    return shift_after(bits, at, dab_low(word, place) | (word >> place << 1 | bit) << place, true);
}

dab_status dab_bits_delete_one(dab_bits *bits, uint64_t position) {
    assert(position + 1 < bits->length);
    size_t at = 0;
    DAB_TRY(list_word_of(bits, position, &at));
    const uint32_t place = position % 64;
    const uint64_t word = bits->words[at].word;
    bits->length--;
    bits->ones -= word >> place & 1;
    return shift_after(bits, at, dab_low(word, place) | word >> place >> 1 << place, false);
}
