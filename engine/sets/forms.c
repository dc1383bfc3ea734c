/* Cutting decoded bits into segments, and choosing the form of each.
 *
 * Listed words form *clusters*, which long gaps and the edges of zones keep apart. A dense cluster
 * is a segment of its own, and neighbouring sparse ones share a segment. One pass sizes the
 * segments, and a second fills them in. */
#include "sets/decoded.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONG_GAP_WORDS = 256,
    MOST_WORDS_PER_RUN = 4, /* of a segment with words */
    FEWEST_DENSE_RUNS = 64,
    MOST_INTERVALS_PER_WORD = 4, /* of a segment with both forms */
    ZONE_WORDS = 1 << 26,
    LINE_WORDS = 8
};

typedef struct former {
    const dab_bits *bits;
    uint64_t origin; /* the absolute index of its word 0 */
    /* While sizing, `decoded` is NULL and only the counts move. */
    dab_decoded *decoded;
    uint64_t *words;
    uint32_t *numbers;
    uint64_t begin;
    uint64_t end;
    uint32_t segment_count;
    size_t word_count;
    size_t number_count;
    uint64_t ones;
} former;

/* The listed words [first, stop), with the runs and the ones from the first to the last. */
typedef struct group {
    size_t first;
    size_t stop;
    uint64_t runs;
    uint64_t ones;
} group;

static uint64_t index_at(const former *f, size_t at) {
    return f->origin + f->bits->words[at].index;
}

/* Without the bits that repeat past the end. */
static uint64_t word_at(const former *f, size_t at) {
    const uint64_t word = f->bits->words[at].word;
    return at + 1 < f->bits->count ? word : dab_first(word, f->end - 64 * index_at(f, at));
}

/* The unlisted words of ones after a listed word that is not the last. */
static uint64_t full_words_after(const former *f, size_t at) {
    return (index_at(f, at + 1) - index_at(f, at) - 1) & dab_bits_gap(f->bits, at + 1);
}

static uint64_t run_starts(uint64_t word, uint64_t word_before) {
    return word & ~(word << 1 | word_before >> 63);
}

static bool in_one_zone(const former *f, size_t a, size_t b) {
    return index_at(f, a) / ZONE_WORDS == index_at(f, b) / ZONE_WORDS;
}

static group cluster_at(const former *f, size_t first) {
    group cluster = {first, first, 0, 0};
    for (uint64_t before = 0;;) {
        const size_t at = cluster.stop++;
        const uint64_t word = word_at(f, at);
        cluster.runs += dab_popcount(run_starts(word, before));
        cluster.ones += dab_popcount(word);
        if (at + 1 == f->bits->count || index_at(f, at + 1) - index_at(f, at) > LONG_GAP_WORDS ||
            !in_one_zone(f, at, at + 1))
            return cluster;
        cluster.ones += 64 * full_words_after(f, at);
        before = word;
    }
}

static uint64_t words_spanned(const former *f, const group *g) {
    return index_at(f, g->stop - 1) - index_at(f, g->first) + 1;
}

static bool is_dense(const former *f, const group *g) {
    return g->runs >= FEWEST_DENSE_RUNS && words_spanned(f, g) <= MOST_WORDS_PER_RUN * g->runs;
}

/* Adds the cluster after a group to it. A run that bridges their gap counts once. */
static void join(const former *f, group *g, const group *next) {
    g->runs += next->runs - (word_at(f, g->stop - 1) >> 63 & word_at(f, next->first));
    g->ones += next->ones + 64 * full_words_after(f, g->stop - 1);
    g->stop = next->stop;
}

/* ---- Filling ---- */

static uint32_t *put_places(uint32_t *to, uint64_t index, uint64_t word) {
    for (; word; word &= word - 1)
        *to++ = (uint32_t)(64 * index) + dab_lowest(word);
    return to;
}

static void fill_positions(const former *f, const group *g, uint32_t *to) {
    for (size_t at = g->first; at < g->stop; at++) {
        to = put_places(to, index_at(f, at), word_at(f, at));
        for (uint64_t full = 0; at + 1 < g->stop && full < full_words_after(f, at); full++)
            to = put_places(to, index_at(f, at) + 1 + full, UINT64_MAX);
    }
}

static void fill_runs(const former *f, const group *g, uint32_t *first, uint32_t *last) {
    uint64_t before = 0;
    for (size_t at = g->first; at < g->stop; at++) {
        const uint64_t index = index_at(f, at);
        const uint64_t word = word_at(f, at);
        /* A run that reaches the top of a word ends where the next listed word starts with 0. */
        if (before >> 63 & ~word)
            *last++ = (uint32_t)(64 * index - 1);
        first = put_places(first, index, run_starts(word, before));
        last = put_places(last, index, word & ~(word >> 1) & UINT64_MAX >> (at + 1 < g->stop));
        before = word;
    }
}

static void fill_words(const former *f, const group *g, uint64_t *words, uint32_t *ranks) {
    size_t count = 0;
    for (size_t at = g->first; at < g->stop; at++) {
        while (count < index_at(f, at) - index_at(f, g->first))
            words[count++] = dab_bits_gap(f->bits, at);
        words[count++] = word_at(f, at);
    }
    uint32_t ones = 0;
    for (size_t i = 0; i < count; ones += dab_popcount(words[i++]))
        if (i % DAB_WORDS_PER_RANK == 0)
            ranks[i / DAB_WORDS_PER_RANK] = ones;
}

