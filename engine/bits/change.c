/* Building and editing a decoded stretch. */
#include "base/error.h"
#include "bits/push.h"

#include <stdlib.h>
#include <string.h>

void dab_bits_free(dab_bits *bits) {
    free(bits->words);
    *bits = (dab_bits){0};
}

dab_status dab_bits_reserve(dab_bits *bits, size_t more) {
    if (bits->words && bits->capacity - bits->count >= more)
        return DAB_OK;
    if (more > SIZE_MAX / 4 / sizeof *bits->words - bits->count)
        return DAB_FAIL_MEMORY();
    const size_t capacity = dab_max(bits->count + more, bits->capacity + bits->capacity / 2 + 2);
    dab_listed_word *const words = realloc(bits->words, capacity * sizeof *words);
    if (!words)
        return DAB_FAIL_MEMORY();
    bits->words = words;
    bits->capacity = capacity;
    return DAB_OK;
}

dab_status dab_bits_append_run(dab_bits *bits, bool bit, uint64_t count) {
    DAB_TRY(dab_bits_reserve(bits, 2));
    dab_bits_push_run(bits, dab_fill(bit), count);
    return DAB_OK;
}

dab_status dab_bits_append_word(dab_bits *bits, uint64_t word, uint32_t count) {
    DAB_TRY(dab_bits_reserve(bits, 2));
    if (count)
        dab_bits_push_word(bits, word, count);
    return DAB_OK;
}

dab_status dab_bits_append_words(dab_bits *bits, const uint64_t *words, uint64_t bit_count) {
    DAB_TRY(dab_bits_reserve(bits, bit_count / 64 + 3));
    dab_bits out = *bits; /* a local copy stays in registers */
    uint64_t done = 0;
    if (out.length % 64 == 0) {
        uint64_t gap = dab_bits_gap(&out, out.count);
        for (; done < bit_count / 64; done++) {
            const uint64_t word = words[done];
            out.words[out.count] = (dab_listed_word){out.length / 64 + done, word};
            out.count += word != gap;
            out.ones += dab_popcount(word);
            gap = dab_fill(word >> 63);
        }
        out.length += done * 64;
    }
    for (; done < bit_count / 64; done++)
        dab_bits_push_word(&out, words[done], 64);
    if (bit_count % 64)
        dab_bits_push_word(&out, words[done], bit_count % 64);
    *bits = out;
    return DAB_OK;
}

dab_status dab_bits_append_slice(dab_bits *bits, const dab_bits *from, uint64_t begin, uint64_t end,
                                 bool invert) {
    if (begin == end)
        return DAB_OK;
    size_t at = dab_bits_find(from, begin / 64);
    const size_t stop = dab_bits_find(from, (end - 1) / 64 + 1);
    const bool aligned = begin % 64 == 0 && bits->length % 64 == 0;
    DAB_TRY(dab_bits_reserve(bits, (aligned ? 1 : 2) * (stop - at) + 4));
    const uint64_t mask = dab_fill(invert);
    dab_bits out = *bits;
    for (; at < stop; at++) {
        const uint64_t start = dab_max(from->words[at].index * 64, begin);
        dab_bits_push_run(&out, dab_bits_gap(from, at) ^ mask, start - begin);
        const uint32_t count = (uint32_t)dab_min(64 - start % 64, end - start);
        dab_bits_push_word(&out, (from->words[at].word ^ mask) >> start % 64, count);
        begin = start + count;
    }
    dab_bits_push_run(&out, dab_bits_gap(from, at) ^ mask, end - begin);
    *bits = out;
    return DAB_OK;
}

/* Makes sure that words[at] is the word `index`. */
static void list_word(dab_bits *bits, size_t at, uint64_t index) {
    if (at < bits->count && bits->words[at].index == index)
        return;
    if (at < bits->count)
        memmove(bits->words + at + 1, bits->words + at, (bits->count - at) * sizeof *bits->words);
    bits->words[at] = (dab_listed_word){index, dab_bits_gap(bits, at)};
    bits->count++;
}

dab_status dab_bits_set(dab_bits *bits, uint64_t position, bool bit) {
    const size_t at = dab_bits_find_between(bits, position / 64, 0, bits->count);
    if ((dab_bits_word_at(bits, at, position / 64) >> position % 64 & 1) == bit)
        return DAB_OK;
    DAB_TRY(dab_bits_reserve(bits, 2));
    const bool last = position == bits->length - 1;
    list_word(bits, at, position / 64);
    if (position % 64 == 63 && !last)
        list_word(bits, at + 1, position / 64 + 1);
    uint64_t *const word = &bits->words[at].word;
    *word ^= (last ? UINT64_MAX : 1) << position % 64;
    bits->ones += bit ? 1 : UINT64_MAX;
    return DAB_OK;
}

/* Cuts the stretch to `length`, which leaves it `ones` ones. */
static void truncate_to(dab_bits *bits, uint64_t length, uint64_t ones) {
    bits->count = dab_bits_find(bits, length / 64 + (length % 64 != 0));
    if (bits->count && bits->words[bits->count - 1].index == length / 64)
        bits->words[bits->count - 1].word =
            dab_extend(bits->words[bits->count - 1].word, length % 64);
    bits->length = length;
    bits->ones = ones;
}

dab_status dab_bits_splice(dab_bits *bits, uint64_t begin, uint64_t end, const dab_bits *with) {
    if (begin == bits->length)
        return dab_bits_append_slice(bits, with, 0, with->length, false);
    dab_bits rest = {0};
    dab_status status = dab_bits_append_slice(&rest, bits, begin, bits->length, false);
    if (status == DAB_OK) {
        truncate_to(bits, begin, bits->ones - rest.ones);
        status = dab_bits_append_slice(bits, with, 0, with->length, false);
    }
    if (status == DAB_OK)
        status = dab_bits_append_slice(bits, &rest, end - begin, rest.length, false);
    dab_bits_free(&rest);
    return status;
}
