#include "sequence/ranges.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Room for the work on one piece, which all forks use in turn. */
typedef struct workbench {
    dab_sequence *sequence;
    uint64_t *words; /* a fork's bits; the two arrays below share its memory */
    uint8_t *ones;   /* the symbols of its one side */
    uint8_t *places; /* the piece being inserted */
    dab_bits bits;
} workbench;

static dab_status open_workbench(workbench *bench, dab_sequence *sequence, size_t count) {
    const size_t piece = dab_min(count, DAB_PIECE_SYMBOLS);
    const size_t word_count = piece / 64 + 1;
    uint64_t *const words = malloc(word_count * sizeof *words + 2 * piece);
    if (!words)
        return DAB_FAIL_MEMORY();
    uint8_t *const bytes = (uint8_t *)(words + word_count);
    *bench = (workbench){sequence, words, bytes, bytes + piece, {0}};
    return DAB_OK;
}

static void close_workbench(workbench *bench) {
    free(bench->words);
    dab_bits_free(&bench->bits);
}

static dab_status inconsistent(const dab_vector *fork) {
    return DAB_FAIL(DAB_DAMAGED, "sequence \"%s\": a block disagrees with its own counts",
                    dab_vector_name(fork));
}

/* Where a range of a fork lies on each of its sides. */
typedef struct side_ranges {
    uint64_t begin[2];
    uint64_t count[2];
} side_ranges;

static dab_status split_range(dab_vector *fork, uint64_t begin, uint64_t count,
                              side_ranges *sides) {
    uint64_t ones_before;
    uint64_t ones;
    if (count == 1) {
        bool bit;
        DAB_TRY(dab_vector_access(fork, begin, &bit, &ones_before));
        ones = bit;
    } else {
        DAB_TRY(dab_vector_rank(fork, begin, &ones_before));
        DAB_TRY(dab_vector_rank(fork, begin + count, &ones));
        ones -= ones_before;
    }
    *sides = (side_ranges){{begin - ones_before, ones_before}, {count - ones, ones}};
    return ones <= count ? DAB_OK : inconsistent(fork);
}

/* ---- Reading ---- */

/* Interleaves the zero side's symbols and the `ones` that follow them, as the words say. */
static void merge_sides(workbench *bench, uint8_t *symbols, size_t count, size_t ones) {
    const uint64_t *const words = bench->words;
    const uint8_t *zero = symbols + count - ones;
    const uint8_t *one = (uint8_t *)memcpy(bench->ones, zero, ones) + ones;
    for (size_t i = count; i--;) {
        const size_t bit = words[i / 64] >> i % 64 & 1;
        one -= bit;
        zero -= 1 - bit;
        const uint8_t *const sides[2] = {zero, one};
        symbols[i] = *sides[bit];
    }
}

static dab_status extract_piece(workbench *bench, const dab_wavelet_node *node, uint64_t begin,
                                size_t count, uint8_t *symbols) {
    if (!node->vector) {
        memset(symbols, bench->sequence->shape.symbols[node->branch.first], count);
        return DAB_OK;
    }
    side_ranges sides;
    DAB_TRY(split_range(node->vector, begin, count, &sides));
    for (int bit = 0; bit < 2; bit++) {
        dab_wavelet_node side;
        if (!sides.count[bit])
            continue;
        DAB_TRY(dab_sequence_side(bench->sequence, node, bit, &side));
        DAB_TRY(extract_piece(bench, &side, sides.begin[bit], sides.count[bit],
                              symbols + (bit ? sides.count[0] : 0)));
    }
    if (!sides.count[0] || !sides.count[1])
        return DAB_OK;
    dab_bits_clear(&bench->bits);
    DAB_TRY(dab_vector_read(node->vector, begin, begin + count, &bench->bits));
    if (bench->bits.ones != sides.count[1])
        return inconsistent(node->vector);
    dab_bits_unpack(&bench->bits, 0, count, bench->words, 0);
    merge_sides(bench, symbols, count, sides.count[1]);
    return DAB_OK;
}

dab_status dab_wavelet_extract(dab_sequence *sequence, const dab_wavelet_node *node, uint64_t begin,
                               size_t count, uint8_t *symbols) {
    workbench bench;
    DAB_TRY(open_workbench(&bench, sequence, count));
    dab_status status = DAB_OK;
    for (size_t done = 0; done < count && status == DAB_OK; done += DAB_PIECE_SYMBOLS)
        status = extract_piece(&bench, node, begin + done, dab_min(count - done, DAB_PIECE_SYMBOLS),
                               symbols + done);
    close_workbench(&bench);
    return status;
}

