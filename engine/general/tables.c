#include "general/tables.h"

#include "base/error.h"
#include "general/schemes.h"

#include <inttypes.h>
#include <stdlib.h>

enum { MAX_LABELS = 1 << DAB_GENERAL_LABEL_BITS, CASES_A_START = 16 };

dab_status dab_dimensions_check(const dab_dimensions *dimensions) {
    const uint64_t length = dimensions->length;
    if (!dimensions->alphabet || !dimensions->labels)
        return DAB_FAIL(DAB_INVALID, "a daB-tree needs one symbol and one label at least");
    if (dimensions->alphabet > DAB_GENERAL_MAX_ALPHABET)
        return DAB_FAIL(DAB_LIMIT, "a daB-tree's alphabet has at most %d symbols, not %" PRIu32,
                        DAB_GENERAL_MAX_ALPHABET, dimensions->alphabet);
    if (dimensions->labels > MAX_LABELS)
        return DAB_FAIL(DAB_LIMIT, "a daB-tree has at most %d labels, not %" PRIu32, MAX_LABELS,
                        dimensions->labels);
    if (length > 1 << DAB_GENERAL_MAX_HEIGHT)
        return DAB_FAIL(DAB_LIMIT, "a daB-tree's length is at most %d, not %" PRIu64,
                        1 << DAB_GENERAL_MAX_HEIGHT, length);
    if (!dab_is_power_of_two(length))
        return DAB_FAIL(DAB_INVALID, "a daB-tree's length is a power of two, not %" PRIu64, length);
    const uint32_t symbol_bits = dab_width(dimensions->alphabet - 1);
    if (length * symbol_bits > DAB_GENERAL_MAX_BITS)
        return DAB_FAIL(DAB_LIMIT,
                        "%" PRIu64 " symbols of %" PRIu32 " bits exceed a daB-tree's %d bits",
                        length, symbol_bits, DAB_GENERAL_MAX_BITS);
    return DAB_OK;
}

/* The paper's M_cat. */
static uint32_t children_bits(const dab_label_level *below, dab_case which) {
    return dab_shape_memory_bits(&below->shapes[which.row]) +
           dab_shape_memory_bits(&below->shapes[which.column]);
}

static dab_code codes_of(const dab_tables *tables, uint32_t level, const dab_label_shape *shape,
                         dab_case which) {
    if (!level)
        return 1;
    const dab_label_level *const below = &tables->levels[level - 1];
    const uint64_t spills = (uint64_t)below->shapes[which.row].spill_universe *
                            below->shapes[which.column].spill_universe;
    return (dab_code)spills << dab_less32(children_bits(below, which), shape->kept_bits);
}

/* Turns the matrix's values into labels, and groups the cases by them. */
static dab_status group_cases(dab_label_level *level) {
    uint32_t counts[MAX_LABELS] = {0};
    uint16_t labels[MAX_LABELS];
    for (uint32_t i = 0; i < level->rows * level->columns; i++)
        counts[level->matrix[i]]++;
    for (uint32_t value = 0; value < MAX_LABELS; value++) {
        labels[value] = (uint16_t)level->count;
        level->count += counts[value] != 0;
    }
    level->shapes = malloc(level->count * sizeof *level->shapes);
    if (!level->shapes)
        return DAB_FAIL_MEMORY();
    for (uint32_t value = 0, first = 0; value < MAX_LABELS; first += counts[value++])
        if (counts[value])
            level->shapes[labels[value]] =
                (dab_label_shape){.value = value, .first_case = first, .end_case = first};
    uint16_t *cell = level->matrix;
    for (uint32_t row = 0; row < level->rows; row++)
        for (uint32_t column = 0; column < level->columns; column++, cell++) {
            *cell = labels[*cell];
            level->cases[level->shapes[*cell].end_case++] =
                (dab_case){(uint16_t)row, (uint16_t)column};
        }
    return DAB_OK;
}

static uint32_t code_width(dab_code code) {
    return code >> 64 ? 64 + dab_width((uint64_t)(code >> 64)) : dab_width((uint64_t)code);
}

