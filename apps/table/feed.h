/* Writing a new column whole. One column after another takes the least memory, keeps the blocks of
 * each together, and lets a column's numbers be counted before its form is chosen. */
#ifndef DAB_TABLE_FEED_H
#define DAB_TABLE_FEED_H

#include "table/column.h"

/* The values of a column, which can be read more than once. */
typedef struct dab_feed {
    /* Reads the next rows, or with `restart` the first. It is not called past the last. */
    dab_status (*read)(struct dab_feed *feed, bool restart);
    uint64_t rows; /* in all */
    /* The rows that it has read are so many nulls, and then the batch. */
    uint64_t nulls;
    dab_batch batch;
} dab_feed;

/* Of a table that gets its rows only once all its columns are filled. */
dab_status dab_column_fill(dab_column *column, dab_feed *feed);

#endif
