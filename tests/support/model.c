#include "support/model.h"

#include <stdlib.h>
#include <string.h>

static void *zeroed(size_t bytes) {
    void *const memory = calloc(bytes + 8, 1);
    CHECK(memory, "out of memory");
    return memory;
}

static void paint(rng *r, bit_texture texture, uint8_t *bits, uint64_t length) {
    static const double density[] = {0.5, 0.1, 0.002, 0, 0, 1, 0.998};
    for (uint64_t at = 0; at < length;) {
        const uint64_t stretch = dab_min(length - at, 1 + rng_below(r, 2U << rng_below(r, 14)));
        if (texture == TEXTURE_PATCHWORK)
            paint(r, (bit_texture)rng_below(r, TEXTURE_PATCHWORK), bits + at, stretch);
        else if (texture == TEXTURE_CLUSTERED)
            memset(bits + at, rng_chance(r, 0.5), stretch);
        else
            for (uint64_t i = 0; i < stretch; i++)
                bits[at + i] = rng_chance(r, density[texture]);
        at += stretch;
    }
}

bit_model bit_model_make(rng *r, bit_texture texture, uint64_t length) {
    const bit_model model = {zeroed(length), length};
    paint(r, texture, model.bits, length);
    return model;
}

bit_model bit_model_copy(const bit_model *model) {
    return (bit_model){memcpy(zeroed(model->length), model->bits, model->length), model->length};
}

void bit_model_free(bit_model *model) {
    free(model->bits);
    *model = (bit_model){0};
}

uint64_t bit_model_rank(const bit_model *model, uint64_t position) {
    uint64_t ones = 0;
    for (uint64_t i = 0; i + 8 <= position; i += 8) {
        uint64_t eight;
        memcpy(&eight, model->bits + i, 8);
        ones += eight * UINT64_C(0x0101010101010101) >> 56;
    }
    for (uint64_t i = position / 8 * 8; i < position; i++)
        ones += model->bits[i];
    return ones;
}

void bit_model_splice(bit_model *model, uint64_t begin, uint64_t end, const bit_model *with) {
    const uint64_t length = model->length - (end - begin) + with->length;
    if (length > model->length) {
        uint8_t *const longer = realloc(model->bits, length + 8);
        CHECK(longer, "out of memory");
        model->bits = longer;
    }
    memmove(model->bits + begin + with->length, model->bits + end, model->length - end);
    if (with->length)
        memcpy(model->bits + begin, with->bits, with->length);
    model->length = length;
}

uint64_t *bit_model_words(const bit_model *model) {
    uint64_t *const words = zeroed(model->length / 8 + 8);
    for (uint64_t i = 0; i < model->length; i++)
        words[i / 64] |= (uint64_t)model->bits[i] << i % 64;
    return words;
}

dab_bits bit_model_bits(const bit_model *model) {
    uint64_t *const words = bit_model_words(model);
    dab_bits bits = {0};
    OK(dab_bits_append_words(&bits, words, model->length));
    free(words);
    return bits;
}

void bit_model_expect(const bit_model *model, uint64_t begin, uint64_t end, const dab_bits *bits) {
    SAME(bits->length, end - begin);
    uint64_t ones = 0;
    uint64_t word = 0;
    size_t at = 0;
    for (uint64_t i = 0; i < (bits->length + 63) / 64 * 64; i++) {
        if (i % 64 == 0) {
            const bool listed = at < bits->count && bits->words[at].index == i / 64;
            word = listed ? bits->words[at++].word : dab_fill(word >> 63);
        }
        const uint8_t expected = model->bits[begin + dab_min(i, bits->length - 1)];
        CHECK((word >> i % 64 & 1) == expected, "bit %" PRIu64 " of %" PRIu64 " is wrong", i,
              bits->length);
        ones += i < bits->length && expected;
    }
    SAME(at, bits->count);
    SAME(bits->ones, ones);
}
