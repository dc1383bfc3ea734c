/* Power cuts while a store that release 1.0.0 wrote moves to the present format. */
#include "base/error.h"
#include "crash/lmdb/history.h"
#include "support/page_model.h"
#include "support/shell.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdlib.h>
#include <unistd.h>

TestSuite(lmdb_format, .timeout = 300);

enum { SMALL_BYTES = 10, STAGED_BYTES = 600000 };

static history *record_first_commit(dab_durability durability, size_t bytes, sync_role omitted) {
    static uint8_t value[STAGED_BYTES];
    rng r = {bytes};
    for (size_t i = 0; i < bytes; i++)
        value[i] = (uint8_t)rng_next(&r);
    dab_options options = test_options();
    options.durability = durability;
    options.write_budget_mib = 1;
    SAME(run_shell("install -m 600 \"$SOURCE/tests/golden/v1-lmdb.dab\" store").status, 0);
    history *const past = history_start(scratch_path("store"), omitted);
    dab_store *store;
    OK(dab_open(scratch_path("store"), &options, &store));
    dab_txn *const txn = begin_write(store);
    OK(dab_blob_put(txn, "newcomer", value, bytes));
    OK(dab_commit(txn));
    dab_close(store);
    history_stop(past);
    return past;
}

/* The version goes with the content, and the verifier vouches for every page of that. */
static dab_status check_store(const char *path, bool *moved) {
    dab_kind kind;
    DAB_TRY(dab_verify(path, NULL, NULL));
    dab_store *const store = open_store(path);
    *moved = dab_kind_of(begin_read(store), "newcomer", &kind) == DAB_OK;
    dab_close(store);
    dab_pager *const pager = pager_open(path, test_options());
    SAME(pager_usage(pager).format_version, *moved ? DAB_FORMAT_VERSION : DAB_FIRST_FORMAT_VERSION);
    dab_pager_close(pager);
    return DAB_OK;
}

static dab_status check_image(const medium_image *image, bool must_have_moved, uint32_t seen[2]) {
    const char *const path = scratch_path("crashed");
    bool moved;
    medium_image_put(image, path);
    if (history_garbled_a_meta_page(image)) {
        unlink(scratch_path("recovered"));
        return dab_recover(path, scratch_path("recovered"), NULL, NULL);
    }
    DAB_TRY(check_store(path, &moved));
    seen[moved]++;
    return must_have_moved && !moved ? DAB_FAIL(DAB_DAMAGED, "the commit is lost") : DAB_OK;
}

static dab_status cut_the_move(rng *r, dab_durability durability, size_t bytes, sync_role omitted) {
    history *const past = record_first_commit(durability, bytes, omitted);
    const size_t end = history_length(past);
    uint32_t seen[2] = {0};
    dab_status status = DAB_OK;
    for (size_t cut = 1; cut <= end; cut++) {
        /* The move itself is in the last three events. */
        for (int tries = cut + 3 > end ? 12 : 1; status == DAB_OK && tries; tries--) {
            medium_image image;
            CHECK(history_crash(past, r, cut, &image), "the store has vanished");
            status = check_image(&image, cut == end && durability == DAB_DURABLE, seen);
        }
    }
    history_free(past);
    CHECK(status != DAB_OK || (seen[false] && seen[true]), "only one outcome was seen");
    return status;
}

Test(lmdb_format, the_format_rises_with_the_first_commit_or_not_at_all) {
    rng r = seeded(1);
    OK(cut_the_move(&r, DAB_DURABLE, SMALL_BYTES, SYNC_NONE));
    OK(cut_the_move(&r, DAB_SYNC_LATER, SMALL_BYTES, SYNC_NONE));
    OK(cut_the_move(&r, DAB_DURABLE, STAGED_BYTES, SYNC_NONE));
}

Test(lmdb_format, taking_a_sync_out_of_the_move_is_noticed) {
    rng r = seeded(2);
    EXPECT_STATUS(cut_the_move(&r, DAB_DURABLE, SMALL_BYTES, SYNC_OF_PAGES), DAB_DAMAGED);
    EXPECT_STATUS(cut_the_move(&r, DAB_DURABLE, SMALL_BYTES, SYNC_OF_META), DAB_DAMAGED);
}
