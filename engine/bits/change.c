/* Growing a decoded stretch, and setting its bits. */
#include "base/error.h"
#include "bits/push.h"

#include <assert.h>
#include <stdlib.h>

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
    assert(count <= 64);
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

dab_status dab_bits_change(dab_bits *bits, uint64_t position, dab_bit_change change) {
    assert(position < bits->length);
    const size_t at = dab_bits_find(bits, position / 64);
    const bool old = dab_bits_word_at(bits, at, position / 64) >> position % 64 & 1;
    if (change == dab_change_to(old))
        return DAB_OK;
    DAB_TRY(dab_bits_reserve(bits, 2));
    const bool last = position == bits->length - 1;
    dab_bits_list_word(bits, at, position / 64);
    if (position % 64 == 63 && !last)
        dab_bits_list_word(bits, at + 1, position / 64 + 1);
    uint64_t *const word = &bits->words[at].word;
    *word ^= (last ? UINT64_MAX : 1) << position % 64;
    bits->ones += old ? UINT64_MAX : 1;
    return DAB_OK;
}
