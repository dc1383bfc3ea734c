/* Setting many bits of a decoded stretch in one pass. */
#include "base/error.h"
#include "bits/push.h"

#include <assert.h>

dab_status dab_bits_set_many(dab_bits *bits, uint64_t origin, const uint64_t *positions, size_t n,
                             bool bit) {
    assert(!n || (positions[0] >= origin && positions[n - 1] - origin < bits->length));
    dab_bits out = {.length = bits->length, .ones = bits->ones};
    DAB_TRY(dab_bits_reserve(&out, bits->count + 2 * n + 1));
    const uint64_t last_index = (bits->length - 1) / 64;
    size_t at = 0;
    for (size_t i = 0; i < n;) {
        const uint64_t index = (positions[i] - origin) / 64;
        for (; at < bits->count && bits->words[at].index < index; at++)
            out.words[out.count++] = bits->words[at];
        uint64_t mask = 0;
        for (; i < n && (positions[i] - origin) / 64 == index; i++)
            mask |= UINT64_C(1) << (positions[i] - origin) % 64;
        /* The word may have been listed just now, only to end the gap of the one before. */
        out.count -= out.count && out.words[out.count - 1].index == index;
        const uint64_t old = dab_bits_word_at(bits, at, index);
        at += at < bits->count && bits->words[at].index == index;
        uint64_t word = bit ? old | mask : old & ~mask;
        out.ones += bit ? dab_popcount(word ^ old) : -(uint64_t)dab_popcount(word ^ old);
        if (index == last_index)
            word = dab_extend(word, (uint32_t)((bits->length - 1) % 64 + 1));
        dab_bits_push_listed(&out, index, word);
        if (index < last_index && (at == bits->count || bits->words[at].index > index + 1))
            dab_bits_push_listed(&out, index + 1, dab_fill(old >> 63));
    }
    for (; at < bits->count; at++)
        out.words[out.count++] = bits->words[at];
    dab_bits_free(bits);
    *bits = out;
    return DAB_OK;
}
