#include "bits/stripes.h"

#include <assert.h>

/* A stripe with this many times its share of the listed words has all of them cut anew. */
enum { MOST_SHARES = 2 };

void dab_stripes_splice(dab_stripes *stripes, uint64_t begin, uint64_t end, uint64_t added) {
    if (!stripes->count)
        return;
    dab_stripe *stripe = stripes->stripes;
    for (; begin >= stripe->length && stripe + 1 < stripes->stripes + stripes->count; stripe++) {
        begin -= stripe->length;
        end -= stripe->length;
    }
    /* The first stripe that the range meets takes what is added, and the others only lose bits. */
    for (;; stripe++, begin = added = 0) {
        assert(stripe < stripes->stripes + stripes->count);
        const uint64_t stop = dab_min(end, stripe->length);
        stripe->length += added - (stop - begin);
        stripe->is_stale = true;
        end -= stop;
        if (!end)
            return;
    }
}

static size_t share_of(const dab_bits *bits) {
    return bits->count / DAB_MAX_STRIPES + 1;
}

static void cut_anew(dab_stripes *stripes, const dab_bits *bits) {
    const size_t share = share_of(bits);
    stripes->count = 0;
    for (uint64_t begin = 0, end; begin < bits->length; begin = end) {
        const size_t next = (stripes->count + 1) * share;
        end = next < bits->count ? bits->words[next].index * 64 : bits->length;
        assert(stripes->count < DAB_MAX_STRIPES);
        stripes->stripes[stripes->count++] = (dab_stripe){end - begin, .is_stale = true};
    }
}

static bool has_grown_uneven(const dab_stripes *stripes, const dab_bits *bits) {
    const size_t most = MOST_SHARES * share_of(bits) + 2;
    uint64_t begin = 0;
    for (const dab_stripe *stripe = stripes->stripes; stripe < stripes->stripes + stripes->count;
         stripe++) {
        const uint64_t end = begin + stripe->length;
        if (stripe->is_stale && stripe->length / 64 > most &&
            dab_bits_find(bits, end / 64) - dab_bits_find(bits, begin / 64) > most)
            return true;
        begin = end;
    }
    return false;
}

dab_excess dab_stripes_summary(dab_stripes *stripes, const dab_bits *bits) {
    if (!stripes->count || has_grown_uneven(stripes, bits))
        cut_anew(stripes, bits);
    dab_excess sum = {0};
    uint64_t begin = 0;
    for (dab_stripe *stripe = stripes->stripes; stripe < stripes->stripes + stripes->count;
         stripe++) {
        if (!stripe->length)
            continue;
        if (stripe->is_stale)
            stripe->excess = dab_excess_of(bits, begin, begin + stripe->length);
        stripe->is_stale = false;
        sum = begin ? dab_excess_join(&sum, &stripe->excess) : stripe->excess;
        begin += stripe->length;
    }
    assert(begin == bits->length);
    return sum;
}
