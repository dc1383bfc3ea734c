#include "combine/expression.h"

#include "base/error.h"
#include "combine/merge.h"
#include "fid/handle.h"

#include <stdlib.h>

enum {
    /* Entering a block anew costs about as much as decoding this many listed words. */
    WORDS_PER_DESCENT = 32,
    /* An intersection of up to this many operands is a chain, so that each further operand is read
     * only where the ones before it left something. Longer ones are halved, to bound the depth. */
    MAX_CHAIN = 16
};

struct dab_term {
    dab_segment segment; /* the latest */
    dab_bits bits;       /* good from the present position to `bits_end` */
    uint64_t bits_end;
    uint64_t spacing; /* positions for each listed word: measured once decoded, else estimated */

    dab_vector *vector; /* of an operand */
    dab_span block;

    dab_gate gate; /* of any other term */
    dab_term *left;
    dab_term *right;
};

struct dab_expression {
    uint64_t length;
    dab_term *root;
    size_t count;
    dab_term terms[]; /* the operands come first */
};

/* ---- Building ---- */

static const dab_gate GATES[] = {
    [DAB_AND] = {.both = UINT64_MAX},
    [DAB_OR] = {.left = UINT64_MAX, .right = UINT64_MAX, .both = UINT64_MAX},
    [DAB_XOR] = {.left = UINT64_MAX, .right = UINT64_MAX},
    [DAB_ANDNOT] = {.left = UINT64_MAX, .both = UINT64_MAX},
};

static int compare_ones(const void *left, const void *right) {
    const uint64_t a = dab_vector_ones(((const dab_term *)left)->vector);
    const uint64_t b = dab_vector_ones(((const dab_term *)right)->vector);
    return (a > b) - (a < b);
}

static dab_term *join(dab_expression *expression, dab_set_operation operation, size_t first,
                      size_t n) {
    if (n == 1)
        return &expression->terms[first];
    const bool shrinks = operation == DAB_AND || operation == DAB_ANDNOT;
    const size_t on_left = shrinks && n <= MAX_CHAIN ? n - 1 : n / 2;
    dab_term *const term = &expression->terms[expression->count++];
    term->gate = GATES[operation];
    term->left = join(expression, operation, first, on_left);
    term->right = join(expression, operation == DAB_ANDNOT ? DAB_OR : operation, first + on_left,
                       n - on_left);
    return term;
}

dab_status dab_expression_create(dab_set_operation operation, dab_fid *const *operands, size_t n,
                                 dab_expression **expression) {
    if (n > SIZE_MAX / 4 / sizeof(dab_term))
        return DAB_FAIL_MEMORY();
    dab_expression *const made = calloc(1, sizeof *made + (2 * n - 1) * sizeof(dab_term));
    if (!made)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < n; i++) {
        made->terms[i].vector = dab_fid_vector(operands[i]);
        made->length = dab_max(made->length, dab_vector_length(made->terms[i].vector));
    }
    if (operation != DAB_ANDNOT)
        qsort(made->terms, n, sizeof(dab_term), compare_ones);
    made->count = n;
    made->root = join(made, operation, 0, n);
    *expression = made;
    return DAB_OK;
}

void dab_expression_free(dab_expression *expression) {
    for (size_t i = 0; i < expression->count; i++)
        dab_bits_free(&expression->terms[i].bits);
    free(expression);
}

uint64_t dab_expression_length(const dab_expression *expression) {
    return expression->length;
}

/* ---- Operands ---- */

static uint64_t spacing_of(uint64_t positions, uint64_t listed_words) {
    return dab_max(64, positions / (listed_words + 1));
}

static dab_status advance_operand(dab_term *term, uint64_t begin) {
    if (begin >= dab_vector_length(term->vector)) {
        term->segment = (dab_segment){.end = UINT64_MAX};
        return DAB_OK;
    }
    const dab_span *const block = &term->block;
    DAB_TRY(dab_vector_block_at(term->vector, begin, &term->block));
    const uint64_t rarer = dab_min(block->ones, block->length - block->ones);
    term->spacing = spacing_of(block->length, rarer);
    term->segment = (dab_segment){block->start + block->length, rarer ? term : NULL,
                                  dab_fill(block->ones == block->length)};
    return DAB_OK;
}

