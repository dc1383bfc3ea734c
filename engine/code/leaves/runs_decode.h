/* Decoding all of a leaf of runs into its *edges*, the positions where its bits change.
 *
 * The two kinds of runs take turns: those of the *leading* list come first, and those of the
 * *following* one between them. So each edge is the length of some runs of the one list, plus that
 * of as many or one fewer of the other. */
#ifndef DAB_CODE_LEAVES_RUNS_DECODE_H
#define DAB_CODE_LEAVES_RUNS_DECODE_H

#include "code/leaves/places_read.h"
#include "code/leaves/runs.h"
#include "code/strips.h"

enum { DAB_EDGES_AT_ONCE = 16 };

/* ---- One by one, for a leaf of any length ---- */

static inline dab_status dab_runs_damaged(void) {
    return DAB_FAIL(DAB_DAMAGED, "a leaf of runs has no valid code");
}

/* A leaf that is too long for one strip, with a strip for each run of ones. */
static inline dab_status dab_runs_decode_vast(const dab_node *leaf, const uint8_t *string,
                                              uint32_t at, uint64_t start, dab_strips *strips) {
    dab_run_reader run;
    if (!dab_run_reader_start(leaf, string, at, &run))
        return dab_runs_damaged();
    while (run.end < leaf->length) {
        if (!dab_run_reader_next(&run))
            return dab_runs_damaged();
        DAB_TRY(dab_strips_add_run(strips, run.bit, start + run.begin, run.end - run.begin));
    }
    return DAB_OK;
}

/* Sets sums[i] to the length of a list's first i runs, for i up to all of them. False unless each
 * run has a length. The values do not wait for each other, as those of a dab_run_reader do. */
DAB_HOT bool dab_run_list_sums(const dab_run_list *list, const uint8_t *string, uint32_t at,
                               uint32_t sums[DAB_MAX_RUNS / 2 + 2]) {
    dab_list_reader reader;
    if (!dab_list_reader_start(list, string, at, &reader))
        return false;
    const uint32_t low_bits = list->low_bits;
    uint32_t i = 0;
    uint32_t sum = sums[0] = 0;
    uint32_t lengths = 0; /* each less one, so that the top bit shows one below 1 */
    uint64_t unary = reader.unary | reader.later << DAB_MAX_FIELD_BITS;
    uint64_t later = reader.later >> (64 - DAB_MAX_FIELD_BITS);
    for (uint32_t skipped = 0; unary | later; skipped += 64, unary = later, later = 0) {
        for (; unary; unary &= unary - 1, at += low_bits) {
            const uint32_t high = dab_lowest(unary) + skipped - i++;
            const uint32_t next =
                (high << low_bits | (uint32_t)dab_get_field(string, at, low_bits)) + i;
            lengths |= next - sum - 1;
            sums[i] = sum = next;
        }
    }
    while (i++ <= list->count) { /* the last run, and all of a list that has no bits */
        lengths |= (uint32_t)list->spare + i - sum - 1;
        sums[i] = sum = (uint32_t)list->spare + i;
    }
    return !(lengths >> 31);
}

/* Writes start + each of `count` edges, and perhaps one more. False means damage. */
static inline bool dab_read_edges(const dab_run_list lists[2], const uint8_t *string,
                                  const uint32_t at[2], uint32_t start, uint32_t count,
                                  uint32_t *restrict edges) {
    uint32_t leading[DAB_MAX_RUNS / 2 + 2];
    uint32_t following[DAB_MAX_RUNS / 2 + 2];
    if (!dab_run_list_sums(&lists[0], string, at[0], leading) ||
        !dab_run_list_sums(&lists[1], string, at[1], following))
        return false;
    for (size_t i = 0; 2 * i < count; i++) {
        edges[2 * i] = start + leading[i + 1] + following[i];
        edges[2 * i + 1] = start + leading[i + 1] + following[i + 1];
    }
    return true;
}

/* ---- In vector lanes, with the Elias-Fano kernels of places_read.h ---- */

#ifdef __AVX2__
/* A list that is read eight values at a time. Those past its last are all its spare bits. */
typedef struct dab_run_lanes {
    dab_low_picker picker;
    __m256i count;
    __m256i spare;
    __m256i values;  /* the last eight */
    __m256i earlier; /* the one before each of those */
    __m256i rotated; /* the last value, in the first lane */
    const uint8_t *low;
    const uint16_t *buckets;
    uint32_t low_bits;
} dab_run_lanes;

/* False means damage. */
DAB_HOT bool dab_run_lanes_start(const dab_run_list *list, const uint8_t *string, uint32_t at,
                                 uint16_t *buckets, dab_run_lanes *reader) {
    if (!dab_list_reader_start(list, string, at, &(dab_list_reader){0}))
        return false;
    const uint32_t count = list->bits ? list->count : 0;
    dab_list_buckets(
        &(dab_place_list){string, .count = count, .unary_at = at + count * list->low_bits},
        buckets);
    *reader = (dab_run_lanes){dab_low_picker_for(list->low_bits, at % 8),
                              _mm256_set1_epi32((int)count),
                              _mm256_set1_epi32((int)list->spare),
                              .low = string + at / 8,
                              .buckets = buckets,
                              .low_bits = list->low_bits};
    return true;
}

