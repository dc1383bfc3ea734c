#include "vector/clip.h"

#include "vector/hold.h"

#include <assert.h>
#include <stdlib.h>

enum { REACH_WORDS = 4, FEWEST_SPARED_WORDS = 32 };

dab_status dab_clip_open(dab_vector *vector, uint64_t position) {
    assert(vector->hot && !vector->clip);
    dab_held *const whole = vector->hot;
    const dab_bits *const bits = &whole->bits;
    const size_t at = dab_bits_find(bits, position / 64);
    if (bits->count - at < REACH_WORDS + FEWEST_SPARED_WORDS)
        return DAB_OK;
    dab_clip *const clip = calloc(1, sizeof *clip);
    if (!clip)
        return DAB_FAIL_MEMORY();
    clip->whole = whole;
    clip->begin = at > REACH_WORDS ? bits->words[at - REACH_WORDS].index * 64 : 0;
    clip->end = bits->words[at + REACH_WORDS].index * 64;
    clip->ones_before = dab_bits_rank(bits, clip->begin);
    vector->clip = clip;
    vector->hot = &clip->held;
    vector->hot_start += clip->begin;
    vector->hot_ones_before += clip->ones_before;
    return dab_bits_append_slice(&clip->held.bits, bits, clip->begin, clip->end, false);
}

void dab_clip_drop(dab_vector *vector) {
    dab_clip *const clip = vector->clip;
    if (!clip)
        return;
    assert(vector->hot == &clip->held);
    vector->clip = NULL;
    vector->hot = clip->whole;
    vector->hot_start -= clip->begin;
    vector->hot_ones_before -= clip->ones_before;
    dab_bits_free(&clip->held.bits);
    free(clip);
}

dab_status dab_clip_close(dab_vector *vector) {
    const dab_clip *const clip = vector->clip;
    if (!clip)
        return DAB_OK;
    dab_held *const whole = clip->whole;
    const dab_bits *const bits = &clip->held.bits;
    const dab_status status = dab_bits_splice(&whole->bits, clip->begin, clip->end, bits);
    if (whole->stripes)
        dab_stripes_splice(whole->stripes, clip->begin, clip->end, bits->length);
    dab_clip_drop(vector);
    dab_vector_charge(vector, whole);
    return dab_vector_guard(vector, status);
}
