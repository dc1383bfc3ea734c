/* A family of labels as stored bytes, from which its tables can be built again.
 *
 * It holds the dimensions and then each level's matrix, as the errors of a linear prediction with
 * the runs of zeros left out. So sums and maxima take a few bytes a level, whatever their size. */
#ifndef DAB_GENERAL_RECIPE_H
#define DAB_GENERAL_RECIPE_H

#include "general/tables.h"

/* A cell takes 3 bytes at most, and the bound leaves room for the rest. */
enum { DAB_MAX_RECIPE_BYTES = 4 * DAB_GENERAL_MAX_HEIGHT << 2 * DAB_GENERAL_LABEL_BITS };

/* The caller frees the bytes. */
dab_status dab_recipe_write(const dab_tables *tables, uint8_t **bytes, size_t *count);

/* DAB_DAMAGED unless the bytes are a recipe. Whatever the result, dab_tables_free() must follow. */
dab_status dab_recipe_read(const uint8_t *bytes, size_t count, dab_tables *tables);

#endif
