/* The portable Roaring format (github.com/RoaringBitmap/RoaringFormatSpec). All is little-endian.
 *
 * A 32-bit bitmap is cut by the high 16 bits of its members, the key, into containers:
 *   cookie       u32 PLAIN_COOKIE, u32 containers; or u16 RUN_COOKIE, u16 containers - 1, and
 *                a bit for each container that says whether it holds runs
 *   descriptors  u16 key, u16 ones - 1, for each container
 *   offsets      u32 for each container, from the cookie; see dab_roaring_has_offsets()
 *   containers   u16 runs, then u16 start, u16 length - 1 for each; or else up to MAX_ARRAY u16
 *                members; or else 2^16 bits
 * A 64-bit bitmap is u64 buckets, then for each the u32 high half and a 32-bit bitmap. */
#ifndef DAB_FORMATS_BINARY_ROARING_H
#define DAB_FORMATS_BINARY_ROARING_H

#include <stdbool.h>
#include <stdint.h>

enum {
    DAB_ROARING_PLAIN_COOKIE = 12346,
    DAB_ROARING_RUN_COOKIE = 12347,
    DAB_ROARING_MAX_CONTAINERS = 1 << 16,
    DAB_ROARING_MAX_ARRAY = 4096,
    DAB_ROARING_SPAN = 1 << 16, /* the positions of one container */
    DAB_ROARING_WORDS = DAB_ROARING_SPAN / 64
};

typedef struct dab_container {
    uint32_t ones;
    uint32_t offset;
    uint16_t key;
    bool has_runs;
} dab_container;

static inline bool dab_roaring_has_offsets(bool run_cookie, uint32_t containers) {
    return !run_cookie || containers >= 4;
}

#endif
