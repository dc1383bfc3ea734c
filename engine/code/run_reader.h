/* Reading the runs of a relaxed leaf in order, so that a query can stop at its own. A constant leaf
 * is one run. Even from damaged bits, the runs that come out agree with the leaf's label. */
#ifndef DAB_CODE_RUN_READER_H
#define DAB_CODE_RUN_READER_H

#include "code/relaxed.h"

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
    if (dab_is_constant(leaf)) {
        reader->bit = !leaf->label;
        reader->lists[0] = reader->lists[1] = (dab_list_reader){.spare = leaf->length - 1};
        return true;
    }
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

#endif
