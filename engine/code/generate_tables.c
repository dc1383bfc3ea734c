/* Computes the tables that tables.h declares, and writes them as C.
 *
 * An inner node has `scale` codes for each value of its choice bits, so a split with f quantiles
 * gets f * scale. Its own row gives it the least scale that serves every split. Rows are large, so
 * a node takes a neighbour's if that costs it no more than a fixed share of its memory bits. */
#include "code/tables.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_COUNT = 1 << 14,
    MAX_WINDOW = UINT8_MAX,
    MAX_LINES = UINT16_MAX,
    SHARING_SHIFT = 19 /* a shared row may raise the scale by memory_bits / 2^19 */
};

static dab_shape shapes[DAB_LEVELS][MAX_COUNT];
static uint32_t counts[DAB_LEVELS];
static uint16_t rows[MAX_LINES * DAB_ROW_LINE];
static uint32_t lines;
static uint64_t pascal[65][65];

static void require(bool condition, const char *what) {
    if (!condition) {
        (void)fprintf(stderr, "the code tables break a rule: %s\n", what);
        exit(1);
    }
}

static uint64_t divide_up(uint64_t a, uint64_t b) {
    return a / b + (a % b != 0);
}

static uint64_t binomial(uint64_t n, uint32_t k) {
    if (n <= 64)
        return pascal[n][k];
    uint64_t result = 1;
    for (uint32_t i = 1; i <= k; i++)
        result = result * (n - k + i) / i;
    return result;
}

/* Leaves `codes` values to a spill and to this many memory bits. */
static uint8_t spill_over(uint64_t codes, dab_shape *shape) {
    const uint32_t bits = dab_less32(dab_width(codes - 1), DAB_SPILL_BITS);
    shape->spill_max = (uint16_t)((codes - 1) >> bits);
    return (uint8_t)bits;
}

/* What each split of one node needs for one value of the mirror bit. */
typedef struct needs {
    uint32_t count;
    uint64_t of[MAX_COUNT / 2 + 1];
    uint64_t from[MAX_COUNT / 2 + 2]; /* sums to the end */
} needs;

static const dab_shape *child_shape(uint32_t level, uint64_t ones) {
    return &shapes[level - 1][dab_minority(UINT64_C(1) << (level - 1), ones)];
}

/* Returns the bits of the children's memory that the node leaves as they are. */
static uint32_t find_needs(uint32_t level, uint32_t ones, needs *need) {
    need->count = ones / 2 + 1;
    uint32_t most = 0;
    for (uint32_t fewer = 0; fewer <= ones / 2; fewer++) {
        const uint32_t bits = (uint32_t)child_shape(level, fewer)->memory_bits +
                              child_shape(level, ones - fewer)->memory_bits;
        most = bits > most ? bits : most;
    }
    const dab_shape node = {.memory_bits = (uint16_t)dab_less32(most, DAB_ABSORBED_BITS)};
    need->from[need->count] = 0;
    for (uint32_t fewer = 0; fewer <= ones / 2; fewer++) {
        const uint32_t step = ones / 2 - fewer;
        const uint64_t codes =
            dab_split_codes(&node, child_shape(level, fewer), child_shape(level, ones - fewer));
        need->of[step] = 2 * fewer == ones ? divide_up(codes, 2) : codes;
        need->from[step] = need->from[step + 1] + need->of[step];
    }
    return node.memory_bits;
}

static uint64_t need_of(const needs *need, uint32_t window, uint32_t step) {
    return step < window ? need->of[step] : need->from[window];
}

static uint64_t quantiles_taken(const needs *need, uint32_t window, uint64_t scale) {
    uint64_t taken = 0;
    for (uint32_t step = 0; step <= window; step++)
        taken += divide_up(need_of(need, window, step), scale);
    return taken;
}

