/* Reading a decoded stretch. */
#include "bits/bits.h"

#include <assert.h>
#include <string.h>

/* In a long list each step of a search misses the cache. So it first tries the stretch where evenly
 * spread words would have the index, whose lines it can fetch together. */
size_t dab_bits_find(const dab_bits *bits, uint64_t index) {
    enum { REACH = 32, WORDS_A_LINE = 4 };
    const uint64_t last = bits->count > 4 * REACH ? bits->words[bits->count - 1].index : 0;
    if (index < last && bits->count + REACH < last) {
        const size_t guess = (size_t)((double)index / (double)last * (double)bits->count);
        const size_t first = dab_min(guess - dab_min(guess, REACH), bits->count - 2 * REACH);
        const dab_listed_word *const near = bits->words + first;
        for (size_t i = 0; i < 2 * REACH; i += WORDS_A_LINE)
            __builtin_prefetch(near + i);
        if (near[0].index <= index && index <= near[2 * REACH - 1].index)
            return dab_bits_find_between(bits, index, first, first + 2 * REACH);
    }
    return dab_bits_find_between(bits, index, 0, bits->count);
}

bool dab_bits_get(const dab_bits *bits, uint64_t position) {
    assert(position < bits->length);
    return dab_bits_word(bits, position / 64) >> position % 64 & 1;
}

uint64_t dab_bits_word(const dab_bits *bits, uint64_t index) {
    return dab_bits_word_at(bits, dab_bits_find(bits, index), index);
}

static void pass_word(const dab_bits *bits, dab_bits_scan *scan) {
    const dab_listed_word *const listed = &bits->words[scan->at];
    scan->ones += (listed->index * 64 - scan->position) & dab_bits_gap(bits, scan->at);
    scan->ones += dab_popcount(listed->word);
    scan->position = listed->index * 64 + 64;
    scan->at++;
}

uint64_t dab_bits_rank_from(const dab_bits *bits, uint64_t position, dab_bits_scan *scan) {
    while (scan->at < bits->count && bits->words[scan->at].index < position / 64)
        pass_word(bits, scan);
    const uint64_t gap = dab_bits_gap(bits, scan->at);
    if (scan->at == bits->count || bits->words[scan->at].index > position / 64)
        return scan->ones + ((position - scan->position) & gap);
    return scan->ones + ((position / 64 * 64 - scan->position) & gap) +
           dab_popcount(dab_low(bits->words[scan->at].word, position % 64));
}

/* The scan that is about to pass words[at], counted back from the end. */
static dab_bits_scan scan_back_to(const dab_bits *bits, size_t at) {
    dab_bits_scan scan = {at, at ? bits->words[at - 1].index * 64 + 64 : 0, 0};
    dab_bits_scan rest = scan;
    scan.ones = bits->ones - dab_bits_rank_from(bits, bits->length, &rest);
    return scan;
}

uint64_t dab_bits_rank(const dab_bits *bits, uint64_t position) {
    assert(position <= bits->length);
    const size_t at = dab_bits_find(bits, position / 64);
    dab_bits_scan scan = at > bits->count / 2 ? scan_back_to(bits, at) : (dab_bits_scan){0};
    return dab_bits_rank_from(bits, position, &scan);
}

uint64_t dab_bits_select_from(const dab_bits *bits, bool bit, uint64_t k, dab_bits_scan *scan) {
    const uint64_t invert = dab_fill(!bit);
    for (;; pass_word(bits, scan)) {
        const uint64_t left = k - (bit ? scan->ones : scan->position - scan->ones);
        if (scan->at == bits->count)
            return scan->position + left;
        const dab_listed_word *const listed = &bits->words[scan->at];
        const uint64_t in_gap =
            (listed->index * 64 - scan->position) & (dab_bits_gap(bits, scan->at) ^ invert);
        if (left < in_gap)
            return scan->position + left;
        if (left - in_gap < dab_popcount(listed->word ^ invert))
            return listed->index * 64 +
                   dab_select_in_word(listed->word ^ invert, (uint32_t)(left - in_gap));
    }
}

uint64_t dab_bits_select(const dab_bits *bits, bool bit, uint64_t k) {
    assert(k < (bit ? bits->ones : bits->length - bits->ones));
    dab_bits_scan scan = {0};
    return dab_bits_select_from(bits, bit, k, &scan);
}

