/* Adding the ids of a source to a FID, or removing them. They are first imported into a draft, so
 * that bad input changes nothing and memory stays bounded. */
#include "fid/handle.h"
#include "formats/import.h"
#include "query/run_feed.h"

#include <stdlib.h>

enum { BATCH_IDS = 1 << 16, LONGEST_LISTED_RUN = 1024 };

typedef struct amendment {
    dab_fid *fid;
    dab_source *source;
    bool adds;
    size_t count;
    dab_run_feed feed;
    uint64_t ids[BATCH_IDS];
} amendment;

static dab_status apply_batch(amendment *a) {
    const size_t count = a->count;
    a->count = 0;
    DAB_TRY(dab_source_poll(a->source));
    return (a->adds ? dab_fid_add_many : dab_fid_remove_many)(a->fid, a->ids, count);
}

static dab_status apply_runs(amendment *a) {
    for (;;) {
        dab_id_run run;
        DAB_TRY(dab_run_feed_next(&a->feed, &run));
        if (run.begin == run.end)
            return apply_batch(a);
        if (run.end - run.begin > LONGEST_LISTED_RUN) {
            DAB_TRY(apply_batch(a));
            DAB_TRY(
                (a->adds ? dab_fid_add_range : dab_fid_remove_range)(a->fid, run.begin, run.end));
            continue;
        }
        while (run.begin < run.end)
            a->ids[a->count++] = run.begin++;
        if (a->count + LONGEST_LISTED_RUN > BATCH_IDS)
            DAB_TRY(apply_batch(a));
    }
}

static dab_status apply_draft(dab_fid *fid, dab_source *source, bool adds, dab_vector *draft) {
    dab_query *query;
    DAB_TRY(dab_query_of(draft, &query));
    amendment *const a = malloc(sizeof *a);
    if (!a) {
        dab_query_close(query);
        return DAB_FAIL_MEMORY();
    }
    a->fid = fid;
    a->source = source;
    a->adds = adds;
    a->count = 0;
    dab_run_feed_start(&a->feed, query, 0);
    const dab_status status = apply_runs(a);
    free(a);
    dab_query_close(query);
    return dab_txn_guard(dab_vector_txn(draft), status);
}

static dab_status amend(dab_fid *fid, dab_source *source, const dab_import_options *given,
                        bool adds) {
    dab_vector *const vector = dab_fid_vector(fid);
    dab_txn *const txn = dab_vector_txn(vector);
    dab_import_options options;
    dab_vector *draft;
    DAB_TRY(dab_vector_writable(vector));
    DAB_TRY(dab_import_options_read(given, &options));
    DAB_TRY(dab_object_draft(txn, dab_vector_name(vector), DAB_KIND_FID, true, &draft));
    dab_status status = dab_fid_fill(draft, source, &options);
    if (status == DAB_OK)
        status = apply_draft(fid, source, adds, draft);
    /* Any failure drops the draft. One in dropping it poisons the transaction. */
    dab_txn_enter(txn);
    (void)dab_object_finish(draft, status == DAB_OK ? DAB_CANCELLED : status);
    return dab_txn_leave(txn, status == DAB_OK ? dab_txn_writable(txn) : status);
}

dab_status dab_fid_add_from(dab_fid *fid, dab_source *source, const dab_import_options *options) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(source);
    return amend(fid, source, options, true);
}

dab_status dab_fid_remove_from(dab_fid *fid, dab_source *source,
                               const dab_import_options *options) {
    DAB_REQUIRE(fid);
    DAB_REQUIRE(source);
    return amend(fid, source, options, false);
}
