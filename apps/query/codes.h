/* Terms that test a number at each position. The number is a *code* of up to 64 bits and a sign,
 * and each of those bits is a set: a *slice*. Such a term reads each slice once, however many
 * ranges it tests, and reads no lower slice where the higher ones decide. */
#ifndef DAB_QUERY_CODES_H
#define DAB_QUERY_CODES_H

#include "query/evaluator.h"

/* Slices are read in pieces, which end at multiples of this. That is where dense blocks end, so
 * most pieces are used where the cache has them. */
enum { DAB_PIECE_WORDS = 256, DAB_PIECE_BITS = 64 * DAB_PIECE_WORDS };

/* The codes from `low` to `high`, both included, that have this sign. */
typedef struct dab_code_range {
    uint64_t low;
    uint64_t high;
    bool negative;
} dab_code_range;

/* Beyond so many ranges, it is faster to gather each code and look it up. */
enum { DAB_FEW_RANGES = 48 };

/* The codes that pass: those in a range, or else those whose bit in `members` is set. Every bound
 * fits the width of the slices. The ranges ascend without overlap, with the negative ones last. */
typedef struct dab_code_set {
    const dab_code_range *ranges;
    size_t range_count;
    const uint64_t *members; /* only of codes without a sign */
    uint64_t member_limit;   /* no code from here on passes */
} dab_code_set;

bool dab_code_passes(const dab_code_set *set, uint64_t code, bool negative);

typedef struct dab_code_test {
    dab_code_set passing;
    dab_term *sign; /* NULL if no code is negative */
    uint32_t width;
    dab_term *slices[]; /* sets, from the lowest bit up */
} dab_code_test;

/* Shows [begin, end) of a set, which lies in one piece, as words from begin / 64. They are put in
 * `room` unless the reader has them. Their bits outside the range mean nothing. */
dab_status dab_read_piece(dab_reader *reader, uint64_t begin, uint64_t end, uint64_t *room,
                          const uint64_t **words);

/* Sets the bits of the positions whose codes lie in a range. `signs` may be NULL. */
void dab_match_ranges(const dab_slices *slices, const uint64_t *signs, const dab_code_range *ranges,
                      size_t range_count, uint64_t *words);

/* Finds how far from `begin` the term is `bit`, without its negation. *end is `begin` if the higher
 * slices do not tell. */
dab_status dab_survey_codes(const dab_code_test *test, uint64_t begin, uint64_t *end, bool *bit);

dab_status dab_paint_codes(dab_evaluator *evaluator, const dab_scene *scene,
                           const dab_code_test *test, const dab_canvas *canvas, dab_brush brush);

#endif