static void rank_intervals(const dab_intervals *intervals, uint32_t *ranks) {
    for (uint32_t i = 0, ones = 0; i < intervals->count; i++) {
        ranks[i] = ones;
        ones += intervals->last[i] - intervals->first[i] + 1;
    }
}

/* ---- Adding segments ---- */

/* Both give NULL while sizing. */
static uint32_t *take_numbers(former *f, size_t count) {
    f->number_count += count;
    return f->decoded ? f->numbers + f->number_count - count : NULL;
}

static uint64_t *take_words(former *f, uint64_t first_index, size_t count) {
    /* Words keep their place in a cache line, so that those of all segments align alike. */
    f->word_count += (size_t)((first_index - f->word_count) % LINE_WORDS) + count;
    return f->decoded ? f->words + f->word_count - count : NULL;
}

static void add(former *f, dab_segment segment, const uint32_t *ranks, uint64_t ones) {
    if (f->decoded)
        f->decoded->segments[f->segment_count] = (dab_ranked_segment){segment, f->ones, ranks};
    f->segment_count++;
    f->ones += ones;
}

static dab_intervals take_intervals(former *f, const group *g, bool as_positions) {
    const uint32_t count = (uint32_t)(as_positions ? g->ones : g->runs);
    uint32_t *const first = take_numbers(f, count);
    uint32_t *const last = as_positions ? first : take_numbers(f, count);
    if (first && as_positions)
        fill_positions(f, g, first);
    else if (first)
        fill_runs(f, g, first, last);
    return (dab_intervals){first, last, count};
}

static uint64_t end_of_word(const former *f, size_t at) {
    return dab_min(64 * index_at(f, at) + 63, f->end - 1) + 1;
}

static void add_group(former *f, const group *g, bool dense) {
    dab_segment segment = {.begin = dab_max(64 * index_at(f, g->first), f->begin),
                           .end = end_of_word(f, g->stop - 1)};
    const size_t span = (size_t)words_spanned(f, g);
    const bool as_positions = g->ones <= 2 * g->runs;
    uint32_t *ranks = NULL;
    if (!dense || (as_positions ? g->ones : 8 * g->runs) <= MOST_INTERVALS_PER_WORD * span)
        segment.intervals = take_intervals(f, g, as_positions);
    if (dense) {
        uint64_t *const words = take_words(f, index_at(f, g->first), span);
        ranks = take_numbers(f, (span - 1) / DAB_WORDS_PER_RANK + 1);
        if (words)
            fill_words(f, g, words, ranks);
        segment.words = words;
    } else if (!as_positions) {
        ranks = take_numbers(f, segment.intervals.count);
        if (ranks)
            rank_intervals(&segment.intervals, ranks);
    }
    add(f, segment, ranks, g->ones);
}

/* The unlisted words before words[at], or after the last, if they are ones. */
static void add_gap(former *f, size_t at) {
    const uint64_t begin = end_of_word(f, at - 1);
    const uint64_t end = at < f->bits->count ? 64 * index_at(f, at) : f->end;
    if (begin < end && dab_bits_gap(f->bits, at))
        add(f, dab_constant_segment(begin, end, true), NULL, end - begin);
}

static void add_all(former *f) {
    const size_t count = f->bits->count;
    group next = count ? cluster_at(f, 0) : (group){0};
    for (size_t done = 0; done < count;) {
        group g = next;
        const bool dense = is_dense(f, &g);
        while (g.stop < count) {
            next = cluster_at(f, g.stop);
            if (dense || is_dense(f, &next) || !in_one_zone(f, g.first, next.first))
                break;
            join(f, &g, &next);
        }
        if (g.ones)
            add_group(f, &g, dense);
        done = g.stop;
        add_gap(f, done);
    }
}

dab_decoded *dab_decoded_make(const dab_bits *bits, uint64_t begin, uint64_t end) {
    assert(begin < end && bits->length == end - begin / 64 * 64);
    const former start = {.bits = bits, .origin = begin / 64, .begin = begin, .end = end};
    former sizes = start;
    add_all(&sizes);
    const size_t head_bytes =
        sizeof(dab_decoded) + sizes.segment_count * sizeof(dab_ranked_segment);
    const size_t line_bytes = LINE_WORDS * sizeof(uint64_t);
    const size_t bytes = head_bytes + (sizes.word_count ? line_bytes : 0) +
                         sizes.word_count * sizeof(uint64_t) +
                         (sizes.number_count + DAB_INTERVAL_SLACK) * sizeof(uint32_t);
    dab_decoded *const decoded = malloc(bytes);
    if (!decoded)
        return NULL;
    uint8_t *const body = (uint8_t *)decoded + head_bytes;
    former f = start;
    f.decoded = decoded;
    f.words = (uint64_t *)(body + (sizes.word_count ? -(uintptr_t)body % line_bytes : 0));
    f.numbers = (uint32_t *)(f.words + sizes.word_count);
    memset(f.numbers + sizes.number_count, 0, DAB_INTERVAL_SLACK * sizeof(uint32_t));
    *decoded = (dab_decoded){begin, end, sizes.ones, bytes, sizes.segment_count};
    add_all(&f);
    return decoded;
}
