/* A commit. Its pages go to LMDB in batches, each page once and in the order of the keys, under the
 * number of the coming commit. The last batch brings that commit's record, and deletes the versions
 * that it supersedes. */
#include "base/error.h"
#include "base/word.h"
#include "pages/lmdb/txn.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

typedef struct committer {
    dab_lmdb_txn *txn;
    dab_lmdb_record record; /* the next one, with the pages of the batches so far */
    bool must_purge;
    dab_lmdb_key *obsolete;
    size_t obsolete_count;
    size_t obsolete_capacity;
} committer;

static dab_status add_obsolete(committer *commit, dab_lmdb_key key) {
    if (commit->obsolete_count == commit->obsolete_capacity) {
        const size_t capacity = dab_max(64, 2 * commit->obsolete_capacity);
        dab_lmdb_key *const grown = realloc(commit->obsolete, capacity * sizeof *grown);
        if (!grown)
            return DAB_FAIL_MEMORY();
        commit->obsolete = grown;
        commit->obsolete_capacity = capacity;
    }
    commit->obsolete[commit->obsolete_count++] = key;
    return DAB_OK;
}

/* Takes a page's committed version, if it has one, out of the next record. */
static dab_status supersede(committer *commit, uint32_t number) {
    bool found;
    dab_lmdb_key key;
    dab_lmdb_item item;
    DAB_TRY(dab_lmdb_look_up(commit->txn, number, &found, &key, &item));
    if (!found)
        return DAB_OK;
    commit->record.page_count--;
    commit->record.digest -= dab_lmdb_key_digest(key);
    return add_obsolete(commit, key);
}

/* The dirty pages are sorted. */
static dab_status seal_dirty_pages(committer *commit, dab_lmdb_batch *batch) {
    const dab_dirty *const dirty = &commit->txn->changes.dirty;
    for (size_t i = 0; i < dirty->count; i++) {
        const dab_dirty_page page = dirty->list[i];
        assert(!i || dirty->list[i - 1].number < page.number);
        const dab_lmdb_key key = {DAB_LMDB_FIRST_PAGE_SLOT + page.number, commit->record.commit};
        DAB_TRY(supersede(commit, page.number));
        dab_lmdb_seal(key, page.buffer, DAB_LMDB_VALUE_BYTES);
        commit->record.page_count++;
        commit->record.digest += dab_lmdb_key_digest(key);
    }
    *batch = (dab_lmdb_batch){.commit = commit->record.commit,
                              .purge = commit->must_purge,
                              .pages = dirty->list,
                              .page_count = dirty->count};
    commit->must_purge = false;
    return DAB_OK;
}

static dab_status stage(committer *commit) {
    dab_lmdb_txn *const txn = commit->txn;
    dab_lmdb_batch batch;
    DAB_TRY(seal_dirty_pages(commit, &batch));
    DAB_TRY(dab_lmdb_apply(&txn->target, &batch));
    dab_dirty_empty(&txn->changes.dirty, &txn->pages);
    DAB_TRY(dab_lmdb_snapshot_take(txn->handle, false, &txn->snapshot));
    return dab_lmdb_snapshot_check(txn->handle, &txn->snapshot);
}

/* Stages all batches but the last, whose pages it leaves dirty and sorted. */
static dab_status stage_offloaded_pages(committer *commit) {
    dab_lmdb_changes *const changes = &commit->txn->changes;
    DAB_TRY(dab_lmdb_offload_all(commit->txn));
    for (uint32_t number = 0; number < changes->offload.page_limit; number++) {
        if (!dab_lmdb_offload_has(&changes->offload, number))
            continue;
        if (dab_lmdb_batch_is_full(commit->txn)) {
            dab_lmdb_offload_discard(&changes->offload, number);
            DAB_TRY(stage(commit));
        }
        uint8_t *buffer;
        DAB_TRY(dab_dirty_add(&changes->dirty, number, false, &buffer));
        DAB_TRY(dab_lmdb_offload_read(&changes->offload, number, buffer));
    }
    dab_lmdb_offload_close(&changes->offload);
    return DAB_OK;
}

static int by_slot(const void *left, const void *right) {
    const uint32_t a = ((const dab_lmdb_key *)left)->slot;
    const uint32_t b = ((const dab_lmdb_key *)right)->slot;
    return (a > b) - (a < b);
}

static dab_status list_obsolete(committer *commit, dab_lmdb_batch *batch) {
    const dab_lmdb_changes *const changes = &commit->txn->changes;
    for (size_t i = 0; i < changes->dropped_words; i++)
        for (uint64_t word = changes->dropped[i]; word; word &= word - 1)
            DAB_TRY(supersede(commit, (uint32_t)i * 64 + dab_lowest(word)));
    for (uint32_t slot = 0; slot < DAB_LMDB_FIRST_PAGE_SLOT; slot++)
        DAB_TRY(add_obsolete(commit, (dab_lmdb_key){slot, commit->record.commit - 1}));
    qsort(commit->obsolete, commit->obsolete_count, sizeof *commit->obsolete, by_slot);
    batch->obsolete = commit->obsolete;
    batch->obsolete_count = commit->obsolete_count;
    return DAB_OK;
}

static dab_status apply_batches(committer *commit) {
    dab_lmdb_txn *const txn = commit->txn;
    dab_lmdb_batch batch;
    if (txn->changes.offload.open)
        DAB_TRY(stage_offloaded_pages(commit));
    else
        dab_dirty_sort(&txn->changes.dirty, &txn->pages);
    DAB_TRY(seal_dirty_pages(commit, &batch));
    DAB_TRY(list_obsolete(commit, &batch));
    assert(!txn->changes.offload.open);
    batch.record = &commit->record;
    return dab_lmdb_apply(&txn->target, &batch);
}

dab_status dab_lmdb_publish(dab_lmdb_txn *txn) {
    assert(txn->pages.writable);
    const dab_lmdb_changes *const changes = &txn->changes;
    const dab_lmdb_record *const last = &txn->snapshot.record;
    DAB_TRY(dab_lmdb_check_txn(txn));
    if (!changes->offload.open && !changes->dirty.count && !changes->dropped_words &&
        memcmp(txn->pages.root, last->root, DAB_ROOT_BYTES) == 0)
        return DAB_OK;
    /* Surplus entries are what an interrupted commit has staged. */
    const uint64_t entries = DAB_LMDB_FIRST_PAGE_SLOT + (uint64_t)last->page_count;
    committer commit = {txn, *last, .must_purge = txn->snapshot.meta.main.entries != entries};
    commit.record.version = DAB_FORMAT_VERSION;
    commit.record.commit++;
    memcpy(commit.record.root, txn->pages.root, DAB_ROOT_BYTES);
    const dab_status status = apply_batches(&commit);
    free(commit.obsolete);
    return status;
}
