#include "table/feed.h"

#include "table/census.h"
#include "table/encoder.h"
#include "vector/hold.h"

static dab_status take_census(dab_census *census, dab_feed *feed) {
    for (bool restart = true; census->column && census->seen < census->rows; restart = false) {
        DAB_TRY(feed->read(feed, restart));
        census->rows -= feed->nulls;
        DAB_TRY(dab_census_take(census, &feed->batch));
    }
    return dab_census_conclude(census);
}

static dab_status flush(const dab_column *column) {
    for (uint32_t role = dab_first_role(column); role < dab_past_roles(column); role++)
        DAB_TRY(dab_vector_flush_all(column->parts[role]));
    return DAB_OK;
}

static dab_status write_values(dab_column *column, dab_feed *feed) {
    /* Left to themselves, the slices would hold twice as many before they encode any. */
    enum { HELD_ROWS = 1 << 19 };
    for (uint64_t done = 0, held = 0; done < feed->rows; done += feed->nulls + feed->batch.count) {
        DAB_TRY(feed->read(feed, !done));
        DAB_TRY(dab_column_append_nulls(column, feed->nulls));
        DAB_TRY(dab_column_admit(column, &feed->batch));
        DAB_TRY(dab_column_append(column, &feed->batch));
        held += feed->batch.count;
        if (held >= HELD_ROWS) {
            DAB_TRY(flush(column));
            held = 0;
        }
    }
    return flush(column);
}

dab_status dab_column_fill(dab_column *column, dab_feed *feed) {
    dab_census census = {.column = column->type == DAB_TYPE_TEXT ? NULL : column,
                         .rows = feed->rows};
    const dab_status status = take_census(&census, feed);
    dab_census_free(&census);
    DAB_TRY(status);
    DAB_TRY(write_values(column, feed));
    dab_encoder_free(column->encoder);
    column->encoder = NULL;
    dab_dictionary_close(column);
    return DAB_OK;
}
