/* Structs of options start with their size, so a program may know more fields than this release. */
#ifndef DAB_BASE_LATER_FIELDS_H
#define DAB_BASE_LATER_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* No release's options are larger, so a greater size was never set. */
enum { DAB_MAX_OPTIONS_BYTES = 4096 };

/* Whether the struct sets a field after the bytes that this release knows. Such fields are fine as
 * long as they keep their default, which is zero. */
static inline bool dab_sets_later_field(const void *options, size_t bytes, size_t known_bytes) {
    for (size_t at = known_bytes; at < bytes; at++)
        if (((const uint8_t *)options)[at])
            return true;
    return false;
}

#endif
