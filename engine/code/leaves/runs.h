/* A relaxed leaf that stores just where its bits change. code/relaxed_leaves.h says what its
 * calls must do, and runs_decode.h has the one that decodes all of it.
 *
 * Its spill is the number of runs and the first bit. Its memory is two Elias-Fano lists: where the
 * runs of zeros end among the zeros, then likewise for the ones. So its size follows from its label
 * and spill. */
#ifndef DAB_CODE_LEAVES_RUNS_H
#define DAB_CODE_LEAVES_RUNS_H

#include "code/stretch.h"
#include "code/tweak.h"

enum { DAB_MAX_RUNS = 65, DAB_RUNS_SPILL_BITS = 7, DAB_MAX_RUNS_BITS = 1024 };

/* ---- Its size ---- */

static inline uint32_t dab_runs_spill(uint32_t count, bool first_bit) {
    return (count - 2) << 1 | first_bit;
}

static inline uint32_t dab_runs_count(const dab_node *leaf) {
    return leaf->spill / 2 + 2;
}

/* The runs of one bit value. Each has one bit for certain, and the list says how the `spare` others
 * fall: for each run but the last, how many of them lie up to its end. */
typedef struct dab_run_list {
    uint64_t spare;
    uint32_t count;
    uint32_t first_run;
    uint32_t low_bits;
    uint32_t bits;
} dab_run_list;

DAB_HOT dab_run_list dab_run_list_of(uint64_t length, uint64_t ones, uint32_t spill, bool bit) {
    const uint32_t first_run = bit != (spill & 1);
    const uint32_t runs = (spill / 2 + 3 - first_run) / 2;
    const uint64_t total = bit ? ones : length - ones;
    if (total < runs)
        return (dab_run_list){.bits = DAB_MAX_RUNS_BITS + 1};
    const uint64_t spare = total - runs;
    const uint32_t count = runs - 1;
    if (!spare || !count)
        return (dab_run_list){spare, count, first_run, 0, 0};
    /* The most that leave a high part of `count` or more, or none. */
    const uint32_t guess = dab_width(spare | count) - dab_width(count);
    const uint32_t low_bits = guess - ((spare | dab_fill(!guess)) >> guess < count);
    return (dab_run_list){spare, count, first_run, low_bits,
                          count * (low_bits + 1) + (uint32_t)(spare >> low_bits)};
}

/* More than DAB_MAX_RUNS_BITS if there is no such leaf. */
DAB_HOT uint32_t dab_runs_memory_bits(uint64_t length, uint64_t ones, uint32_t spill) {
    return dab_run_list_of(length, ones, spill, false).bits +
           dab_run_list_of(length, ones, spill, true).bits;
}

DAB_HOT uint32_t dab_runs_spill_bits(const dab_node *leaf) {
    (void)leaf;
    return DAB_RUNS_SPILL_BITS;
}

DAB_HOT bool dab_runs_complete(dab_node *leaf) {
    leaf->memory_bits = dab_runs_memory_bits(leaf->length, leaf->label, leaf->spill);
    return leaf->spill < 1U << DAB_RUNS_SPILL_BITS && leaf->memory_bits <= DAB_MAX_RUNS_BITS;
}

/* ---- Encoding ---- */

DAB_HOT bool dab_runs_bid(const dab_bits *bits, const dab_sums *sums, const dab_stretch *stretch,
                          uint32_t to_beat, dab_node *leaf) {
    const uint64_t edges_before = sums[stretch->first].edges;
    const uint64_t edges = sums[stretch->stop].edges - edges_before;
    if (edges > DAB_MAX_RUNS)
        return false;
    const dab_listed_word *const first = &bits->words[stretch->first];
    const uint64_t starts_at_edge =
        (first->index == stretch->begin / 64) & (first->word ^ edges_before);
    const uint32_t runs = (uint32_t)(edges + 1 - starts_at_edge);
    const uint32_t spill = dab_runs_spill(runs, (edges_before ^ starts_at_edge) & 1);
    const uint32_t memory_bits = dab_runs_memory_bits(stretch->length, stretch->ones, spill);
    *leaf = (dab_node){stretch->length, stretch->ones, memory_bits, spill, DAB_RUNS};
    return memory_bits + DAB_RUNS_SPILL_BITS < to_beat && runs <= DAB_MAX_RUNS &&
           memory_bits <= DAB_MAX_RUNS_BITS;
}