/* Reads the values with these numbers. Returns a mask of those that are out of order or range. */
DAB_HOT __m256i dab_run_lanes_next(dab_run_lanes *reader, __m256i numbers) {
    const __m256i high = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)reader->buckets));
    const __m256i listed = _mm256_sllv_epi32(high, _mm256_set1_epi32((int)reader->low_bits)) |
                           dab_pick_low(&reader->picker, reader->low);
    reader->buckets += 8;
    reader->low += reader->low_bits;
    reader->values =
        _mm256_blendv_epi8(reader->spare, listed, _mm256_cmpgt_epi32(reader->count, numbers));
    const __m256i rotated =
        _mm256_permutevar8x32_epi32(reader->values, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
    reader->earlier = _mm256_blend_epi32(rotated, reader->rotated, 1);
    reader->rotated = rotated;
    return _mm256_cmpgt_epi32(reader->earlier, reader->values) |
           _mm256_cmpgt_epi32(reader->values, reader->spare);
}

/* As dab_read_edges(), but it writes whole multiples of DAB_EDGES_AT_ONCE. */
DAB_HOT bool dab_read_edges_in_lanes(const dab_run_list lists[2], const uint8_t *string,
                                     const uint32_t at[2], uint32_t start, uint32_t count,
                                     uint32_t *edges) {
    uint16_t buckets[2][DAB_MAX_RUNS / 2 + DAB_PLACES_SLACK];
    dab_run_lanes leading;
    dab_run_lanes following;
    if (!dab_run_lanes_start(&lists[0], string, at[0], buckets[0], &leading) ||
        !dab_run_lanes_start(&lists[1], string, at[1], buckets[1], &following))
        return false;
    __m256i numbers = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    __m256i unsound = _mm256_setzero_si256();
    for (uint32_t i = 0; i < count; i += DAB_EDGES_AT_ONCE) {
        unsound |= dab_run_lanes_next(&leading, numbers) | dab_run_lanes_next(&following, numbers);
        /* The values leave out one bit of each run. */
        const __m256i certain =
            _mm256_add_epi32(_mm256_slli_epi32(numbers, 1), _mm256_set1_epi32((int)(start + 1)));
        const __m256i shared = _mm256_add_epi32(leading.values, certain);
        const __m256i even = _mm256_add_epi32(shared, following.earlier);
        const __m256i odd =
            _mm256_add_epi32(_mm256_add_epi32(shared, following.values), _mm256_set1_epi32(1));
        __m128i *const to = (__m128i *)(edges + i);
        _mm256_storeu2_m128i(to + 2, to, _mm256_unpacklo_epi32(even, odd));
        _mm256_storeu2_m128i(to + 3, to + 1, _mm256_unpackhi_epi32(even, odd));
        numbers = _mm256_add_epi32(numbers, _mm256_set1_epi32(8));
    }
    return _mm256_testz_si256(unsound, unsound);
}
#endif

DAB_HOT bool dab_runs_edges(const dab_node *leaf, const uint8_t *string, uint32_t at,
                            const dab_strip *strip) {
    const uint32_t start = (uint32_t)strip->begin;
    const dab_run_list lists[2] = {
        dab_run_list_of(leaf->length, leaf->label, leaf->spill, strip->bit),
        dab_run_list_of(leaf->length, leaf->label, leaf->spill, !strip->bit)};
    /* The list for the zeros is stored first. */
    const uint32_t starts[2] = {at + (strip->bit ? lists[1].bits : 0),
                                at + (strip->bit ? 0 : lists[0].bits)};
#ifdef __AVX2__
    if (lists[0].low_bits <= DAB_MOST_LOW_BITS_IN_LANES &&
        lists[1].low_bits <= DAB_MOST_LOW_BITS_IN_LANES)
        return dab_read_edges_in_lanes(lists, string, starts, start, strip->count, strip->numbers);
#endif
    return dab_read_edges(lists, string, starts, start, strip->count, strip->numbers);
}

static inline dab_status dab_runs_decode(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                         uint64_t start, dab_strips *strips) {
    if (leaf->length > DAB_MAX_STRIP_BITS)
        return dab_runs_decode_vast(leaf, string, at, start, strips);
    const dab_strip edges = {.begin = start,
                             .length = leaf->length,
                             .ones = leaf->label,
                             .count = dab_runs_count(leaf) - 1,
                             .form = DAB_STRIP_EDGES,
                             .bit = leaf->spill & 1};
    const uint32_t room = ((edges.count - 1) | (DAB_EDGES_AT_ONCE - 1)) + 1;
    const dab_strip *const strip = dab_strips_add(strips, edges, room * sizeof(uint32_t));
    if (!strip)
        return DAB_FAIL_MEMORY();
    return dab_runs_edges(leaf, string, at, strip) ? DAB_OK : dab_runs_damaged();
}

#endif
