/* What stat shows of one object. It is gathered first, so that a failure prints nothing. */
#ifndef CLI_FIGURES_H
#define CLI_FIGURES_H

#include "cli/session.h"

enum { MAX_COUNTS = 4, SKETCH_CELLS = 56 };

typedef struct named_count {
    const char *key;
    uint64_t count;
} named_count;

typedef struct column_figures {
    dab_column_info info;
    uint64_t bytes;
} column_figures;

typedef struct object_figures {
    dab_object_info info;
    dab_tuning tuning;
    uint64_t length;
    double entropy_bits;
    named_count counts[MAX_COUNTS]; /* shown after the length, up to the first without a key */
    double density[SKETCH_CELLS];   /* of the ones, in stretches of equal length */
    size_t cells;
    bool has_columns;
    size_t column_count;
    column_figures columns[DAB_MAX_COLUMNS];
} object_figures;

#endif
