/* Reading the numbers of rows out of a column's slices, a piece at a time, through the cache. */
#ifndef DAB_TABLE_SCAN_H
#define DAB_TABLE_SCAN_H

#include "table/handle.h"

/* A column that is being read. It must not change meanwhile. */
typedef struct dab_lens {
    dab_column *column;
    uint64_t epoch; /* in which its readers last used the cache */
    /* The piece that it has loaded. */
    dab_slices slices;
    const uint64_t *nulls; /* these two are NULL if the column has none */
    const uint64_t *signs;
    dab_reader readers[DAB_COLUMN_PARTS];
    /* What dab_lens_gather() gives. */
    int64_t numbers[DAB_PIECE_BITS + DAB_GATHER_SLACK];
    bool is_null[DAB_PIECE_BITS];
    uint64_t rooms[][DAB_PIECE_WORDS];
} dab_lens;

/* Gives the numbers of the rows of a mask, in their order, and returns how many there are. */
size_t dab_lens_gather(dab_lens *lens, const uint64_t *mask);

enum { DAB_MOST_LENSES = 2 };

/* Seats of one piece, and the columns there. */
typedef struct dab_row_piece {
    uint64_t begin;
    size_t words;
    uint64_t *mask; /* which is not all zeros, and which a visitor may change */
    dab_lens *lenses[DAB_MOST_LENSES];
} dab_row_piece;

typedef dab_status dab_piece_fn(void *context, const dab_row_piece *piece);

/* Visits the pieces that have live rows of a query, or any live rows if it is NULL. A piece may
 * come again, with later seats. Either column may be NULL, and then so is its lens. */
dab_status dab_table_scan(dab_table *table, dab_query *rows, dab_column *first, dab_column *second,
                          dab_piece_fn *visit, void *context);

/* The numbers of rows, live or not, whose seats ascend strictly. That of a null is 0. */
dab_status dab_column_read(dab_column *column, const uint64_t *seats, size_t n, int64_t *numbers,
                           bool *nulls);

/* Likewise, but the values of a palette stay places. */
dab_status dab_column_read_stored(dab_column *column, const uint64_t *seats, size_t n,
                                  int64_t *numbers, bool *nulls);

#endif
