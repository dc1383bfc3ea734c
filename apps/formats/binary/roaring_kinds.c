#include "formats/binary/roaring_kinds.h"

#include "base/bytes.h"
#include "base/word.h"
#include "formats/binary/roaring.h"

enum {
    FIRST_BITMAP_AT = 12, /* in a 64-bit bitmap */
    SAMPLE_BYTES = 64,
    SAMPLE_KEYS = 32,
    LONGEST_WRAPPER = 24,
    FROZEN_COOKIE = 13766,
    NATIVE_ARRAY = 1,
    NATIVE_PORTABLE = 2
};

static bool has_cookie(dab_bytes start, size_t at) {
    return start.count >= at + 4 && (dab_load32(start.at + at) == DAB_ROARING_PLAIN_COOKIE ||
                                     dab_load16(start.at + at) == DAB_ROARING_RUN_COOKIE);
}

static bool is_whole(dab_bytes start) {
    return start.count < DAB_WINDOW_BYTES;
}

static bool has_zero(dab_bytes start) {
    return memchr(start.at, 0, dab_min(start.count, SAMPLE_BYTES)) != NULL;
}

static bool has_bucket_count(dab_bytes start) {
    return start.count >= FIRST_BITMAP_AT + 4 && dab_load32(start.at) && !dab_load32(start.at + 4);
}

/* ---- Portable ---- */

bool dab_may_be_roaring32(dab_bytes start) {
    return has_cookie(start, 0);
}

bool dab_may_be_roaring64(dab_bytes start) {
    if (start.count == sizeof(uint64_t))
        return !dab_load64(start.at);
    return has_bucket_count(start) && has_cookie(start, FIRST_BITMAP_AT);
}

/* Whether the keys after a run cookie ascend, as the headers of buckets never would. */
static bool has_ascending_keys(dab_bytes start) {
    const size_t containers = dab_load16(start.at + 2) + 1U;
    const uint8_t *const keys = start.at + 4 + (containers + 7) / 8;
    if (dab_load16(start.at) != DAB_ROARING_RUN_COOKIE || containers < 4)
        return false;
    for (size_t i = 1; i < dab_min(containers, SAMPLE_KEYS); i++)
        if (dab_load16(keys + 4 * i) <= dab_load16(keys + 4 * (i - 1)))
            return false;
    return true;
}

/* A count that spells a cookie is of so many buckets that they fill the window. */
bool dab_is_roaring64(dab_bytes start) {
    return dab_may_be_roaring64(start) &&
           !(has_cookie(start, 0) && (is_whole(start) || has_ascending_keys(start)));
}

/* The run cookie reads ";0", as text may. It is taken for a bitmap, if only one that was cut short,
 * unless it goes on as text. */
bool dab_is_roaring32(dab_bytes start) {
    const uint8_t run_cookie[] = {DAB_ROARING_RUN_COOKIE & 0xff, DAB_ROARING_RUN_COOKIE >> 8};
    if (start.count < 4)
        return start.count && memcmp(start.at, run_cookie, dab_min(start.count, 2)) == 0;
    bool binary = false;
    for (size_t i = 0; i < dab_min(start.count, SAMPLE_BYTES); i++) {
        const uint8_t byte = start.at[i];
        binary |= byte > '~' || (byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r');
    }
    return binary && has_cookie(start, 0) && !dab_is_roaring64(start);
}

/* ---- Unportable ---- */

/* A flag, a big-endian count and key, and a portable bitmap. */
bool dab_is_navigable_map(dab_bytes start) {
    if (start.count < 5 || start.at[0] > 1 || start.at[1])
        return false;
    return start.count == 5 ? !dab_load32(start.at + 1) : has_cookie(start, 9);
}

/* A tag, and then a portable bitmap or a count of 32-bit members. The 64-bit form has such a bitmap
 * in each bucket. */
bool dab_is_native_roaring(dab_bytes start) {
    if (has_bucket_count(start) && start.at[FIRST_BITMAP_AT] == NATIVE_PORTABLE)
        return has_cookie(start, FIRST_BITMAP_AT + 1);
    if (has_bucket_count(start) && start.at[FIRST_BITMAP_AT] == NATIVE_ARRAY && !start.at[3] &&
        start.count >= FIRST_BITMAP_AT + 9) {
        const uint64_t members = dab_load32(start.at + FIRST_BITMAP_AT + 1);
        if (members && (!is_whole(start) || FIRST_BITMAP_AT + 5 + 4 * members <= start.count))
            return true;
    }
    if (start.count < 5 || start.at[0] != NATIVE_ARRAY)
        return has_cookie(start, 1) && start.at[0] == NATIVE_PORTABLE;
    const uint64_t bytes = 5 + 4 * (uint64_t)dab_load32(start.at + 1);
    if (is_whole(start))
        return bytes == start.count;
    bool ascends = bytes >= start.count;
    for (size_t i = 1; i < SAMPLE_KEYS; i++)
        ascends &= dab_load32(start.at + 5 + 4 * i) > dab_load32(start.at + 1 + 4 * i);
    return ascends;
}

/* A flag, a count of keys, and the root of a radix tree: one of five kinds of node. */
bool dab_is_java_roaring64(dab_bytes start) {
    return start.count > 24 && start.at[0] == 1 && dab_load32(start.at + 1) &&
           !dab_load32(start.at + 5) && start.at[9] <= 4 && dab_load16(start.at + 10) <= 256 &&
           start.at[12] <= 6 && (start.at[9] == 4 || dab_load16(start.at + 10) > 1);
}

/* Its cookie comes last, so only a short one can be told. */
bool dab_is_frozen_roaring(dab_bytes start) {
    if (!is_whole(start) || start.count < 4)
        return false;
    const uint32_t trailer = dab_load32(start.at + start.count - 4);
    return (trailer & 0x7fff) == FROZEN_COOKIE && 5 * (trailer >> 15) + 4 <= start.count;
}

bool dab_is_wrapped_roaring(dab_bytes start) {
    for (size_t at = 1; at <= LONGEST_WRAPPER; at++)
        if (has_cookie(start, at) && !start.at[at + 3])
            return has_zero(start);
    return false;
}
