/* The runs of ones of a query, one at a time. It keeps its own place, so several may share one
 * query. It reads ahead, and must be started anew after an operand has changed. */
#ifndef DAB_QUERY_RUN_FEED_H
#define DAB_QUERY_RUN_FEED_H

#include "query/query.h"

enum { DAB_FED_RUNS = 64 };

typedef struct dab_run_feed {
    dab_query *query;
    uint64_t resume;
    size_t at;
    size_t count;
    dab_id_run runs[DAB_FED_RUNS];
} dab_run_feed;

static inline void dab_run_feed_start(dab_run_feed *feed, dab_query *query, uint64_t from) {
    feed->query = query;
    feed->resume = from;
    feed->at = feed->count = 0;
}

/* After the last run it gives an empty one. */
static inline dab_status dab_run_feed_next(dab_run_feed *feed, dab_id_run *run) {
    if (feed->at == feed->count) {
        size_t count;
        DAB_TRY(dab_query_seek(feed->query, feed->resume));
        DAB_TRY(dab_query_read_runs(feed->query, feed->runs, DAB_FED_RUNS, &count));
        feed->at = 0;
        feed->count = count;
        feed->resume = count ? feed->runs[count - 1].end : feed->resume;
    }
    *run = feed->count ? feed->runs[feed->at++] : (dab_id_run){0};
    return DAB_OK;
}

#endif
