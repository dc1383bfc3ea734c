/* Joining strips into segments, and choosing the form of each.
 *
 * Strips form *clusters*, which long gaps and the edges of zones keep apart. A dense cluster is a
 * segment of its own, and neighbouring sparse ones share a segment. One pass sizes the segments
 * from the strips' counts, and a second fills them in. */
#include "sets/decoded.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONG_GAP_WORDS = 256,
    /* Of a segment with words. Painting them pays sooner if they will be used many times. */
    MOST_WORDS_PER_RUN = 1,
    MOST_LASTING_WORDS_PER_RUN = 4,
    FEWEST_DENSE_RUNS = 64,
    MOST_INTERVALS_PER_WORD = 3, /* with both forms; above, words list their ones about as fast */
    MOST_COUNTED_BITS = 256,     /* of a strip of words whose runs are always counted */
    LINE_WORDS = 8
};

/* The strips from `first` to `last`, and then the segment that they make. */
typedef struct group {
    const dab_strip *first;
    const dab_strip *last;
    uint64_t runs; /* of ones, at most */
    uint64_t ones;
    struct group *next;
    bool has_words;
    bool as_positions;
    bool has_ranks;
    uint32_t intervals;
} group;

static size_t words_spanned(const group *g) {
    return dab_words_met(g->first->begin, dab_strip_end(g->last));
}

static bool is_constant(const group *g) {
    return g->first == g->last && dab_strip_is_constant(g->first);
}

/* ---- Strips as intervals ---- */

static uint64_t run_starts(uint64_t word, uint64_t word_before) {
    return word & ~(word << 1 | word_before >> 63);
}

/* How many intervals put_runs() writes. It is only a bound for places of zeros, and for long strips
 * of words unless it is to be `exact`. */
static uint64_t runs_in(const dab_strip *strip, bool exact) {
    if (strip->form == DAB_STRIP_EDGES)
        return (strip->count + 1U + strip->bit) / 2;
    if (strip->form == DAB_STRIP_PLACES)
        return strip->count + strip->bit;
    if (!exact && strip->length > MOST_COUNTED_BITS)
        return dab_min(strip->ones, strip->length - strip->ones + 1);
    uint64_t runs = 0;
    for (uint64_t i = 0, before = 0, word; 64 * i < strip->length; i++, before = word)
        runs += dab_popcount(run_starts(word = dab_strip_word(strip, i), before));
    return runs;
}

static uint32_t *put_places(uint32_t *to, uint64_t origin, uint64_t word) {
    for (; word; word &= word - 1)
        *to++ = (uint32_t)origin + dab_lowest(word);
    return to;
}

static uint32_t put_runs_of_words(const dab_strip *strip, uint32_t *first, uint32_t *last) {
    const uint32_t *const start = first;
    uint64_t before = 0;
    for (uint64_t i = 0, word; 64 * i < strip->length; i++, before = word) {
        word = dab_strip_word(strip, i);
        first = put_places(first, strip->begin + 64 * i, run_starts(word, before));
        /* A run of ones ends just before a run of zeros starts. */
        last = put_places(last, strip->begin + 64 * i - 1, run_starts(~word, ~before));
    }
    if (before >> 63)
        *last = (uint32_t)(dab_strip_end(strip) - 1);
    return (uint32_t)(first - start);
}

/* Returns how many it has written. */
static uint32_t put_runs(const dab_strip *strip, uint32_t *restrict first,
                         uint32_t *restrict last) {
    if (strip->form == DAB_STRIP_WORDS)
        return put_runs_of_words(strip, first, last);
    const uint32_t *const numbers = strip->numbers;
    const uint32_t end = (uint32_t)dab_strip_end(strip);
    if (strip->form == DAB_STRIP_EDGES) {
        const size_t runs = runs_in(strip, true);
        const size_t ended = (strip->count + strip->bit) / 2; /* by an edge */
        first[0] = (uint32_t)strip->begin;
        last[runs - 1] = end - 1;
        for (size_t i = strip->bit; i < runs; i++)
            first[i] = numbers[2 * i - strip->bit];
        for (size_t i = 0; i < ended; i++)
            last[i] = numbers[2 * i + 1 - strip->bit] - 1;
        return (uint32_t)runs;
    }
    if (!strip->bit) {
        memcpy(first, numbers, strip->count * sizeof *numbers);
        memcpy(last, numbers, strip->count * sizeof *numbers);
        return strip->count;
    }
    uint32_t runs = 0;
    for (uint32_t i = 0, from = (uint32_t)strip->begin, zero; i <= strip->count;
         i++, from = zero + 1) {
        zero = i < strip->count ? numbers[i] : end;
        first[runs] = from;
        last[runs] = zero - 1;
        runs += zero != from;
    }
    return runs;
}

