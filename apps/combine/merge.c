#include "combine/merge.h"

#include "base/error.h"

/* The listed words of one input that are still to come. */
typedef struct input {
    const dab_listed_word *next;
    const dab_listed_word *stop;
    uint64_t gap;
} input;

static input input_of(const dab_bits *bits, uint64_t first_index, uint64_t last_index) {
    if (!bits->count)
        return (input){0};
    const size_t at = dab_bits_find(bits, first_index);
    return (input){bits->words + at, bits->words + dab_bits_find(bits, last_index + 1),
                   dab_bits_gap(bits, at)};
}

static inline uint64_t next_index(const input *in) {
    return in->next != in->stop ? in->next->index : UINT64_MAX;
}

/* Free of branches on the data: which input lists the next word is a coin toss in sparse sets. */
static inline uint64_t take_word(input *in, uint64_t index) {
    if (in->next == in->stop)
        return in->gap;
    const bool listed = in->next->index == index;
    const uint64_t word = in->gap ^ ((in->gap ^ in->next->word) & dab_fill(listed));
    in->next += listed;
    in->gap = dab_fill(word >> 63);
    return word;
}

dab_status dab_merge(dab_gate gate, const dab_bits *left, const dab_bits *right, uint64_t begin,
                     uint64_t end, dab_bits *out) {
    input a = input_of(left, begin / 64, (end - 1) / 64);
    input b = input_of(right, begin / 64, (end - 1) / 64);
    dab_bits_clear(out);
    DAB_TRY(dab_bits_reserve(out, left->count + right->count + 1));
    dab_listed_word *to = out->words;
    uint64_t gap = 0;
    for (uint64_t index = begin / 64; index != UINT64_MAX;
         index = dab_min(next_index(&a), next_index(&b))) {
        const uint64_t word = dab_gate_apply(gate, take_word(&a, index), take_word(&b, index));
        *to = (dab_listed_word){index, word};
        to += word != gap;
        gap = dab_fill(word >> 63);
    }
    out->count = (size_t)(to - out->words);
    return DAB_OK;
}