static uint64_t least_scale(const needs *need, uint32_t window) {
    uint64_t low = need->from[0] / DAB_QUANTILES;
    for (uint64_t high = 2 * low; low < high;) {
        const uint64_t middle = (low + high) / 2;
        if (quantiles_taken(need, window, middle) <= DAB_QUANTILES)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* UINT64_MAX if the other node's row cannot serve. */
static uint64_t scale_with(const needs *need, const dab_shape *other) {
    if (!other->window || other->window > need->count)
        return UINT64_MAX;
    const uint16_t *const row = rows + other->row * DAB_ROW_LINE;
    uint64_t scale = 0;
    for (uint32_t step = 0; step <= other->window; step++) {
        const uint64_t codes = need_of(need, other->window, step);
        const uint32_t quantiles = (uint32_t)row[step + 1] - row[step];
        if (codes)
            scale = dab_max(scale, quantiles ? divide_up(codes, quantiles) : UINT64_MAX);
    }
    return scale;
}

static void add_row(const needs *need, uint32_t window, uint64_t scale, dab_shape *shape) {
    const uint32_t row_lines = (window + 1) / DAB_ROW_LINE + 1;
    require(window <= MAX_WINDOW && lines + row_lines <= MAX_LINES, "a row is out of reach");
    uint16_t *const row = rows + lines * DAB_ROW_LINE;
    /* What is left over goes to the even split, which needs it first when the row is shared. */
    uint64_t start = DAB_QUANTILES - quantiles_taken(need, window, scale);
    for (uint32_t step = 1; step < row_lines * DAB_ROW_LINE; step++) {
        if (step <= window + 1)
            start += divide_up(need_of(need, window, step - 1), scale);
        row[step] = (uint16_t)start;
    }
    shape->row = (uint16_t)lines;
    shape->window = (uint8_t)window;
    lines += row_lines;
}

/* Gives the shape a row, and returns its scale. */
static uint64_t choose_row(uint32_t level, uint32_t ones, const needs *need, uint32_t fixed_bits) {
    dab_shape *const shape = &shapes[level][ones];
    uint32_t window = 1;
    while (window < need->count && need->of[window] >= need->from[0] / DAB_QUANTILES)
        window++;
    const uint64_t own_scale = least_scale(need, window);
    uint64_t scale = own_scale + (own_scale * (fixed_bits / 8) >> (SHARING_SHIFT - 3));
    const dab_shape *const neighbours[] = {shape + 2, &shapes[level - 1][ones],
                                           &shapes[level - 1][ones + 2]};
    for (uint32_t i = 0; i < sizeof neighbours / sizeof(const dab_shape *); i++) {
        const uint64_t shared_scale = scale_with(need, neighbours[i]);
        if (shared_scale <= scale) {
            scale = shared_scale;
            shape->row = neighbours[i]->row;
            shape->window = neighbours[i]->window;
        }
    }
    if (shape->window)
        return scale;
    add_row(need, window, own_scale, shape);
    return own_scale;
}

static void make_shape(uint32_t level, uint32_t ones) {
    static needs need;
    dab_shape *const shape = &shapes[level][ones];
    if (dab_is_leaf(level, ones)) {
        shape->own_bits = spill_over(binomial(UINT64_C(1) << level, ones), shape);
        shape->memory_bits = shape->own_bits;
        return;
    }
    const uint32_t fixed_bits = find_needs(level, ones, &need);
    const uint64_t scale = choose_row(level, ones, &need, fixed_bits);
    shape->own_bits = (uint8_t)(DAB_CHOICE_BITS + spill_over(scale, shape));
    shape->memory_bits = (uint16_t)(fixed_bits + shape->own_bits);
    require(shape->own_bits <= DAB_CHOICE_BITS + 30, "a node's own bits exceed a lane");
    for (uint32_t fewer = 0; fewer <= ones / 2; fewer++)
        require(dab_absorbed_bits(shape, child_shape(level, fewer),
                                  child_shape(level, ones - fewer)) <= shape->own_bits,
                "a node absorbs more bits than it has of its own");
}

/* The counts at this level that may fit, as far as the children tell. */
static uint32_t candidates(uint32_t level) {
    const uint64_t all = (UINT64_C(1) << (level - 1)) + 1;
    if (level == DAB_WORD_LEVEL)
        return (uint32_t)all;
    const bool children_complete = counts[level - 1] == all / 2 + 1;
    uint32_t count = 0;
    while (count < all && (children_complete || count < counts[level - 1]) &&
           child_shape(level, count / 2)->memory_bits <= DAB_MAX_TREE_BITS / 2)
        count++;
    return count;
}

/* Counts descend, because a row serves a narrower distribution better than a wider one. */
static void make_level(uint32_t level) {
    const uint32_t count = candidates(level);
    for (uint32_t ones = count; ones--;)
        make_shape(level, ones);
    while (counts[level] < count && shapes[level][counts[level]].memory_bits <= DAB_MAX_TREE_BITS)
        counts[level]++;
}

static void print(FILE *out, uint64_t value) {
    (void)fprintf(out, "%" PRIu64 "u,\n", value);
}

static void print_nodes(FILE *out) {
    (void)fputs("const dab_level dab_levels[DAB_LEVELS] = {\n", out);
    for (uint32_t level = 0, first = 0; level < DAB_LEVELS; first += counts[level++])
        (void)fprintf(out, "{%" PRIu32 ",%" PRIu32 "},\n", first, counts[level]);
    (void)fputs("};\n_Alignas(64) const dab_shape dab_shapes[] = {\n", out);
    for (uint32_t level = 0; level < DAB_LEVELS; level++)
        for (const dab_shape *shape = shapes[level]; shape < shapes[level] + counts[level]; shape++)
            (void)fprintf(out, "{%d,%d,%d,%d,%d},\n", shape->memory_bits, shape->spill_max,
                          shape->row, shape->own_bits, shape->window);
    (void)fputs("};\n_Alignas(64) const uint16_t dab_split_rows[] = {\n", out);
    for (uint32_t i = 0; i < lines * DAB_ROW_LINE; i++)
        print(out, rows[i]);
    (void)fputs("};\n", out);
}

/* The words of so many bits and ones that have fewer than `low` ones in their low half. */
static uint64_t words_before(uint32_t bits, uint32_t ones, uint32_t low) {
    uint64_t before = 0;
    for (uint32_t fewer = 0; fewer < low && fewer <= ones; fewer++)
        before += pascal[bits / 2][fewer] * pascal[bits / 2][ones - fewer];
    return before;
}

static void print_word_size(FILE *out, uint32_t bits) {
    const uint32_t type = bits == 64 ? 64 : 32;
    (void)fprintf(out, "const uint%" PRIu32 "_t dab_words%" PRIu32 "[] = {\n", type, bits);
    for (uint32_t ones = 0; ones <= bits; ones++)
        print(out, pascal[bits][ones]);
    (void)fputs("};\n", out);
}

static void print_halves(FILE *out) {
    (void)fputs("const uint64_t dab_before64[] = {\n", out);
    for (uint32_t ones = 0; ones <= 64; ones++)
        for (uint32_t low = 0; low <= 33; low++)
            print(out, low <= dab_min32(ones, 32) ? words_before(64, ones, low) : INT64_MAX);
    (void)fputs("};\n_Alignas(64) const uint16_t dab_word_rows[][DAB_ROW_LINE] = {\n", out);
    for (uint32_t ones = 0; ones <= 64; ones++) {
        (void)fputc('{', out);
        for (uint32_t low = dab_first_low(ones) + 1, i = 0; i < DAB_ROW_LINE; i++, low++)
            print(out, low <= dab_min32(ones, 32) + 1
                           ? words_before(64, ones, low) >> dab_quantile_shift(pascal[64][ones])
                           : DAB_QUANTILES);
        (void)fputs("},", out);
    }
    (void)fputs("};\n_Alignas(64) const uint32_t dab_before32[][16] = {\n", out);
    for (uint32_t ones = 0; ones <= 32; ones++) {
        (void)fputc('{', out);
        for (uint32_t low = 1; low <= 16; low++)
            print(out, low <= ones ? words_before(32, ones, low) : INT32_MAX);
        (void)fputs("},", out);
    }
    (void)fputs("};\n", out);
}

static uint64_t first16(uint32_t ones) {
    return ones ? first16(ones - 1) + pascal[16][ones - 1] : 0;
}

static void print_cuts(FILE *out) {
    (void)fputs("const uint64_t dab_cuts32[] = {\n", out);
    for (uint32_t ones = 0; ones <= 32; ones++) {
        for (uint32_t low = 0; low <= 16; low++) {
            const uint32_t high = dab_min32(ones - low, 16); /* any will do where there is none */
            const uint64_t base = words_before(32, ones, low) - first16(low) * pascal[16][high];
            print(out, first16(high) << 48 | pascal[16][high] << 32 | (base & UINT32_MAX));
        }
    }
    (void)fputs("};\n", out);
}

static void print_short_words(FILE *out) {
    (void)fputs("const uint32_t dab_first16[] = {\n", out);
    for (uint32_t ones = 0; ones <= 16; ones++)
        print(out, first16(ones));
    (void)fputs("};\nconst uint16_t dab_sorted16[] = {\n", out);
    for (uint32_t ones = 0; ones <= 16; ones++)
        for (uint32_t word = 0; word <= UINT16_MAX; word++)
            if (dab_popcount(word) == ones)
                print(out, word);
    (void)fputs("};\nconst uint16_t dab_index16[] = {\n", out);
    uint32_t seen[17] = {0};
    for (uint32_t word = 0; word <= UINT16_MAX; word++)
        print(out, seen[dab_popcount(word)]++);
    (void)fputs("};\n", out);
}

static void print_choices(FILE *out) {
    (void)fputs("const uint32_t dab_choices[][1024] = {\n", out);
    for (uint32_t ones = 3; ones <= DAB_MAX_FEW; ones++) {
        (void)fputc('{', out);
        for (uint32_t place = 0; place < 64 || dab_is_leaf(dab_width(place), ones); place++)
            print(out, binomial(place, ones));
        (void)fputs("},", out);
    }
    (void)fputs("};\n", out);
}

static void print_zeros_of_bytes(FILE *out) {
    (void)fputs("_Alignas(64) const uint16_t dab_zeros_of_byte[][16] = {\n", out);
    for (uint32_t byte = 0; byte <= UINT8_MAX; byte++) {
        (void)fputc('{', out);
        for (uint32_t i = 0, rest = byte; i < 16; i++, rest &= rest - 1)
            print(out, rest ? dab_lowest(rest) - i : 8 - dab_popcount(byte));
        (void)fputs("},", out);
    }
    (void)fputs("};\n", out);
}

static void print_ones_of_bytes(FILE *out, const char *name, uint32_t width) {
    (void)fprintf(out, "_Alignas(64) const uint8_t %s[][%u] = {\n", name, 8 * width);
    for (uint32_t byte = 0; byte <= UINT8_MAX; byte++) {
        (void)fputc('{', out);
        for (uint32_t i = 0, rest = byte ^ UINT8_MAX; i < 8; i++, rest &= rest - 1)
            for (uint32_t part = 0; part < width; part++)
                print(out, rest ? (dab_lowest(rest) - i) * width + part : 0);
        (void)fputs("},", out);
    }
    (void)fputs("};\n", out);
}

int main(int argc, char **argv) {
    FILE *const out = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (!out)
        return 1;
    for (uint32_t n = 0; n <= 64; n++)
        for (uint32_t k = 0; k <= n; k++)
            pascal[n][k] = k && k < n ? pascal[n - 1][k - 1] + pascal[n - 1][k] : 1;
    for (uint32_t level = DAB_WORD_LEVEL; level < DAB_LEVELS; level++)
        make_level(level);
    (void)fputs("#include \"code/tables.h\"\n", out);
    print_nodes(out);
    for (uint32_t bits = 16; bits <= 64; bits *= 2)
        print_word_size(out, bits);
    print_short_words(out);
    print_halves(out);
    print_cuts(out);
    print_choices(out);
    print_zeros_of_bytes(out);
    print_ones_of_bytes(out, "dab_ones_of_byte", 1);
    print_ones_of_bytes(out, "dab_wide_ones_of_byte", 2);
    return ferror(out) | fclose(out);
}