static uint32_t *put_range(uint32_t *to, uint32_t begin, uint32_t end) {
    while (begin != end)
        *to++ = begin++;
    return to;
}

static void put_positions(const dab_strip *strip, uint32_t *to) {
    const uint32_t *const numbers = strip->numbers;
    const uint32_t count = strip->count;
    if (strip->form == DAB_STRIP_WORDS) {
        for (size_t i = 0; 64 * i < strip->length; i++)
            to = put_places(to, strip->begin + 64 * i, dab_strip_word(strip, i));
    } else if (strip->form == DAB_STRIP_PLACES && !strip->bit) {
        memcpy(to, numbers, count * sizeof *numbers);
    } else {
        /* Ones lie between each two places of zeros, or between every other two edges. */
        const bool has_edges = strip->form == DAB_STRIP_EDGES;
        for (uint32_t i = !strip->bit; i <= count; i += 1U + has_edges)
            to = put_range(to, i ? numbers[i - 1] + !has_edges : (uint32_t)strip->begin,
                           i < count ? numbers[i] : (uint32_t)dab_strip_end(strip));
    }
}

/* ---- Grouping ---- */

/* Drops the zeros before the first one of a strip of numbers, and after its last. */
static void tighten(dab_strip *strip) {
    if (strip->form == DAB_STRIP_WORDS || !strip->count)
        return;
    const bool has_edges = strip->form == DAB_STRIP_EDGES;
    if (strip->bit == (has_edges && strip->count % 2)) {
        strip->length = dab_strip_offset(strip, strip->count - 1) + !has_edges;
        strip->count -= has_edges;
    }
    if (!strip->bit) {
        const uint32_t lead = dab_strip_offset(strip, 0);
        strip->begin += lead;
        strip->length -= lead;
        strip->numbers += has_edges;
        strip->count -= has_edges;
        strip->bit = has_edges;
    }
}

/* Leaves only strips that have ones, and that are constant or lie in one zone. */
static bool prepare(dab_strips *strips) {
    for (dab_strip **link = &strips->first, *strip; (strip = *link);) {
        const uint64_t zone = dab_zone_of(dab_strip_end(strip) - 1);
        if (zone > strip->begin && !dab_strip_is_constant(strip)) {
            dab_strip *const beyond = dab_scratch_take(strips->scratch, sizeof *beyond);
            if (!beyond)
                return false;
            *beyond = dab_strip_slice(strip, zone, dab_strip_end(strip));
            *strip = dab_strip_slice(strip, strip->begin, zone);
            strip->next = beyond;
        }
        if (strip->ones) {
            tighten(strip);
            link = &strip->next;
        } else {
            *link = strip->next;
        }
    }
    return true;
}

static bool in_one_zone(const dab_strip *first, const dab_strip *last) {
    return dab_zone_of(first->begin) == dab_zone_of(dab_strip_end(last) - 1);
}

/* Whether a strip has a long gap or run in it, going by its counts. */
static bool is_loose(const dab_strip *strip, uint64_t runs) {
    return strip->length / 64 > LONG_GAP_WORDS + MOST_LASTING_WORDS_PER_RUN * runs;
}

/* Painting such a strip for one use costs more than it saves. */
static bool lists_ones(const dab_strip *strip) {
    return strip->form == DAB_STRIP_PLACES && !strip->bit;
}

/* Intervals between places of zeros would meet nearly all that they are combined with. */
static bool lists_zeros(const dab_strip *strip) {
    return strip->form == DAB_STRIP_PLACES && strip->bit;
}

