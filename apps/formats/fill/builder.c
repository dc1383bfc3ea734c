#include "formats/fill/builder.h"

#include "base/error.h"

#include <assert.h>
#include <inttypes.h>

enum { PIECE_WORDS = 1 << 13 };

dab_status dab_builder_refuse(const dab_builder *builder, uint64_t line, uint64_t position) {
    if (position == UINT64_MAX)
        return DAB_FAIL_INPUT(builder->source, line,
                              "%" PRIu64 " is too large: the largest position is %" PRIu64,
                              position, position - 1);
    return DAB_FAIL_INPUT(builder->source, line,
                          "position %" PRIu64 " does not fit the given length %" PRIu64, position,
                          builder->limit);
}

static dab_status hand_over(dab_builder *builder) {
    const uint64_t length = dab_vector_length(builder->vector);
    if (builder->piece.length)
        DAB_TRY(dab_vector_splice(builder->vector, length, length, &builder->piece));
    dab_bits_clear(&builder->piece);
    return DAB_OK;
}

/* Adds the zeros before `start`, for an addition whose last one is at `last`. */
static dab_status prepare(dab_builder *builder, uint64_t start, uint64_t last) {
    assert(start >= builder->end);
    if (last >= builder->limit)
        return dab_builder_refuse(builder, 0, last);
    if (builder->piece.count >= PIECE_WORDS) {
        DAB_TRY(dab_source_poll(builder->source));
        DAB_TRY(hand_over(builder));
    }
    DAB_TRY(dab_bits_append_run(&builder->piece, false, start - builder->end));
    builder->end = last + 1;
    return DAB_OK;
}

dab_status dab_builder_add_ones(dab_builder *builder, const uint64_t *positions, size_t count) {
    size_t at = 0;
    while (at < count && positions[at] < builder->end)
        at++;
    while (at < count) {
        const uint64_t index = positions[at] / 64;
        const uint64_t start = dab_max(index * 64, builder->end);
        uint64_t word = 0;
        for (; at < count && positions[at] / 64 == index; at++)
            word |= UINT64_C(1) << (positions[at] - start);
        DAB_TRY(prepare(builder, start, positions[at - 1]));
        /* Whole words are the quickest to add, and may be if another one follows. */
        if (at < count)
            builder->end = (index + 1) * 64;
        DAB_TRY(dab_bits_append_word(&builder->piece, word, (uint32_t)(builder->end - start)));
    }
    return DAB_OK;
}

dab_status dab_builder_add_run(dab_builder *builder, uint64_t first, uint64_t count) {
    DAB_TRY(prepare(builder, first, first + (count - 1)));
    return dab_bits_append_run(&builder->piece, true, count);
}

dab_status dab_builder_add_words(dab_builder *builder, uint64_t start, const uint64_t *words,
                                 size_t count) {
    while (count && !words[count - 1])
        count--;
    if (!count)
        return DAB_OK;
    const uint64_t bit_count = (uint64_t)(count - 1) * 64 + dab_width(words[count - 1]);
    DAB_TRY(prepare(builder, start, start + (bit_count - 1)));
    return dab_bits_append_words(&builder->piece, words, bit_count);
}

dab_status dab_builder_finish(dab_builder *builder, uint64_t length) {
    if (length > builder->end) {
        DAB_TRY(dab_bits_append_run(&builder->piece, false, length - builder->end));
        builder->end = length;
    }
    return hand_over(builder);
}

dab_status dab_builder_reset(dab_builder *builder) {
    dab_bits_clear(&builder->piece);
    builder->end = 0;
    return dab_vector_splice_run(builder->vector, 0, dab_vector_length(builder->vector), false, 0);
}
