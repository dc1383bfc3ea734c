#include "sequence/shape.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

static void index_places(dab_wavelet_shape *shape) {
    memset(shape->places, 0, sizeof shape->places);
    for (uint32_t place = 0; place < shape->leaves; place++)
        shape->places[shape->symbols[place]] = (uint8_t)place;
}

/* Stops short at a fork that leaves one of its sides empty, which only a bad record has. */
uint32_t dab_shape_forks(const dab_wavelet_shape *shape, dab_wavelet_branch forks[DAB_MAX_FORKS]) {
    uint32_t count = 0;
    forks[0] = dab_shape_root(shape);
    for (; count + 1 < shape->leaves; count++) {
        if (!shape->zero_leaves[count] || shape->zero_leaves[count] >= forks[count].leaves)
            break;
        for (int bit = 0; bit < 2; bit++) {
            const dab_wavelet_branch side = dab_shape_side(shape, forks[count], bit);
            if (side.leaves > 1)
                forks[side.fork] = side;
        }
    }
    return count;
}

/* ---- Huffman's construction ---- */

typedef struct group {
    uint64_t count;
    uint16_t leaves;
    uint16_t sides[2]; /* the groups that it joins */
    uint8_t symbol;    /* of a single leaf */
} group;

static int by_count(const void *a, const void *b) {
    const group *const x = a;
    const group *const y = b;
    return x->count == y->count ? x->symbol - y->symbol : x->count < y->count ? -1 : 1;
}

static void lay_out(dab_wavelet_shape *shape, const group *groups, const group *top,
                    dab_wavelet_branch branch) {
    if (branch.leaves == 1) {
        shape->symbols[branch.first] = top->symbol;
        return;
    }
    shape->zero_leaves[branch.fork] = (uint8_t)groups[top->sides[0]].leaves;
    for (int bit = 0; bit < 2; bit++)
        lay_out(shape, groups, &groups[top->sides[bit]], dab_shape_side(shape, branch, bit));
}

void dab_shape_fit(dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS]) {
    group groups[DAB_SYMBOLS + DAB_MAX_FORKS];
    uint32_t leaves = 0;
    for (uint32_t symbol = 0; symbol < DAB_SYMBOLS; symbol++)
        if (counts[symbol])
            groups[leaves++] = (group){counts[symbol], 1, {0, 0}, (uint8_t)symbol};
    if (leaves == 1)
        groups[leaves++] = (group){.leaves = 1, .symbol = groups[0].symbol ^ 1};
    *shape = (dab_wavelet_shape){.leaves = leaves};
    if (!leaves)
        return;
    qsort(groups, leaves, sizeof *groups, by_count);
    /* Joined groups arise in order of count too, so the least is at the head of one of two lists.
     */
    uint32_t next_leaf = 0;
    uint32_t next_joined = leaves;
    for (uint32_t made = leaves; made < 2 * leaves - 1; made++) {
        group joined = {0};
        for (int bit = 1; bit >= 0; bit--) {
            const bool leaf =
                next_leaf < leaves &&
                (next_joined == made || groups[next_leaf].count <= groups[next_joined].count);
            const uint32_t least = leaf ? next_leaf++ : next_joined++;
            joined.sides[bit] = (uint16_t)least;
            joined.count += groups[least].count;
            joined.leaves += groups[least].leaves;
        }
        groups[made] = joined;
    }
    lay_out(shape, groups, &groups[2 * leaves - 2], dab_shape_root(shape));
    index_places(shape);
}

/* ---- Costs ---- */

static void measure_depths(const dab_wavelet_shape *shape, dab_wavelet_branch branch,
                           uint32_t depth, uint8_t depths[DAB_SYMBOLS]) {
    if (branch.leaves == 1)
        depths[shape->symbols[branch.first]] = (uint8_t)depth;
    for (int bit = 0; bit < 2 && branch.leaves > 1; bit++)
        measure_depths(shape, dab_shape_side(shape, branch, bit), depth + 1, depths);
}

uint64_t dab_shape_cost(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS]) {
    uint8_t depths[DAB_SYMBOLS] = {0};
    uint64_t cost = 0;
    measure_depths(shape, dab_shape_root(shape), 0, depths);
    for (uint32_t symbol = 0; symbol < DAB_SYMBOLS; symbol++)
        cost += counts[symbol] * depths[symbol];
    return cost;
}

uint8_t dab_shape_best_host(const dab_wavelet_shape *shape, const uint64_t counts[DAB_SYMBOLS],
                            uint8_t symbol) {
    assert(shape->leaves && !dab_shape_has(shape, symbol));
    uint8_t depths[DAB_SYMBOLS] = {0};
    uint8_t best = shape->symbols[0];
    uint64_t least = UINT64_MAX;
    measure_depths(shape, dab_shape_root(shape), 0, depths);
    for (uint32_t place = 0; place < shape->leaves; place++) {
        const uint8_t host = shape->symbols[place];
        const uint64_t added = counts[host] + counts[symbol] * depths[host];
        if (added < least) {
            least = added;
            best = host;
        }
    }
    return best;
}

/* ---- Growing ---- */

static void insert_byte(uint8_t *bytes, uint32_t count, uint32_t at, uint8_t byte) {
    memmove(bytes + at + 1, bytes + at, count - at);
    bytes[at] = byte;
}

void dab_shape_graft(dab_wavelet_shape *shape, uint8_t host, uint8_t symbol) {
    assert(dab_shape_has(shape, host) && !dab_shape_has(shape, symbol));
    dab_wavelet_branch branch = dab_shape_root(shape);
    while (branch.leaves > 1) {
        const bool bit = shape->places[host] >= dab_shape_split(shape, branch);
        const dab_wavelet_branch side = dab_shape_side(shape, branch, bit);
        shape->zero_leaves[branch.fork] += !bit;
        branch = side;
    }
    insert_byte(shape->zero_leaves, shape->leaves - 1, branch.fork, 1);
    insert_byte(shape->symbols, shape->leaves, branch.first + 1, symbol);
    shape->leaves++;
    index_places(shape);
}

/* ---- The record ---- */

size_t dab_shape_write(const dab_wavelet_shape *shape, uint8_t record[DAB_MAX_SHAPE_BYTES]) {
    if (!shape->leaves)
        return 0;
    memcpy(record, shape->symbols, shape->leaves);
    memcpy(record + shape->leaves, shape->zero_leaves, shape->leaves - 1);
    return 2 * shape->leaves - 1;
}

bool dab_shape_read(dab_wavelet_shape *shape, const uint8_t *record, size_t size) {
    assert(size <= DAB_MAX_SHAPE_BYTES);
    *shape = (dab_wavelet_shape){0};
    if (size < 3 || size % 2 == 0)
        return !size;
    shape->leaves = (uint32_t)(size + 1) / 2;
    memcpy(shape->symbols, record, shape->leaves);
    memcpy(shape->zero_leaves, record + shape->leaves, shape->leaves - 1);
    index_places(shape);
    for (uint32_t place = 0; place < shape->leaves; place++)
        if (shape->places[shape->symbols[place]] != place)
            return false;
    dab_wavelet_branch forks[DAB_MAX_FORKS];
    return dab_shape_forks(shape, forks) == shape->leaves - 1;
}