static group cluster_at(const dab_strip *first, dab_use use) {
    group cluster = {first, first, runs_in(first, false), first->ones, .next = NULL};
    bool is_list = lists_ones(first);
    for (const dab_strip *next = is_loose(first, cluster.runs) ? NULL : first->next; next;
         next = next->next) {
        const uint64_t runs = runs_in(next, false);
        if ((next->begin - dab_strip_end(cluster.last)) / 64 > LONG_GAP_WORDS ||
            is_loose(next, runs) || !in_one_zone(first, next))
            break;
        is_list &= lists_ones(next);
        cluster.last = next;
        cluster.runs += runs;
        cluster.ones += next->ones;
    }
    const bool lasting = use == DAB_USE_LASTING;
    const bool pays_soon = lasting || (use == DAB_USE_COMBINING && lists_zeros(first));
    cluster.has_words =
        (lasting || !is_list) && cluster.runs >= FEWEST_DENSE_RUNS &&
        words_spanned(&cluster) <=
            (pays_soon ? MOST_LASTING_WORDS_PER_RUN : MOST_WORDS_PER_RUN) * cluster.runs;
    return cluster;
}

/* Decides whether a group has intervals, and of which kind. */
static void choose_intervals(group *g, bool lasting) {
    if (is_constant(g) || (g->has_words && !lasting))
        return;
    g->as_positions = g->ones <= 2 * g->runs;
    if (g->has_words &&
        (g->as_positions ? g->ones : 8 * g->runs) > MOST_INTERVALS_PER_WORD * words_spanned(g))
        return;
    if (g->as_positions)
        g->intervals = (uint32_t)g->ones;
    for (const dab_strip *strip = g->first; !g->as_positions && strip != g->last->next;
         strip = strip->next)
        g->intervals += (uint32_t)runs_in(strip, true);
}

/* False for lack of memory. */
static bool make_groups(const dab_strips *strips, dab_use use, group **groups) {
    const bool lasting = use == DAB_USE_LASTING;
    group *g = *groups = NULL;
    for (const dab_strip *strip = strips->first; strip; strip = g->last->next) {
        const group cluster = cluster_at(strip, use);
        if (g && !g->has_words && !cluster.has_words && in_one_zone(g->first, cluster.last)) {
            g->last = cluster.last;
            g->runs += cluster.runs;
            g->ones += cluster.ones;
            continue;
        }
        group **const link = g ? &g->next : groups;
        if (!(g = *link = dab_scratch_take(strips->scratch, sizeof *g)))
            return false;
        *g = cluster;
    }
    for (g = *groups; g; g = g->next) {
        choose_intervals(g, lasting);
        g->has_ranks = use >= DAB_USE_RANKING && (g->has_words || !g->as_positions);
    }
    return true;
}

/* ---- Segments ---- */

/* What the segments so far take of the allocation. */
typedef struct usage {
    size_t words;
    size_t numbers;
} usage;

static size_t ranks_of(const group *g) {
    if (!g->has_ranks)
        return 0;
    return g->has_words ? (words_spanned(g) - 1) / DAB_WORDS_PER_RANK + 1 : g->intervals;
}

/* Returns where the group's words and numbers start. */
static usage take_room(usage *used, const group *g) {
    /* Words keep their place in a cache line, so that those of all segments align alike. */
    if (g->has_words)
        used->words += (size_t)((g->first->begin / 64 - used->words) % LINE_WORDS);
    const usage start = *used;
    used->words += g->has_words ? words_spanned(g) : 0;
    used->numbers += ranks_of(g) + (size_t)g->intervals * (g->as_positions ? 1 : 2);
    return start;
}

static void fill_intervals(const group *g, uint32_t *first, dab_intervals *intervals) {
    uint32_t *const last = g->as_positions ? first : first + g->intervals;
    uint32_t count = 0;
    for (const dab_strip *strip = g->first; strip != g->last->next; strip = strip->next) {
        if (g->as_positions)
            put_positions(strip, first + count);
        count +=
            g->as_positions ? (uint32_t)strip->ones : put_runs(strip, first + count, last + count);
    }
    assert(count && count <= g->intervals);
    for (uint32_t i = count; i < g->intervals; i++)
        first[i] = last[i] = 0; /* kernels read past the end */
    *intervals = (dab_intervals){first, last, count};
}

static void rank_words(const uint64_t *words, uint32_t *ranks, size_t count) {
    ranks[0] = 0;
    for (size_t i = 1; i < count; i++, words += DAB_WORDS_PER_RANK) {
        uint32_t ones = ranks[i - 1];
        for (size_t j = 0; j < DAB_WORDS_PER_RANK; j++)
            ones += dab_popcount(words[j]);
        ranks[i] = ones;
    }
}

static void rank_intervals(dab_intervals intervals, uint32_t *ranks) {
    for (uint32_t i = 0, ones = 0; i < intervals.count; i++) {
        ranks[i] = ones;
        ones += intervals.last[i] - intervals.first[i] + 1;
    }
}

