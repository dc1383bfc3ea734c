/* Decoded blocks of every form against the model, wherever they start. */
#include "block/fixture.h"
#include "sets/decoded.h"

#include <stdlib.h>

typedef struct forms_seen {
    size_t words, both, positions, runs, constants;
} forms_seen;

/* Either from a stored block, which may cut the model short, or from bits in memory. */
static dab_decoded *decode(bit_model *model, uint64_t begin, bool stored, dab_use use) {
    dab_bits plain = bit_model_bits(model);
    test_block built;
    if (stored)
        build_from_model(model, &built);
    CHECK(model->length, "the model is empty");
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_strips strips = dab_strips_to_decode(&scratch, begin, begin + model->length, use);
    OK(stored ? dab_block_strips(&built.block, begin, &strips)
              : dab_strips_add_bits(&strips, &plain, begin));
    dab_decoded *const decoded = dab_decoded_make(&strips, use, NULL);
    CHECK(decoded, "out of memory");
    dab_scratch_end(&scratch);
    dab_bits_free(&plain);
    return decoded;
}

static void check_queries(const dab_decoded *decoded, const bit_model *model) {
    uint64_t seen[2] = {0};
    for (uint64_t at = 0; at < model->length; at++) {
        bool bit;
        SAME(dab_decoded_access(decoded, decoded->begin + at, &bit), seen[1]);
        SAME(bit, model->bits[at]);
        SAME(dab_decoded_select(decoded, bit, seen[bit]++), decoded->begin + at);
    }
    SAME(decoded->ones, seen[1]);
}

static void check_unpacking(rng *r, const dab_decoded *decoded, const bit_model *model) {
    const uint64_t from = rng_below(r, model->length),
                   count = 1 + rng_below(r, model->length - from);
    const uint64_t at = rng_chance(r, 0.3) ? 0 : rng_below(r, 200), total = (at + count + 63) / 64;
    uint64_t *const words = malloc(total * sizeof *words);
    for (uint64_t i = 0; i < total; i++)
        words[i] = UINT64_MAX;
    dab_decoded_unpack(decoded, decoded->begin + from, decoded->begin + from + count, words, at);
    for (uint64_t i = 0; i < 64 * total; i++)
        SAME(words[i / 64] >> i % 64 & 1, i < at || (i - at < count && model->bits[from + i - at]));
    free(words);
}

static void check_segment(rng *r, dab_segment segment, const uint8_t *bits) {
    const uint64_t begin = segment.begin, length = segment.end - begin;
    uint64_t seen[2] = {0}, positions[100];
    size_t taken = 0, count = 0;
    const dab_segment whole = segment;
    for (uint64_t at = 0; at < length; seen[bits[at++]]++) {
        if (!seen[bits[at]])
            SAME(dab_segment_find(&whole, bits[at]), begin + at);
        if (rng_chance(r, 0.001))
            SAME(dab_segment_select(&whole, bits[at], seen[bits[at]]), begin + at);
        if (!bits[at])
            continue;
        if (taken == count)
            taken = 0, count = dab_segment_take(&segment, positions, 1 + rng_below(r, 100));
        CHECK(taken < count && positions[taken++] == begin + at, "%" PRIu64 " is missing", at);
    }
    SAME(count - taken + dab_segment_take(&segment, positions, 100), 0);
    SAME(dab_segment_ones(&whole), seen[1]);
}

static void check_segments(rng *r, const dab_decoded *decoded, const bit_model *model,
                           forms_seen *forms) {
    for (uint64_t at = decoded->begin, end; at < decoded->end; at = end) {
        dab_segment segment;
        dab_decoded_segment_at(decoded, at, &segment);
        const dab_intervals *const intervals = &segment.intervals;
        ++*(segment.words                         ? intervals->count ? &forms->both : &forms->words
            : !intervals->count                   ? &forms->constants
            : intervals->first == intervals->last ? &forms->positions
                                                  : &forms->runs);
        end = rng_chance(r, 0.3) ? segment.end : at + 1 + rng_below(r, segment.end - at);
        check_segment(r, dab_segment_slice(&segment, at, end), model->bits + (at - decoded->begin));
    }
}

Test(decoded, every_form_answers_as_the_model_does) {
    rng r = seeded(1);
    forms_seen forms = {0};
    for (uint32_t round = 0; round < 160; round++) {
        bit_model model =
            bit_model_make(&r, round % TEXTURE_COUNT, 1 + rng_below(&r, round % 5 ? 90000 : 300));
        if (round % 3 == 0)
            for (uint64_t at = 0; at < model.length; at++)
                model.bits[at] = at / 20000 % 2 ? round % 2 : model.bits[at] && rng_chance(&r, 0.2);
        const uint64_t begins[] = {0, rng_below(&r, 1000), UINT64_MAX - model.length,
                                   (UINT64_C(3) << 32) - rng_below(&r, model.length + 1)};
        const dab_use use = (dab_use)rng_below(&r, DAB_USE_LASTING + 1);
        dab_decoded *const decoded =
            decode(&model, begins[rng_below(&r, 4)], rng_chance(&r, 0.6), use);
        check_unpacking(&r, decoded, &model);
        if (use >= DAB_USE_RANKING)
            check_queries(decoded, &model);
        check_segments(&r, decoded, &model, &forms);
        free(decoded);
        bit_model_free(&model);
    }
    CHECK(forms.words && forms.both && forms.positions && forms.runs && forms.constants,
          "a form did not occur");
}
