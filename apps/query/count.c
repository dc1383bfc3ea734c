/* Counting and passing over the ids of a result, without listing them. */
#include "query/query.h"

dab_status dab_query_pass(dab_query *query, uint64_t *position, uint64_t end, uint64_t *count) {
    while (*count && *position < end) {
        dab_passage passage;
        uint64_t ones;
        DAB_TRY(dab_query_step(query, *position, end, false, &passage));
        DAB_TRY(dab_passage_ones(&passage, &ones));
        if (ones < *count) {
            *count -= ones;
            *position = passage.segment.end;
            continue;
        }
        DAB_TRY(dab_passage_select(&passage, *count - 1, position));
        ++*position;
        *count = 0;
    }
    return DAB_OK;
}

/* How many ids the page has from *position on, up to `most`. */
static dab_status count_up_to(dab_query *query, uint64_t *position, uint64_t most, uint64_t *ones) {
    uint64_t missing = most;
    DAB_TRY(dab_query_enter(query));
    *position = dab_max(*position, query->page_begin);
    DAB_TRY(dab_query_leave(query, dab_query_pass(query, position, query->page_end, &missing)));
    *ones = most - missing;
    return DAB_OK;
}

dab_status dab_query_length(dab_query *query, uint64_t *length) {
    DAB_REQUIRE(query);
    DAB_REQUIRE(length);
    DAB_TRY(dab_query_enter(query));
    *length = query->length;
    return dab_query_leave(query, DAB_OK);
}

static dab_status count_page(dab_query *query, uint64_t *ones) {
    uint64_t position = query->page_begin;
    uint64_t missing = UINT64_MAX;
    DAB_TRY(dab_query_pass(query, &position, query->page_end, &missing));
    DAB_TRY(dab_query_report(query, query->length));
    *ones = UINT64_MAX - missing;
    return DAB_OK;
}

dab_status dab_query_count(dab_query *query, uint64_t *ones) {
    DAB_REQUIRE(query);
    DAB_REQUIRE(ones);
    DAB_TRY(dab_query_enter(query));
    return dab_query_leave(query, count_page(query, ones));
}

dab_status dab_query_is_empty(dab_query *query, bool *empty) {
    DAB_REQUIRE(query);
    DAB_REQUIRE(empty);
    uint64_t position = 0;
    uint64_t found;
    DAB_TRY(count_up_to(query, &position, 1, &found));
    *empty = !found;
    return DAB_OK;
}

dab_status dab_query_skip(dab_query *query, uint64_t count, uint64_t *skipped) {
    DAB_REQUIRE(query);
    uint64_t position = query->position;
    uint64_t found;
    DAB_TRY(count_up_to(query, &position, count, &found));
    if (skipped)
        *skipped = found;
    return dab_query_seek(query, position);
}