/* The low bits of each value, then the high bits in unary. */
static inline void dab_run_list_encode(const dab_run_list *list, const uint64_t *run_lengths,
                                       uint8_t *string, uint32_t at) {
    uint64_t values[DAB_MAX_RUNS / 2];
    const uint32_t count = list->count;
    uint64_t value = 0;
    for (uint32_t i = 0; i < count; i++) {
        value += run_lengths[list->first_run + 2 * i] - 1;
        values[i] = value;
        at = dab_put_wide_field(string, at, dab_low(value, list->low_bits), list->low_bits);
    }
    assert(value <= list->spare);
    dab_put_zeros(string, at, list->bits - count * list->low_bits);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t one = at + (uint32_t)(values[i] >> list->low_bits) + i;
        string[one / 8] |= (uint8_t)(1U << one % 8);
    }
}

static inline void dab_runs_encode(const dab_node *leaf, const dab_bits *bits,
                                   const dab_stretch *stretch, uint8_t *string) {
    uint64_t lengths[DAB_MAX_RUNS] = {0};
    uint32_t count = 0;
    uint64_t begin = stretch->begin;
    for (size_t i = stretch->first; i < stretch->stop; i++) {
        for (uint64_t edges = dab_edges_of(bits->words[i].word, dab_bits_gap(bits, i)); edges;
             edges &= edges - 1) {
            const uint64_t edge = bits->words[i].index * 64 + dab_lowest(edges);
            if (edge > begin)
                lengths[count++] = edge - begin;
            begin = edge;
        }
    }
    assert(count + 1 == dab_runs_count(leaf));
    for (uint32_t bit = 0, at = 0; bit < 2; bit++) {
        const dab_run_list list = dab_run_list_of(leaf->length, leaf->label, leaf->spill, bit);
        if (list.bits)
            dab_run_list_encode(&list, lengths, string, at);
        at += list.bits;
    }
}

/* ---- Reading the runs in order. Even from damaged bits, they agree with the label. ---- */

/* A place in a dab_run_list. Its unary part has fewer than 3 bits a value, so two fields hold it.
 */
typedef struct dab_list_reader {
    uint64_t spare;
    uint64_t value; /* the last one read */
    uint64_t unary; /* the ones not yet read of the current field */
    uint64_t later; /* the second field */
    uint32_t high;  /* what a place in the current field lacks of a high part; wraps */
    uint32_t low_at;
    uint32_t low_bits;
} dab_list_reader;

_Static_assert(DAB_MAX_RUNS / 2 * 3 <= 2 * DAB_MAX_FIELD_BITS, "two fields must hold a unary part");

typedef struct dab_run_reader {
    const uint8_t *string;
    dab_list_reader lists[2]; /* by bit */
    bool bit;                 /* of the run */
    uint64_t begin;
    uint64_t end;
} dab_run_reader;

DAB_HOT bool dab_list_reader_start(const dab_run_list *list, const uint8_t *string, uint32_t at,
                                   dab_list_reader *reader) {
    *reader = (dab_list_reader){list->spare, .low_at = at, .low_bits = list->low_bits};
    if (!list->bits)
        return true;
    const uint32_t unary_at = at + list->count * list->low_bits;
    const uint32_t unary_bits = at + list->bits - unary_at;
    const uint32_t first_bits = dab_min32(unary_bits, DAB_MAX_FIELD_BITS);
    reader->unary = dab_get_field(string, unary_at, first_bits);
    reader->later = dab_get_field(string, unary_at + first_bits, unary_bits - first_bits);
    return dab_popcount(reader->unary) + dab_popcount(reader->later) == list->count;
}

/* Starts before the first run of a complete node, whose string starts at bit `at`. False means
 * damage. */
DAB_HOT bool dab_run_reader_start(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                  dab_run_reader *reader) {
    reader->string = string;
    reader->begin = reader->end = 0;
    reader->bit = !(leaf->spill & 1);
    const dab_run_list zeros = dab_run_list_of(leaf->length, leaf->label, leaf->spill, false);
    const dab_run_list ones = dab_run_list_of(leaf->length, leaf->label, leaf->spill, true);
    return dab_list_reader_start(&zeros, string, at, &reader->lists[0]) &&
           dab_list_reader_start(&ones, string, at + zeros.bits, &reader->lists[1]);
}