/* Only an operand can lack the bits of its segment. */
static dab_status decode(dab_term *term, uint64_t begin, uint64_t end) {
    if (term->bits_end >= end)
        return DAB_OK;
    dab_bits_clear(&term->bits);
    DAB_TRY(dab_bits_append_run(&term->bits, false, begin));
    DAB_TRY(dab_vector_read(term->vector, begin, end, &term->bits));
    term->bits_end = end;
    if (end == term->segment.end)
        term->spacing = spacing_of(end - begin, term->bits.count);
    return DAB_OK;
}

/* ---- Joining two segments ---- */

/* Cuts a decoded segment at its first gap of `long_gap` unlisted words, or makes it that gap if it
 * starts in one. A gap that reaches `horizon` is long enough too. */
static void cut_at_gap(dab_segment *segment, uint64_t begin, uint64_t horizon, uint64_t long_gap) {
    const dab_bits *const bits = &segment->source->bits;
    size_t at = dab_bits_find(bits, begin / 64);
    const uint64_t gap_end =
        at < bits->count ? dab_min(bits->words[at].index * 64, segment->end) : segment->end;
    horizon = dab_min(horizon, segment->end);
    if (gap_end >= horizon || gap_end / 64 - begin / 64 >= long_gap) {
        *segment = (dab_segment){gap_end, NULL, segment->mask ^ dab_bits_gap(bits, at)};
        return;
    }
    const uint64_t last_index = (horizon - 1) / 64;
    while (at + 1 < bits->count && bits->words[at].index < last_index &&
           bits->words[at + 1].index - bits->words[at].index <= long_gap)
        at++;
    if (bits->words[at].index < last_index)
        segment->end = (bits->words[at].index + 1) * 64;
}

/* Decodes what a merge of two views needs. If one is far sparser, its long gaps become constant
 * segments, and the other is decoded only between them. */
static dab_status prepare(dab_segment *a, dab_segment *b, uint64_t begin) {
    dab_segment *const sparse = a->source->spacing >= b->source->spacing ? a : b;
    const dab_segment *const dense = sparse == a ? b : a;
    DAB_TRY(decode(sparse->source, begin, sparse->end));
    if (dense->source->bits_end >= dense->end ||
        sparse->source->spacing / WORDS_PER_DESCENT < dense->source->spacing)
        return decode(dense->source, begin, dense->end);
    cut_at_gap(sparse, begin, dense->end, dense->source->spacing / 64 * WORDS_PER_DESCENT);
    return sparse->source ? decode(dense->source, begin, dab_min(sparse->end, dense->end)) : DAB_OK;
}

/* What a gate makes of `other` beside a constant, given its outputs for a zero and for a one. */
static dab_segment beside_constant(uint64_t constant_end, uint64_t for_zero, uint64_t for_one,
                                   dab_segment other) {
    if (for_zero == for_one)
        return (dab_segment){constant_end, NULL, for_zero};
    return (dab_segment){dab_min(constant_end, other.end), other.source, other.mask ^ for_zero};
}

static dab_segment with_constant_left(dab_gate gate, dab_segment left, dab_segment right) {
    return beside_constant(left.end, dab_gate_apply(gate, left.mask, 0),
                           dab_gate_apply(gate, left.mask, UINT64_MAX), right);
}

static dab_segment with_constant_right(dab_gate gate, dab_segment left, dab_segment right) {
    return beside_constant(right.end, dab_gate_apply(gate, 0, right.mask),
                           dab_gate_apply(gate, UINT64_MAX, right.mask), left);
}

