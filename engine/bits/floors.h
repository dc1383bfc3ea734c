/* The floors of a block of parentheses: the least excess in each of its equal *bays*. With them a
 * search for a lower excess decodes the one bay that has its goal, and none on the way there.
 *
 * A floor is kept as 1 + its height above the block's least excess. A block whose excess varies by
 * less than 255 has 32 bays with a byte each, and any other has 16 with two bytes each. The number
 * 0 means that the floor is unknown, and 65,535 that it is at least so high. */
#ifndef DAB_BITS_FLOORS_H
#define DAB_BITS_FLOORS_H

#include "base/bytes.h"
#include "bits/excess.h"

enum {
    DAB_FLOOR_BYTES = 32,
    DAB_HIGHEST_FLOOR = UINT16_MAX,
    DAB_SMALL_TREE_BLOCK_WORDS =
        48 /* so few listed words need no floors, nor a block to themselves */
};

/* All zeros if they are unknown. */
typedef struct dab_floors {
    uint8_t bytes[DAB_FLOOR_BYTES];
} dab_floors;

typedef struct dab_bays {
    uint64_t length; /* a multiple of 64; the end of the block may cut the last bays short */
    bool two_bytes;
} dab_bays;

static inline dab_bays dab_bays_of(uint64_t block_length, const dab_excess *block) {
    const bool two_bytes = (uint64_t)block->max - (uint64_t)block->min >= UINT8_MAX;
    const uint64_t words = ((block_length - 1) / (64 * DAB_FLOOR_BYTES / 2) >> !two_bytes) + 1;
    return (dab_bays){64 * words, two_bytes};
}

static inline uint32_t dab_floor_at(const uint8_t *floors, dab_bays bays, uint64_t bay) {
    return bays.two_bytes ? dab_load16(floors + 2 * bay) : floors[bay];
}

/* Gives the summary and the floors of the block [begin, end), for begin < end. */
dab_excess dab_floors_of(const dab_bits *bits, uint64_t begin, uint64_t end, dab_floors *floors);

/* Where a block that starts at `begin` should end, so that each of its bays has few listed words.
 * That is the length or a multiple of 64, which `begin` is too. */
uint64_t dab_floors_cut(const dab_bits *bits, uint64_t begin);

#endif
