/* Transactions on the LMDB backend. backend.c begins and ends them, read.c finds and checks pages,
 * write.c changes them, and commit.c hands the changes to LMDB. */
#ifndef DAB_PAGES_LMDB_TXN_H
#define DAB_PAGES_LMDB_TXN_H

#include "pages/lmdb/library.h"
#include "pages/lmdb/offload.h"
#include "pages/seen.h"

/* What a writer has done. It starts as zeros. */
typedef struct dab_lmdb_changes {
    dab_dirty dirty;
    dab_lmdb_offload_file offload;
    uint64_t *dropped; /* a bit for each page number */
    size_t dropped_words;
    bool failed;
} dab_lmdb_changes;

typedef struct dab_lmdb_txn {
    dab_pages pages;
    dab_handle *handle;
    dab_lmdb_target target;
    dab_lmdb_snapshot snapshot;
    uint64_t pages_touched;
    dab_lmdb_changes changes;
    dab_seen seen;
} dab_lmdb_txn;

static inline dab_lmdb_txn *dab_lmdb_txn_of(dab_pages *pages) {
    return (dab_lmdb_txn *)pages;
}

static inline bool dab_lmdb_is_dropped(const dab_lmdb_changes *changes, uint32_t number) {
    return number / 64 < changes->dropped_words && changes->dropped[number / 64] >> number % 64 & 1;
}

/* DAB_POISONED once an offload has failed. */
dab_status dab_lmdb_check_txn(const dab_lmdb_txn *txn);

/* The version of a page in the commit that the transaction began on. */
dab_status dab_lmdb_look_up(const dab_lmdb_txn *txn, uint32_t number, bool *found,
                            dab_lmdb_key *key, dab_lmdb_item *item);

/* The entries of the backend table. */
dab_status dab_lmdb_fetch(dab_pages *pages, uint32_t number, const uint8_t **payload);
dab_status dab_lmdb_exists(dab_pages *pages, uint32_t number, bool *exists);
dab_status dab_lmdb_measure(dab_pages *pages, dab_pages_usage *usage);
dab_status dab_lmdb_write(dab_pages *pages, uint32_t number, uint8_t **payload);
dab_status dab_lmdb_create_page(dab_pages *pages, uint32_t number, uint8_t **payload);
dab_status dab_lmdb_drop(dab_pages *pages, uint32_t number);
dab_status dab_lmdb_offload(dab_pages *pages);

/* Whether the dirty pages are as many as LMDB should get at once. It copies them, so each counts
 * twice against the budget. */
static inline bool dab_lmdb_batch_is_full(const dab_lmdb_txn *txn) {
    const dab_dirty doubled = {.count = 2 * txn->changes.dirty.count};
    return dab_dirty_over_budget(&doubled, &txn->handle->options);
}

/* Moves all dirty pages to the offload file. */
dab_status dab_lmdb_offload_all(dab_lmdb_txn *txn);

/* Commits a writer's changes, and leaves it to be ended. */
dab_status dab_lmdb_publish(dab_lmdb_txn *txn);

/* Forgets the changes. Only some page buffers are kept. */
void dab_lmdb_changes_clear(dab_lmdb_changes *changes);

#endif
