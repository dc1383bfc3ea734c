/* The splits past a row's window. Random bits take one about once in 10,000 nodes. */
#include "code/spillover.h"

static uint64_t codes_of(uint32_t level, uint64_t ones, uint32_t step) {
    const uint64_t fewer = ones / 2 - step;
    return dab_split_codes(dab_shape_of(level, ones), dab_shape_of(level - 1, fewer),
                           dab_shape_of(level - 1, ones - fewer));
}

dab_rare_split dab_find_rare_split(uint32_t level, uint64_t ones, uint64_t code) {
    const uint64_t last = dab_minority(UINT64_C(1) << level, ones) / 2;
    for (uint32_t step = dab_shape_of(level, ones)->window; step <= last; step++) {
        const uint64_t codes = codes_of(level, ones, step);
        if (code < codes)
            return (dab_rare_split){code, step};
        code -= codes;
    }
    return (dab_rare_split){0, UINT32_MAX};
}

uint64_t dab_codes_before_rare_split(uint32_t level, uint64_t ones, uint32_t step) {
    uint64_t codes = 0;
    for (uint32_t earlier = dab_shape_of(level, ones)->window; earlier < step; earlier++)
        codes += codes_of(level, ones, earlier);
    return codes;
}
