/* A user's family of labels, tabulated in integers: the paper's lookup tables.
 *
 * A level holds the nodes of 2^level leaves. Its *cases* are what such a node can be made of: at
 * level 0 a symbol, and above it a pair of the children's labels. They form a matrix, with a row
 * for each left label and a column for each right label or symbol. Inside the engine a label is
 * its index among those that occur at its level.
 *
 * A case owns as many codes as it has combinations of the children's spills and absorbed bits. A
 * label's cases take their codes one after another, in the matrix's order, and the sum is split
 * into a spill of DAB_GENERAL_SPILL_BITS and the node's own bits. */
#ifndef DAB_GENERAL_TABLES_H
#define DAB_GENERAL_TABLES_H

#include "node/node.h"

#include <dabdb/status.h>

/* The three bits over log2 N are one for the scheme, one for rounding the root's spill, and under
 * 0.6 for all nodes together: docs/format/dabtrees.md derives that from these numbers. */
enum {
    DAB_GENERAL_MAX_ALPHABET = 1 << 16,
    DAB_GENERAL_LABEL_BITS = 10,
    DAB_GENERAL_MAX_HEIGHT = 16,
    DAB_GENERAL_MAX_BITS = 500000,
    DAB_GENERAL_SPILL_BITS = 19,
    DAB_GENERAL_ABSORBED_BITS = 56
};

/* A label has fewer than 2^114 codes. */
__extension__ typedef unsigned __int128 dab_code;

typedef struct dab_dimensions {
    uint32_t alphabet;
    uint32_t labels; /* the user's labels are below this */
    uint64_t length;
} dab_dimensions;

typedef struct dab_case {
    uint16_t row;
    uint16_t column;
} dab_case;

/* A succinct node with one label. */
typedef struct dab_label_shape {
    dab_code codes;
    uint32_t value;          /* the user's label */
    uint32_t spill_universe; /* the paper's K */
    uint32_t kept_bits;      /* of the children's memory, not absorbed: the paper's M_left */
    uint32_t own_bits;
    uint32_t first_case; /* its cases are [first_case, end_case) of the level's */
    uint32_t end_case;
} dab_label_shape;

typedef struct dab_label_level {
    uint32_t rows;
    uint32_t columns;
    uint32_t count; /* of labels */
    dab_label_shape *shapes;
    uint16_t *matrix; /* each case's label */
    dab_case *cases;  /* grouped by label */
    dab_code *starts; /* the first code of every few of those */
} dab_label_level;

typedef struct dab_tables {
    dab_family family; /* first, so that its functions find the rest */
    dab_dimensions dimensions;
    uint32_t height;
    dab_label_level levels[DAB_GENERAL_MAX_HEIGHT + 1];
} dab_tables;

/* DAB_LIMIT or DAB_INVALID, with the cause, unless there can be tables for these. */
dab_status dab_dimensions_check(const dab_dimensions *dimensions);

/* Fills in the matrix of a level with the user's labels, each below dimensions.labels. The levels
 * below it are complete. */
typedef dab_status dab_tabulate_fn(void *context, const dab_tables *tables, uint32_t level,
                                   uint16_t *values);

/* Checks the dimensions first. Whatever the result, dab_tables_free() must follow. */
dab_status dab_tables_build(const dab_dimensions *dimensions, dab_tabulate_fn *tabulate,
                            void *context, dab_tables *tables);
void dab_tables_free(dab_tables *tables);

static inline uint32_t dab_shape_memory_bits(const dab_label_shape *shape) {
    return shape->kept_bits + shape->own_bits;
}

static inline uint32_t dab_label_of(const dab_label_level *level, dab_case which) {
    return level->matrix[which.row * level->columns + which.column];
}

/* The first of a case's codes. */
dab_code dab_code_of_case(const dab_tables *tables, uint32_t level, dab_case which);

/* The split search: the case that owns a code of the label. It leaves the place within the case in
 * *code, which must be below the label's codes. */
dab_case dab_case_of_code(const dab_tables *tables, uint32_t level, uint32_t label, dab_code *code);

#endif
