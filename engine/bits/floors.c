#include "bits/floors.h"

#include <assert.h>

enum {
    BLOCK_WORDS = 128,      /* listed ones; a bay of them is four words */
    LAST_BLOCK_WORDS = 192, /* a last block is longer, so that it leaves no sliver behind */
    MOST_BAY_WORDS = 16,
    BAY_WORDS_BESIDE_RUN = 2 /* where a block must be cut short anyway */
};

/* Summarises the block bay by bay, and gives each bay's least excess, counted from `begin`. */
static dab_excess survey(const dab_bits *bits, uint64_t begin, uint64_t end, uint64_t bay_length,
                         int64_t least[DAB_FLOOR_BYTES]) {
    dab_excess sum = {0};
    for (uint64_t at = begin; at < end; at += bay_length) {
        const dab_excess bay = dab_excess_of(bits, at, dab_min(at + bay_length, end));
        *least++ = sum.total + bay.min;
        sum = at == begin ? bay : dab_excess_join(&sum, &bay);
    }
    return sum;
}

dab_excess dab_floors_of(const dab_bits *bits, uint64_t begin, uint64_t end, dab_floors *floors) {
    assert(begin < end && end <= bits->length);
    int64_t least[DAB_FLOOR_BYTES] = {0};
    const dab_bays narrow = dab_bays_of(end - begin, &(dab_excess){0});
    const dab_excess sum = survey(bits, begin, end, narrow.length, least);
    const dab_bays bays = dab_bays_of(end - begin, &sum);
    if (bays.two_bytes)
        (void)survey(bits, begin, end, bays.length, least);
    *floors = (dab_floors){0};
    for (uint64_t bay = 0; bay * bays.length < end - begin; bay++) {
        const uint64_t floor = dab_min((uint64_t)(least[bay] - sum.min) + 1, DAB_HIGHEST_FLOOR);
        if (bays.two_bytes)
            dab_store16(floors->bytes + 2 * bay, (uint16_t)floor);
        else
            floors->bytes[bay] = (uint8_t)floor;
    }
    return sum;
}

/* Whether a long run would stretch the bays so far that one of them took more than `most` words. */
static bool would_crowd(const dab_listed_word *words, size_t count, uint64_t block_length,
                        size_t most) {
    const uint64_t bay_words =
        dab_bays_of(block_length, &(dab_excess){.max = UINT8_MAX}).length / 64;
    for (size_t i = most; i < count; i++)
        if (words[i].index - words[i - most].index < bay_words)
            return true;
    return false;
}

uint64_t dab_floors_cut(const dab_bits *bits, uint64_t begin) {
    assert(begin < bits->length && begin % 64 == 0);
    const size_t first = dab_bits_find(bits, begin / 64);
    const size_t left = bits->count - first;
    if (left <= DAB_SMALL_TREE_BLOCK_WORDS && !begin)
        return bits->length;
    size_t most = MOST_BAY_WORDS;
    for (size_t count = left <= LAST_BLOCK_WORDS ? left : BLOCK_WORDS;; count /= 2) {
        const uint64_t end = count == left ? bits->length : bits->words[first + count].index * 64;
        if (!would_crowd(bits->words + first, count, end - begin, most))
            return end;
        most = BAY_WORDS_BESIDE_RUN;
    }
}
