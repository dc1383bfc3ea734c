/* Many descents through succinct nodes at once: take_turn() as loops over arrays. The loops that
 * look things up are kept apart from those that compute, which the compiler turns into vector code.
 */
#ifndef DAB_BLOCK_KERNELS_LANES_H
#define DAB_BLOCK_KERNELS_LANES_H

#include "block/codec.h"
#include "block/kernels/descent.h"

enum { LANES = DAB_MAX_PROBES, MAX_LANE_LEVEL = 30 };

/* Unrolled first, a loop would not be vectorised. */
#define EACH_LANE(i) _Pragma("GCC unroll 4") for (size_t i = 0; (i) < LANES; (i)++)

/* A descent in each lane. One that is at a leaf stays there. */
typedef struct lanes {
    _Alignas(64) uint32_t shape[LANES]; /* its place in dab_shapes */
    uint32_t level[LANES];
    uint32_t ones[LANES];
    uint32_t spill[LANES];
    uint32_t at[LANES]; /* all the strings are in one array */
    uint32_t absorbed[LANES];
    uint32_t held[LANES];
    uint32_t target[LANES];
    uint32_t passed[LANES];
    uint32_t is_lost[LANES]; /* it met a split past the window, and its answer is wrong */
    /* Of the last turn. */
    uint32_t sizes[2][LANES]; /* see sizes_of() */
    uint32_t right[LANES];
    uint32_t memory_bits[LANES];
} lanes;

/* What the stages of a turn hand on. */
typedef struct turning {
    _Alignas(64) uint64_t front[LANES];
    uint64_t x[LANES];
    uint32_t coding[LANES]; /* see coding_of() */
    uint32_t first_shape[LANES];
    uint32_t row[LANES];
    uint32_t window[LANES];
    uint32_t quantile[LANES];
    uint32_t mirrored[LANES];
    uint32_t step[LANES];
    uint32_t bounds[LANES]; /* the step's two entries of the row, in either order */
    uint32_t left_ones[LANES];
    uint32_t shapes[2][LANES];
    uint32_t spills[LANES];
} turning;

/* A shape as two numbers, each of which is one load. */
DAB_HOT uint32_t sizes_of(const dab_shape *shape) {
    return (uint32_t)shape->spill_max << 16 | shape->memory_bits;
}

DAB_HOT uint32_t coding_of(const dab_shape *shape) {
    return (uint32_t)shape->window << 24 | (uint32_t)shape->own_bits << 16 | shape->row;
}

DAB_HOT uint32_t own_bits_of(uint32_t coding) {
    return coding >> 16 & UINT8_MAX;
}

DAB_HOT uint32_t fill32(bool bit) {
    return -(uint32_t)bit;
}

/* Starts a lane on a node whose string is at `at`, but for the first `held` bits of its front. */
DAB_HOT void enter_lane(lanes *l, size_t i, const descent *d, uint32_t at, uint32_t held) {
    l->shape[i] = (uint32_t)(d->node.shape - dab_shapes);
    l->memory_bits[i] = d->node.shape->memory_bits;
    l->level[i] = d->level;
    l->ones[i] = (uint32_t)d->node.ones;
    l->spill[i] = d->node.spill;
    l->at[i] = at;
    l->absorbed[i] = (uint32_t)dab_low(d->front, held);
    l->held[i] = held;
    l->target[i] = (uint32_t)d->target;
    l->passed[i] = l->is_lost[i] = 0;
}

DAB_HOT uint64_t front_in_lane(const lanes *l, size_t i, const uint8_t *strings) {
    return read_front(strings, l->at[i], l->absorbed[i], l->held[i]);
}

DAB_HOT descent leave_lane(const lanes *l, size_t i, const uint8_t *strings) {
    return (descent){{l->ones[i], dab_shapes + l->shape[i], l->spill[i]},
                     l->level[i],
                     .front = front_in_lane(l, i, strings),
                     .target = l->target[i],
                     .passed = l->passed[i]};
}

DAB_HOT bool lanes_have_ended(const lanes *l) {
    EACH_LANE (i)
        if (dab_shapes[l->shape[i]].window)
            return false;
    return true;
}

DAB_HOT void read_fronts(const lanes *restrict l, turning *restrict t,
                         const uint8_t *restrict strings) {
    EACH_LANE (i) {
        t->front[i] = dab_load64(strings + l->at[i] / 8);
        t->coding[i] = coding_of(dab_shapes + l->shape[i]);
        t->first_shape[i] = dab_levels[(size_t)l->level[i] - 1].first;
    }
    EACH_LANE (i) {
        const uint32_t own_bits = own_bits_of(t->coding[i]);
        const uint64_t front =
            t->front[i] >> (l->at[i] % 8 + l->held[i]) << l->held[i] | l->absorbed[i];
        t->x[i] = (((front >> own_bits ^ l->spill[i]) << own_bits) ^ front) >> DAB_CHOICE_BITS;
        t->quantile[i] = ((uint32_t)front & UINT16_MAX) / 2;
        t->mirrored[i] = (uint32_t)front & 1;
        t->row[i] = (t->coding[i] & UINT16_MAX) * DAB_ROW_LINE;
        t->window[i] = t->coding[i] >> 24;
    }
}

/* Meanwhile it fetches a little more of each run ahead. Memory keeps up
 * only if the requests are spread out like this. */
