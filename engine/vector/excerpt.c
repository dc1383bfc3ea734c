#include "vector/excerpt.h"

#include "vector/hold.h"

#include <assert.h>
#include <stdlib.h>

enum { REACH_WORDS = 4, FEWEST_SPARED_WORDS = 32 };

dab_status dab_excerpt_open(dab_vector *vector, uint64_t position) {
    assert(vector->hot && !vector->excerpt);
    dab_held *const whole = vector->hot;
    const dab_bits *const bits = &whole->bits;
    const size_t at = dab_bits_find(bits, position / 64);
    if (bits->count - at < REACH_WORDS + FEWEST_SPARED_WORDS)
        return DAB_OK;
    dab_excerpt *const excerpt = calloc(1, sizeof *excerpt);
    if (!excerpt)
        return DAB_FAIL_MEMORY();
    excerpt->whole = whole;
    excerpt->begin = at > REACH_WORDS ? bits->words[at - REACH_WORDS].index * 64 : 0;
    excerpt->end = bits->words[at + REACH_WORDS].index * 64;
    excerpt->ones_before = dab_bits_rank(bits, excerpt->begin);
    vector->excerpt = excerpt;
    vector->hot = &excerpt->held;
    vector->hot_start += excerpt->begin;
    vector->hot_ones_before += excerpt->ones_before;
    return dab_bits_append_slice(&excerpt->held.bits, bits, excerpt->begin, excerpt->end, false);
}

void dab_excerpt_drop(dab_vector *vector) {
    dab_excerpt *const excerpt = vector->excerpt;
    if (!excerpt)
        return;
    assert(vector->hot == &excerpt->held);
    vector->excerpt = NULL;
    vector->hot = excerpt->whole;
    vector->hot_start -= excerpt->begin;
    vector->hot_ones_before -= excerpt->ones_before;
    dab_bits_free(&excerpt->held.bits);
    free(excerpt);
}

dab_status dab_excerpt_close(dab_vector *vector) {
    const dab_excerpt *const excerpt = vector->excerpt;
    if (!excerpt)
        return DAB_OK;
    dab_held *const whole = excerpt->whole;
    const dab_bits *const bits = &excerpt->held.bits;
    const dab_status status = dab_bits_splice(&whole->bits, excerpt->begin, excerpt->end, bits);
    if (whole->stripes)
        dab_stripes_splice(whole->stripes, excerpt->begin, excerpt->end, bits->length);
    dab_excerpt_drop(vector);
    dab_vector_charge(vector, whole);
    return dab_vector_guard(vector, status);
}
