/* The functions of dab_set_kernels. Each file that includes this compiles them with its own flags,
 * and plain loops are left to the compiler's vectoriser. */
#ifndef DAB_SETS_KERNELS_ALL_H
#define DAB_SETS_KERNELS_ALL_H

#include "sets/kernels/intervals.h"
#include "sets/kernels/positions.h"
#include "sets/kernels/slices.h"
#include "sets/kernels/words.h"

#define DAB_SET_KERNELS                                                                            \
    {                                                                                              \
        blend_words, mark_intervals, count_words, measure_intervals, intersect_intervals,          \
            extract_words, expand_intervals, number_positions, codes_within, gather_codes,         \
            spread_bits, squeeze_bits                                                              \
    }

#endif
