#include "formats/format.h"

#include "base/error.h"

#include <string.h>

/* Redis, Roaring and deletion vectors set their own limits. The rest keep a tiny FID from filling a
 * disk. */
static const dab_format_facts formats[] = {
    [DAB_FORMAT_AUTO] = {"auto", DAB_LIMITS_ONES, 0},
    [DAB_FORMAT_INTS] = {"ints", DAB_LIMITS_ONES, 36},
    [DAB_FORMAT_BITS] = {"bits", DAB_LIMITS_LENGTH, 36},
    [DAB_FORMAT_RAW] = {"raw", DAB_LIMITS_LENGTH, 36},
    [DAB_FORMAT_REDIS] = {"redis", DAB_LIMITS_LENGTH, 32},
    [DAB_FORMAT_ROARING] = {"roaring", DAB_LIMITS_LAST_ONE, 32},
    [DAB_FORMAT_ROARING64] = {"roaring64", DAB_LIMITS_ONES, 44},
    [DAB_FORMAT_DELETION_VECTOR] = {"deletion-vector", DAB_LIMITS_LAST_ONE, 63},
    [DAB_FORMAT_NPY] = {"npy", DAB_LIMITS_ONES, 36},
};

enum { FORMATS = sizeof formats / sizeof *formats };

const char *dab_format_name(dab_format format) {
    return (size_t)format < FORMATS ? formats[format].name : NULL;
}

dab_status dab_format_from_name(const char *name, dab_format *format) {
    DAB_REQUIRE(name);
    DAB_REQUIRE(format);
    for (size_t i = 0; i < FORMATS; i++) {
        if (strcmp(name, formats[i].name) == 0) {
            *format = (dab_format)i;
            return DAB_OK;
        }
    }
    return DAB_FAIL(DAB_INVALID,
                    "\"%.80s\" is not a format of a FID: choose ints, bits, raw, redis, roaring, "
                    "roaring64, deletion-vector or npy",
                    name);
}

dab_status dab_format_check(dab_format format) {
    if (!dab_format_name(format))
        return DAB_FAIL(DAB_INVALID, "%d is not a format", (int)format);
    return DAB_OK;
}

const dab_format_facts *dab_format_facts_of(dab_format format) {
    return &formats[format];
}