uint64_t dab_bits_next(const dab_bits *bits, bool bit, uint64_t from, size_t *hint) {
    if (from >= bits->length)
        return bits->length;
    size_t at = *hint ? *hint : dab_bits_find(bits, from / 64);
    while (at < bits->count && bits->words[at].index < from / 64)
        at++;
    *hint = at;
    const uint64_t invert = dab_fill(!bit);
    if ((at == bits->count || bits->words[at].index > from / 64) &&
        dab_bits_gap(bits, at) != invert)
        return from;
    /* A later gap of `bit` follows a word that ends in one, so only the words need a look. */
    for (; at < bits->count; at++) {
        uint64_t word = bits->words[at].word ^ invert;
        if (bits->words[at].index == from / 64)
            word = word >> from % 64 << from % 64;
        if (word) {
            *hint = at;
            return dab_min(bits->words[at].index * 64 + dab_lowest(word), bits->length);
        }
    }
    return bits->length;
}

typedef struct packer {
    uint64_t *next;
    uint64_t held;
    uint32_t held_bits;
} packer;

static inline void pack(packer *out, uint64_t word, uint32_t count) {
    word = dab_first(word, count);
    out->held |= word << out->held_bits;
    if (out->held_bits + count >= 64) {
        *out->next++ = out->held;
        out->held = word >> 1 >> (63 - out->held_bits);
    }
    out->held_bits = (out->held_bits + count) % 64;
}

static void pack_run(packer *out, uint64_t fill, uint64_t count) {
    if (count >= 128) {
        count -= 64 - out->held_bits;
        pack(out, fill, 64 - out->held_bits);
        memset(out->next, (int)(fill & 0xff), count / 64 * 8);
        out->next += count / 64;
        count %= 64;
    }
    for (; count; count -= dab_min(count, 64))
        pack(out, fill, (uint32_t)dab_min(count, 64));
}

/* For a range and a destination that both start with a word. It branches only on gaps of ones. */
static void unpack_aligned(const dab_bits *bits, uint64_t begin, uint64_t end, uint64_t *words) {
    const uint64_t first = begin / 64;
    const uint64_t stop = (end - 1) / 64 + 1;
    const size_t last_place = dab_bits_find(bits, stop);
    size_t place = dab_bits_find(bits, first);
    uint64_t gap = dab_bits_gap(bits, place);
    uint64_t next = 0;
    memset(words, 0, (stop - first) * sizeof *words);
    for (; place < last_place; place++) {
        const uint64_t index = bits->words[place].index - first;
        if ((index - next) & gap)
            memset(words + next, 0xff, (index - next) * sizeof *words);
        words[index] = bits->words[place].word;
        gap = dab_fill(words[index] >> 63);
        next = index + 1;
    }
    if (gap)
        memset(words + next, 0xff, (stop - first - next) * sizeof *words);
    words[stop - first - 1] = dab_first(words[stop - first - 1], (end - 1) % 64 + 1);
}

void dab_bits_unpack(const dab_bits *bits, uint64_t begin, uint64_t end, uint64_t *words,
                     uint64_t at) {
    assert(begin <= end && end <= bits->length);
    if (begin == end)
        return;
    if (begin % 64 == 0 && at % 64 == 0) {
        unpack_aligned(bits, begin, end, words + at / 64);
        return;
    }
    packer out = {.held_bits = at % 64};
    out.next = words + at / 64;
    if (out.held_bits)
        out.held = dab_low(*out.next, out.held_bits);
    size_t place = dab_bits_find(bits, begin / 64);
    for (; place < bits->count && bits->words[place].index * 64 < end; place++) {
        const uint64_t start = bits->words[place].index * 64;
        if (start > begin) {
            pack_run(&out, dab_bits_gap(bits, place), start - begin);
            begin = start;
        }
        const uint32_t count = (uint32_t)dab_min(64 - begin % 64, end - begin);
        pack(&out, bits->words[place].word >> begin % 64, count);
        begin += count;
    }
    pack_run(&out, dab_bits_gap(bits, place), end - begin);
    if (out.held_bits)
        *out.next = out.held;
}