static void size_label(const dab_tables *tables, uint32_t at, dab_label_shape *shape) {
    const dab_label_level *const level = &tables->levels[at];
    uint64_t most = 0;
    for (uint32_t i = shape->first_case; at && i < shape->end_case; i++)
        most = dab_max(most, children_bits(level - 1, level->cases[i]));
    shape->kept_bits = dab_less32((uint32_t)most, DAB_GENERAL_ABSORBED_BITS);
    for (uint32_t i = shape->first_case; i < shape->end_case; i++) {
        if (i % CASES_A_START == 0)
            level->starts[i / CASES_A_START] = shape->codes;
        shape->codes += codes_of(tables, at, shape, level->cases[i]);
    }
    shape->own_bits = dab_less32(code_width(shape->codes - 1), DAB_GENERAL_SPILL_BITS);
    shape->spill_universe = (uint32_t)((shape->codes - 1) >> shape->own_bits) + 1;
}

dab_status dab_tables_build(const dab_dimensions *dimensions, dab_tabulate_fn *tabulate,
                            void *context, dab_tables *tables) {
    *tables = (dab_tables){.family = dab_general_family, .dimensions = *dimensions};
    DAB_TRY(dab_dimensions_check(dimensions));
    tables->height = dab_lowest(dimensions->length);
    for (uint32_t at = 0; at <= tables->height; at++) {
        dab_label_level *const level = &tables->levels[at];
        level->rows = at ? level[-1].count : 1;
        level->columns = at ? level[-1].count : dimensions->alphabet;
        const size_t cases = dab_max(level->rows * level->columns, 1);
        level->matrix = malloc(cases * sizeof *level->matrix);
        level->cases = malloc(cases * sizeof *level->cases);
        level->starts = malloc((cases / CASES_A_START + 1) * sizeof *level->starts);
        if (!level->matrix || !level->cases || !level->starts)
            return DAB_FAIL_MEMORY();
        DAB_TRY(tabulate(context, tables, at, level->matrix));
        DAB_TRY(group_cases(level));
        for (uint32_t label = 0; label < level->count; label++)
            size_label(tables, at, &level->shapes[label]);
    }
    return DAB_OK;
}

void dab_tables_free(dab_tables *tables) {
    for (uint32_t at = 0; at <= tables->height; at++) {
        free(tables->levels[at].shapes);
        free(tables->levels[at].matrix);
        free(tables->levels[at].cases);
        free(tables->levels[at].starts);
    }
    *tables = (dab_tables){0};
}

/* ---- Searching: by bisection over the stored starts, then by a running sum ---- */

typedef struct stretch {
    uint32_t first; /* case */
    dab_code start; /* its first code */
} stretch;

static uint32_t order_of(dab_case which) {
    return (uint32_t)which.row << 16 | which.column;
}

/* The label's last stretch that starts at or before both the code and the case. */
static stretch find_stretch(const dab_label_level *level, const dab_label_shape *shape,
                            dab_code code, uint32_t order) {
    stretch found = {shape->first_case, 0};
    uint32_t low = shape->first_case / CASES_A_START + 1;
    uint32_t high = (shape->end_case - 1) / CASES_A_START + 1;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        const uint32_t first = middle * CASES_A_START;
        if (level->starts[middle] <= code && order_of(level->cases[first]) <= order) {
            found = (stretch){first, level->starts[middle]};
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

dab_code dab_code_of_case(const dab_tables *tables, uint32_t level, dab_case which) {
    const dab_label_level *const here = &tables->levels[level];
    const dab_label_shape *const shape = &here->shapes[dab_label_of(here, which)];
    stretch at = find_stretch(here, shape, shape->codes, order_of(which));
    for (; order_of(here->cases[at.first]) != order_of(which); at.first++)
        at.start += codes_of(tables, level, shape, here->cases[at.first]);
    return at.start;
}

dab_case dab_case_of_code(const dab_tables *tables, uint32_t level, uint32_t label,
                          dab_code *code) {
    const dab_label_level *const here = &tables->levels[level];
    const dab_label_shape *const shape = &here->shapes[label];
    const stretch at = find_stretch(here, shape, *code, UINT32_MAX);
    *code -= at.start;
    for (const dab_case *which = &here->cases[at.first];; which++) {
        const dab_code codes = codes_of(tables, level, shape, *which);
        if (*code < codes)
            return *which;
        *code -= codes;
    }
}