DAB_HOT void search_rows(turning *restrict t, const dab_run *ahead, size_t fetched) {
    EACH_LANE (i) {
        const uint16_t *const row = dab_split_rows + t->row[i];
        const size_t step = dab_search_row(row, t->window[i], t->quantile[i]);
        t->step[i] = (uint32_t)step;
        memcpy(&t->bounds[i], row + step, sizeof t->bounds[i]);
        if (fetched < ahead[i].bytes)
            dab_run_prefetch(&ahead[i], fetched);
    }
}

DAB_HOT void find_children(lanes *restrict l, turning *restrict t) {
    EACH_LANE (i) {
        const uint32_t is_listed = fill32((int32_t)t->step[i] < (int32_t)t->window[i]);
        l->is_lost[i] |= t->window[i] & ~is_listed;
        const uint32_t ones = l->ones[i];
        const uint32_t fewer = ones / 2 - (t->step[i] & is_listed);
        const uint32_t left = pick32(-(t->mirrored[i]), fewer, ones - fewer);
        const uint32_t half = UINT32_C(1) << (l->level[i] - 1);
        t->left_ones[i] = left;
        t->shapes[0][i] = t->first_shape[i] + dab_min32(left, half - left);
        t->shapes[1][i] = t->first_shape[i] + dab_min32(ones - left, half - (ones - left));
    }
    EACH_LANE (i) {
        l->sizes[0][i] = sizes_of(dab_shapes + t->shapes[0][i]);
        l->sizes[1][i] = sizes_of(dab_shapes + t->shapes[1][i]);
    }
}

/* Moves each lane to the string of the child that holds its target. */
DAB_HOT void choose_children(lanes *restrict l, turning *restrict t, goal wanted,
                             uint32_t static_bits) {
    EACH_LANE (i) {
        const uint32_t moves = fill32(t->window[i]);
        const uint32_t half = UINT32_C(1) << (l->level[i] - 1);
        const uint32_t left_ones = t->left_ones[i];
        const uint32_t right_ones = l->ones[i] - left_ones;
        const uint32_t in_left =
            wanted.selects ? pick32((uint32_t)wanted.invert, left_ones, half - left_ones) : half;
        const uint32_t right = fill32((int32_t)l->target[i] >= (int32_t)in_left) & moves;
        l->right[i] = right;
        l->target[i] -= in_left & right;
        l->passed[i] += (wanted.selects ? half : left_ones) & right;
        l->ones[i] = pick32(moves, l->ones[i], pick32(right, left_ones, right_ones));
        l->shape[i] = pick32(moves, l->shape[i], pick32(right, t->shapes[0][i], t->shapes[1][i]));
        l->level[i] += moves;

        const uint32_t bits = l->memory_bits[i];
        const uint32_t left_bits = l->sizes[0][i] & UINT16_MAX;
        const uint32_t right_bits = l->sizes[1][i] & UINT16_MAX;
        const uint32_t absorbed_bits =
            dab_less32(left_bits + right_bits, bits - own_bits_of(t->coding[i])) & moves;
        const uint32_t skip = (bits > static_bits ? dab_head_of(left_bits) : left_bits) & right;
        const uint32_t held = dab_less32(absorbed_bits, skip);
        l->memory_bits[i] = pick32(right, left_bits, right_bits);
        l->at[i] += (own_bits_of(t->coding[i]) - absorbed_bits + skip) & moves;
        l->held[i] = pick32(moves, l->held[i], held);

        const uint32_t even = left_ones == right_ones;
        const uint32_t start = dab_min32(t->bounds[i] & UINT16_MAX, t->bounds[i] >> 16);
        const uint32_t quantiles = (t->bounds[i] & UINT16_MAX) + (t->bounds[i] >> 16) - 2 * start;
        const uint64_t code = t->x[i] * (quantiles << even) +
                              ((t->quantile[i] - start) << even | (t->mirrored[i] & even));
        const uint32_t absorbed = (uint32_t)code & ((UINT32_C(1) << absorbed_bits) - 1);
        l->absorbed[i] = pick32(moves, l->absorbed[i], absorbed >> (absorbed_bits - held));
        t->spills[i] = (uint32_t)(code >> absorbed_bits);
    }
}

/* In doubles, which have vector division and are exact here. Only signed numbers convert quickly,
 * so the quotient's last bit is found apart. */
DAB_HOT void divide_spills(lanes *restrict l, const turning *restrict t) {
    EACH_LANE (i) {
        const uint32_t spills = t->spills[i];
        const uint32_t divisor = (l->sizes[1][i] >> 16) + 1;
        const uint32_t pairs =
            (uint32_t)(int32_t)((double)(int32_t)(spills / 2) / (int32_t)divisor);
        const uint32_t rest = spills - 2 * pairs * divisor;
        const uint32_t over = fill32(rest >= divisor);
        const uint32_t spill = pick32(l->right[i], 2 * pairs - over, rest - (divisor & over));
        l->spill[i] = pick32(fill32(t->window[i]), l->spill[i], spill & UINT16_MAX);
    }
}

DAB_HOT void turn_lanes(lanes *restrict l, const uint8_t *restrict strings, goal wanted,
                        uint32_t static_bits, const dab_run *ahead, size_t fetched) {
    turning t;
    read_fronts(l, &t, strings);
    search_rows(&t, ahead, fetched);
    find_children(l, &t);
    choose_children(l, &t, wanted, static_bits);
    divide_spills(l, &t);
}

#endif