/* A list takes in the short gaps beside it, or each would be a step of its own for its readers. */
static void widen(dab_segment *list, uint64_t begin, uint64_t end) {
    const uint64_t zone = dab_zone_of(list->begin);
    if ((list->begin - begin) / 64 <= LONG_GAP_WORDS && begin >= zone)
        list->begin = begin;
    if ((end - list->end) / 64 <= LONG_GAP_WORDS && dab_zone_of(end - 1) == zone)
        list->end = end;
}

/* It is written in place and field by field, as a copy would have to wait for those stores. */
static void add_segment(dab_decoded *decoded, const group *g, uint64_t *words, uint32_t *numbers) {
    dab_ranked_segment *const ranked = &decoded->segments[decoded->count++];
    dab_segment *const segment = &ranked->segment;
    ranked->ones_before = decoded->ones;
    ranked->ranks = ranks_of(g) ? numbers : NULL;
    decoded->ones += g->ones;
    dab_segment_fill(segment, g->first->begin, dab_strip_end(g->last), is_constant(g));
    segment->words = g->has_words ? words : NULL;
    if (g->intervals)
        fill_intervals(g, numbers + ranks_of(g), &segment->intervals);
    if (g->has_words)
        dab_strips_paint(g->first, g->last->next, segment->begin / 64 * 64, words,
                         words_spanned(g));
    else if (g->intervals)
        widen(segment, decoded->count > 1 ? ranked[-1].segment.end : decoded->begin,
              g->next ? g->next->first->begin : decoded->end);
    if (g->has_ranks && g->has_words)
        rank_words(words, numbers, ranks_of(g));
    else if (g->has_ranks)
        rank_intervals(segment->intervals, numbers);
}

/* Sets only its `bytes`. The next block is likely to need about as many. */
static dab_decoded *allocate(size_t bytes, dab_use use, dab_decoded **spare) {
    dab_decoded *decoded = spare ? *spare : NULL;
    if (decoded && use != DAB_USE_LASTING && decoded->bytes >= bytes) {
        *spare = NULL;
        return decoded;
    }
    bytes += use == DAB_USE_LASTING ? 0 : bytes / 8;
    decoded = malloc(bytes);
    if (decoded)
        decoded->bytes = bytes;
    return decoded;
}

dab_strips dab_strips_to_decode(dab_scratch *scratch, uint64_t begin, uint64_t end, dab_use use) {
    dab_strips strips = dab_strips_for(scratch, begin, end);
    /* Words are made from a list more quickly than a list from words, where both are kept. */
    strips.words_gap = use == DAB_USE_LISTING   ? 1
                       : use == DAB_USE_LASTING ? 64 / MOST_INTERVALS_PER_WORD
                                                : 64 * MOST_WORDS_PER_RUN;
    return strips;
}

dab_decoded *dab_decoded_make(dab_strips *strips, dab_use use, dab_decoded **spare) {
    assert(strips->begin < strips->end);
    group *groups;
    if (!prepare(strips) || !make_groups(strips, use, &groups))
        return NULL;
    usage all = {0};
    size_t head_bytes = sizeof(dab_decoded);
    for (const group *g = groups; g; g = g->next, head_bytes += sizeof(dab_ranked_segment))
        take_room(&all, g);
    const size_t line_bytes = LINE_WORDS * sizeof(uint64_t);
    const size_t bytes = head_bytes + (all.words ? line_bytes : 0) + all.words * sizeof(uint64_t) +
                         (all.numbers + DAB_INTERVAL_SLACK) * sizeof(uint32_t);
    dab_decoded *const decoded = allocate(bytes, use, spare);
    if (!decoded)
        return NULL;
    uint8_t *const body = (uint8_t *)decoded + head_bytes;
    uint64_t *const words = (uint64_t *)(body + (all.words ? -(uintptr_t)body % line_bytes : 0));
    uint32_t *const numbers = (uint32_t *)(words + all.words);
    memset(numbers + all.numbers, 0, DAB_INTERVAL_SLACK * sizeof(uint32_t));
    *decoded = (dab_decoded){strips->begin, strips->end, .bytes = decoded->bytes};
    usage used = {0};
    for (const group *g = groups; g; g = g->next) {
        const usage start = take_room(&used, g);
        add_segment(decoded, g, words + start.words, numbers + start.numbers);
    }
    return decoded;
}