static dab_status merge(dab_term *term, dab_segment left, dab_segment right, uint64_t begin) {
    const uint64_t end = dab_min(left.end, right.end);
    DAB_TRY(dab_merge(dab_gate_masked(term->gate, left.mask, right.mask), &left.source->bits,
                      &right.source->bits, begin, end, &term->bits));
    term->bits_end = end;
    term->spacing = spacing_of(end - begin, term->bits.count);
    term->segment = (dab_segment){end, term->bits.count ? term : NULL, 0};
    return DAB_OK;
}

/* Makes term->segment cover `begin`. */
static dab_status advance(dab_term *term, uint64_t begin) {
    if (begin < term->segment.end)
        return DAB_OK;
    if (term->vector)
        return advance_operand(term, begin);
    const dab_gate gate = term->gate;
    DAB_TRY(advance(term->left, begin));
    dab_segment left = term->left->segment;
    const bool decided = !left.source && dab_gate_apply(gate, left.mask, 0) ==
                                             dab_gate_apply(gate, left.mask, UINT64_MAX);
    if (!decided)
        DAB_TRY(advance(term->right, begin));
    dab_segment right = term->right->segment;
    if (left.source && right.source)
        DAB_TRY(prepare(&left, &right, begin));
    if (left.source && right.source)
        return merge(term, left, right, begin);
    if (!decided && !right.source)
        term->segment = with_constant_right(gate, left, right);
    else
        term->segment = with_constant_left(gate, left, right);
    return DAB_OK;
}

dab_status dab_expression_next(dab_expression *expression, uint64_t begin, dab_segment *segment) {
    DAB_TRY(advance(expression->root, begin));
    *segment = expression->root->segment;
    segment->end = dab_min(segment->end, expression->length);
    return DAB_OK;
}

/* ---- Using a segment ---- */

static bool is_whole_block(const dab_segment *segment, uint64_t begin) {
    const dab_term *const term = segment->source;
    return term && term->vector && begin == term->block.start &&
           segment->end - begin == term->block.length;
}

dab_vector *dab_segment_block_owner(const dab_segment *segment, uint64_t begin) {
    return !segment->mask && is_whole_block(segment, begin) ? segment->source->vector : NULL;
}

dab_status dab_segment_append(const dab_segment *segment, uint64_t begin, dab_bits *bits) {
    if (!segment->source)
        return dab_bits_append_run(bits, segment->mask, segment->end - begin);
    DAB_TRY(decode(segment->source, begin, segment->end));
    return dab_bits_append_slice(bits, &segment->source->bits, begin, segment->end, segment->mask);
}

static uint64_t count_decoded(const dab_bits *bits, uint64_t begin, uint64_t end) {
    uint64_t ones = 0;
    size_t at = dab_bits_find(bits, begin / 64);
    for (; at < bits->count && bits->words[at].index <= (end - 1) / 64; at++) {
        const uint64_t start = dab_max(bits->words[at].index * 64, begin);
        const uint64_t count = dab_min(64 - start % 64, end - start);
        ones += (start - begin) & dab_bits_gap(bits, at);
        ones += dab_popcount(dab_first(bits->words[at].word >> start % 64, count));
        begin = start + count;
    }
    return ones + ((end - begin) & dab_bits_gap(bits, at));
}

static dab_status count_encoded(dab_vector *vector, uint64_t begin, uint64_t end, uint64_t *ones) {
    uint64_t before;
    DAB_TRY(dab_vector_rank(vector, begin, &before));
    DAB_TRY(dab_vector_rank(vector, end, ones));
    *ones -= before;
    return DAB_OK;
}

dab_status dab_segment_count(const dab_segment *segment, uint64_t begin, uint64_t *ones) {
    const dab_term *const term = segment->source;
    if (!term)
        *ones = 0;
    else if (is_whole_block(segment, begin))
        *ones = term->block.ones;
    else if (term->bits_end >= segment->end)
        *ones = count_decoded(&term->bits, begin, segment->end);
    else
        DAB_TRY(count_encoded(term->vector, begin, segment->end, ones));
    if (segment->mask)
        *ones = segment->end - begin - *ones;
    return DAB_OK;
}
