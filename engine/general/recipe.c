#include "general/recipe.h"

#include "base/error.h"

#include <stdlib.h>

/* Predictions and their errors are taken modulo this. */
enum { MODULUS = 1 << DAB_GENERAL_LABEL_BITS };

typedef enum level_form { PREDICTED = 0, AS_BELOW = 1 } level_form;

/* From the cells before it: on the plane through three neighbours, or in the first row and column
 * on the line through two. */
static uint32_t prediction(const uint16_t *values, uint32_t columns, uint32_t at) {
    const uint16_t *const cell = values + at;
    const ptrdiff_t up = columns;
    if (columns > 1 && at > columns && at % columns)
        return (uint32_t)(cell[-1] + cell[-up] - cell[-up - 1]);
    const ptrdiff_t step = at < columns ? 1 : up;
    if (at >= 2 * step)
        return (uint32_t)(2 * cell[-step] - cell[-2 * step]);
    return at ? cell[-step] : 0;
}

static uint32_t cells_of(const dab_label_level *level) {
    return level->rows * level->columns;
}

static bool fits_level_below(const dab_tables *tables, uint32_t at) {
    return at >= 2 && tables->levels[at].columns == tables->levels[at - 1].columns;
}

static void copy_values(const dab_label_level *level, uint16_t *values) {
    for (uint32_t i = 0; i < cells_of(level); i++)
        values[i] = (uint16_t)level->shapes[level->matrix[i]].value;
}

/* ---- Writing ---- */

static bool equals_level_below(const dab_tables *tables, uint32_t at, const uint16_t *values) {
    if (!fits_level_below(tables, at))
        return false;
    const dab_label_level *const below = &tables->levels[at - 1];
    for (uint32_t i = 0; i < cells_of(below); i++)
        if (values[i] != below->shapes[below->matrix[i]].value)
            return false;
    return true;
}

static uint8_t *write_level(const dab_tables *tables, uint32_t at, uint16_t *values, uint8_t *to) {
    const dab_label_level *const level = &tables->levels[at];
    copy_values(level, values);
    if (equals_level_below(tables, at, values))
        return dab_store_varint(to, AS_BELOW);
    to = dab_store_varint(to, PREDICTED);
    uint32_t exact = 0;
    for (uint32_t i = 0; i < cells_of(level); i++) {
        const uint32_t error = (values[i] - prediction(values, level->columns, i)) % MODULUS;
        if (error)
            to = dab_store_varint(dab_store_varint(to, exact), error);
        exact = error ? 0 : exact + 1;
    }
    return dab_store_varint(to, exact);
}

dab_status dab_recipe_write(const dab_tables *tables, uint8_t **bytes, size_t *count) {
    size_t most_bytes = 3 * DAB_MAX_VARINT_BYTES, most_cells = 1;
    for (uint32_t at = 0; at <= tables->height; at++) {
        most_bytes += 3 * (size_t)cells_of(&tables->levels[at]) + 2;
        most_cells = dab_max(most_cells, cells_of(&tables->levels[at]));
    }
    uint8_t *const start = malloc(most_bytes);
    uint16_t *const values = calloc(most_cells, sizeof *values);
    if (!start || !values) {
        free(start);
        free(values);
        return DAB_FAIL_MEMORY();
    }
    uint8_t *to = dab_store_varint(start, tables->dimensions.alphabet);
    to = dab_store_varint(to, tables->dimensions.labels);
    to = dab_store_varint(to, tables->dimensions.length);
    for (uint32_t at = 0; at <= tables->height; at++)
        to = write_level(tables, at, values, to);
    free(values);
    *count = (size_t)(to - start);
    uint8_t *const trimmed = realloc(start, *count);
    *bytes = trimmed ? trimmed : start;
    return DAB_OK;
}

/* ---- Reading ---- */

typedef struct reader {
    const uint8_t *at;
    const uint8_t *end;
} reader;

static dab_status malformed(void) {
    return DAB_FAIL(DAB_DAMAGED, "a daB-tree's family of labels is malformed");
}

static dab_status take(reader *from, uint32_t most, uint32_t *number) {
    uint64_t value;
    if (!dab_load_varint(&from->at, from->end, &value) || value > most)
        return malformed();
    *number = (uint32_t)value;
    return DAB_OK;
}

static dab_status read_level(void *context, const dab_tables *tables, uint32_t at,
                             uint16_t *values) {
    reader *const from = context;
    const dab_label_level *const level = &tables->levels[at];
    uint32_t form, exact;
    DAB_TRY(take(from, fits_level_below(tables, at) ? AS_BELOW : PREDICTED, &form));
    if (form == AS_BELOW) {
        copy_values(level - 1, values);
        return DAB_OK;
    }
    DAB_TRY(take(from, cells_of(level), &exact));
    for (uint32_t i = 0; i < cells_of(level); i++) {
        uint32_t error = 0;
        if (exact) {
            exact--;
        } else {
            DAB_TRY(take(from, MODULUS - 1, &error));
            DAB_TRY(take(from, cells_of(level) - i - 1, &exact));
        }
        values[i] = (uint16_t)((prediction(values, level->columns, i) + error) % MODULUS);
        if (values[i] >= tables->dimensions.labels)
            return malformed();
    }
    return DAB_OK;
}

dab_status dab_recipe_read(const uint8_t *bytes, size_t count, dab_tables *tables) {
    reader from = {bytes, bytes + count};
    dab_dimensions dimensions;
    uint32_t length;
    *tables = (dab_tables){0};
    DAB_TRY(take(&from, UINT32_MAX, &dimensions.alphabet));
    DAB_TRY(take(&from, UINT32_MAX, &dimensions.labels));
    DAB_TRY(take(&from, UINT32_MAX, &length));
    dimensions.length = length;
    if (dab_dimensions_check(&dimensions) != DAB_OK)
        return malformed();
    DAB_TRY(dab_tables_build(&dimensions, read_level, &from, tables));
    return from.at == from.end ? DAB_OK : malformed();
}