/* ---- Inserting ---- */

/* Fills the words with a fork's bits, and moves the places of its one side behind the others.
 * Returns how many those are. */
static size_t part_sides(workbench *bench, uint8_t *places, size_t count, uint32_t split) {
    uint8_t *zero = places;
    uint8_t *one = bench->ones;
    for (size_t start = 0; start < count; start += 64) {
        const size_t in_word = dab_min(64, count - start);
        uint64_t word = 0;
        for (size_t i = 0; i < in_word; i++) {
            const uint8_t place = places[start + i];
            const uint64_t bit = place >= split;
            word |= bit << i;
            *zero = *one = place;
            zero += 1 - bit;
            one += bit;
        }
        bench->words[start / 64] = word;
    }
    const size_t ones = (size_t)(one - bench->ones);
    memcpy(zero, bench->ones, ones);
    return ones;
}

static dab_status insert_bits(workbench *bench, dab_vector *fork, uint64_t position, size_t count,
                              size_t ones) {
    if (position == DAB_AT_END)
        position = dab_vector_length(fork);
    if (!ones || ones == count)
        return dab_vector_splice_run(fork, position, position, ones, count);
    dab_bits_clear(&bench->bits);
    DAB_TRY(dab_bits_append_words(&bench->bits, bench->words, count));
    return dab_vector_splice(fork, position, position, &bench->bits);
}

static dab_status insert_piece(workbench *bench, const dab_wavelet_node *fork, uint64_t position,
                               uint8_t *places, size_t count) {
    assert(count && count <= DAB_PIECE_SYMBOLS);
    const uint32_t split = dab_shape_split(&bench->sequence->shape, fork->branch);
    const size_t ones = part_sides(bench, places, count, split);
    const size_t counts[2] = {count - ones, ones};
    dab_wavelet_node sides[2] = {0};
    for (int bit = 0; bit < 2; bit++)
        if (counts[bit])
            DAB_TRY(
                dab_sequence_side_to_change(bench->sequence, fork, bit, counts[bit], &sides[bit]));
    uint64_t positions[2] = {DAB_AT_END, DAB_AT_END};
    if (position < dab_vector_length(fork->vector) && (sides[0].vector || sides[1].vector)) {
        DAB_TRY(dab_vector_rank(fork->vector, position, &positions[1]));
        positions[0] = position - positions[1];
    }
    DAB_TRY(insert_bits(bench, fork->vector, position, count, ones));
    for (int bit = 0; bit < 2; bit++)
        if (sides[bit].vector)
            DAB_TRY(insert_piece(bench, &sides[bit], positions[bit], places + (bit ? counts[0] : 0),
                                 counts[bit]));
    return DAB_OK;
}

dab_status dab_wavelet_insert(dab_sequence *sequence, const dab_wavelet_node *node,
                              uint64_t position, const uint8_t *symbols, size_t count) {
    if (!node->vector)
        return DAB_OK;
    workbench bench;
    DAB_TRY(open_workbench(&bench, sequence, count));
    dab_status status = DAB_OK;
    for (size_t done = 0; done < count && status == DAB_OK; done += DAB_PIECE_SYMBOLS) {
        const size_t piece = dab_min(count - done, DAB_PIECE_SYMBOLS);
        for (size_t i = 0; i < piece; i++)
            bench.places[i] = sequence->shape.places[symbols[done + i]];
        status = insert_piece(&bench, node, position == DAB_AT_END ? position : position + done,
                              bench.places, piece);
    }
    close_workbench(&bench);
    return status;
}

/* ---- Deleting ---- */

dab_status dab_wavelet_delete(dab_sequence *sequence, const dab_wavelet_node *node, uint64_t begin,
                              uint64_t count) {
    if (!node->vector)
        return DAB_OK;
    side_ranges sides;
    DAB_TRY(split_range(node->vector, begin, count, &sides));
    for (int bit = 0; bit < 2; bit++) {
        dab_wavelet_node side;
        if (!sides.count[bit])
            continue;
        DAB_TRY(dab_sequence_side_to_change(sequence, node, bit, -sides.count[bit], &side));
        DAB_TRY(dab_wavelet_delete(sequence, &side, sides.begin[bit], sides.count[bit]));
    }
    return dab_vector_splice_run(node->vector, begin, begin + count, false, 0);
}
