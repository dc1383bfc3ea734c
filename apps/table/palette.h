/* A column of numbers that has few values, far apart, lists them in a *palette*, and stores for
 * each row only the place of its value there. */
#ifndef DAB_TABLE_PALETTE_H
#define DAB_TABLE_PALETTE_H

#include "table/handle.h"

enum { DAB_MOST_PALETTE_NUMBERS = 8192 };

typedef struct dab_palette {
    uint32_t count;
    uint16_t *slots; /* a hash table of 1 + each place; NULL until a number is looked up */
    int64_t numbers[DAB_MOST_PALETTE_NUMBERS];
} dab_palette;

/* NULL without memory, and NULL may be freed. */
dab_palette *dab_palette_make(void);
void dab_palette_free(dab_palette *palette);

/* Gives the place of each number that is not null, and adds those that are new. It stops with
 * DAB_NO_ANSWER where that would make more than `most`. `places` may be `numbers`, or NULL. */
dab_status dab_palette_place(dab_palette *palette, const int64_t *numbers, const bool *nulls,
                             size_t n, uint32_t most, int64_t *places);

/* Turns places into numbers. A null, or a place that it lacks, becomes 0. */
void dab_palette_look_up(const dab_palette *palette, int64_t *places, const bool *nulls, size_t n);

/* For a caller that has written to its numbers. */
void dab_palette_changed(dab_palette *palette);

/* What it takes when it is stored. */
size_t dab_palette_bytes(const dab_palette *palette);

/* Loading gives DAB_DAMAGED for a palette that is malformed. */
dab_status dab_palette_load(dab_column *column);
dab_status dab_palette_save(const dab_column *column);

#endif