/* Goes on from a run that ends before the leaf does. False means damage. */
DAB_HOT bool dab_run_reader_next(dab_run_reader *reader) {
    reader->bit = !reader->bit;
    dab_list_reader *const list = &reader->lists[reader->bit];
    if (!list->unary) {
        list->unary = list->later;
        list->later = 0;
        list->high += DAB_MAX_FIELD_BITS;
    }
    uint64_t value = list->spare;
    if (list->unary) {
        value = (uint64_t)(dab_lowest(list->unary) + list->high--) << list->low_bits |
                dab_get_wide_field(reader->string, list->low_at, list->low_bits);
        list->unary &= list->unary - 1;
        list->low_at += list->low_bits;
        if (value < list->value || value > list->spare)
            return false;
    }
    reader->begin = reader->end;
    reader->end += value - list->value + 1;
    list->value = value;
    return true;
}

/* ---- A leaf of one word whose runs are mostly single bits ----
 * Such is "()()()" in a wide tree. Its lists have no low bits, so each zero in them lengthens one
 * run by a bit. The word is built from those few zeros, and not from its many runs. */

/* The run that the next of a list's zeros lengthens, given how many were before it. */
DAB_HOT uint32_t dab_lengthened_run(const dab_run_list *list, uint64_t zeros, uint32_t before) {
    return zeros ? 2 * (dab_lowest(zeros) - before) + list->first_run : UINT32_MAX;
}

/* False if the leaf is of another sort, or damaged. */
DAB_HOT bool dab_short_runs_word(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                 uint64_t *word) {
    if (leaf->length > 64 || !leaf->label || leaf->label == leaf->length)
        return false;
    dab_run_list lists[2];
    uint64_t zeros[2];
    for (int bit = 0; bit < 2; at += lists[bit++].bits) {
        const dab_run_list list = dab_run_list_of(leaf->length, leaf->label, leaf->spill, bit);
        if (list.low_bits || list.bits > DAB_MAX_FIELD_BITS)
            return false;
        lists[bit] = list;
        zeros[bit] = list.bits ? dab_low(~dab_get_field(string, at, list.bits), list.bits)
                               : dab_first(UINT64_MAX, list.spare);
        if (dab_popcount(zeros[bit]) != list.spare)
            return false;
    }
    uint64_t bits = UINT64_C(0xaaaaaaaaaaaaaaaa) ^ dab_fill(leaf->spill & 1);
    for (uint32_t done[2] = {0, 0}; zeros[0] | zeros[1];) {
        const uint32_t of_zeros = dab_lengthened_run(&lists[0], zeros[0], done[0]);
        const uint32_t of_ones = dab_lengthened_run(&lists[1], zeros[1], done[1]);
        const uint32_t place = dab_min32(of_zeros, of_ones) + done[0] + done[1];
        bits = dab_low(bits, place + 1) | bits >> place << (place + 1);
        zeros[0] &= zeros[0] - (of_zeros < of_ones);
        zeros[1] &= zeros[1] - (of_zeros > of_ones);
        done[0] += of_zeros < of_ones;
        done[1] += of_zeros > of_ones;
    }
    *word = dab_first(bits, leaf->length);
    return true;
}

/* ---- Queries ---- */

static inline bool dab_runs_window(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   uint64_t position, dab_window *window) {
    *window = (dab_window){.count = (uint32_t)leaf->length};
    if (dab_short_runs_word(leaf, string, at, &window->word))
        return true;
    dab_run_reader run;
    if (!dab_run_reader_start(leaf, string, at, &run))
        return false;
    const uint64_t start = position / 64 * 64;
    const uint32_t count = (uint32_t)dab_min(leaf->length - start, 64);
    uint64_t ones = 0;
    while (run.end <= start) {
        if (!dab_run_reader_next(&run))
            return false;
        ones += (run.end - run.begin) & dab_fill(run.bit);
    }
    ones -= (run.end - start) & dab_fill(run.bit);
    uint64_t word = dab_fill(run.bit);
    while (run.end - start < count) {
        if (!dab_run_reader_next(&run))
            return false;
        word ^= UINT64_MAX << (run.begin - start);
    }
    *window = (dab_window){start, ones, dab_first(word, count), count};
    return true;
}

static inline bool dab_runs_select(const dab_node *leaf, const uint8_t *string, uint32_t at,
                                   bool bit, uint64_t *k) {
    dab_run_reader run;
    if (!dab_run_reader_start(leaf, string, at, &run))
        return false;
    for (uint64_t position = *k; run.end < leaf->length && dab_run_reader_next(&run);) {
        if (run.bit != bit) {
            position += run.end - run.begin;
        } else if (position < run.end) {
            *k = position;
            return true;
        }
    }
    return false;
}

#endif
