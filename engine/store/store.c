/* Opening a store, and beginning and ending its transactions. */
#include "base/error.h"
#include "cache/cache.h"
#include "catalog/header.h"
#include "store/txn.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The path as it stays good if the working directory changes. NULL without memory. */
static char *absolute_path(const char *path) {
    char *const folder = path[0] == '/' ? NULL : getcwd(NULL, 0);
    char *joined;
    if (!folder)
        return path[0] == '/' || errno != ENOMEM ? strdup(path) : NULL;
    if (asprintf(&joined, "%s/%s", folder, path) < 0)
        joined = NULL;
    free(folder);
    return joined;
}

dab_status dab_open(const char *path, const dab_options *options, dab_store **store) {
    DAB_REQUIRE(store);
    *store = NULL;
    DAB_REQUIRE(path);
    if (!path[0])
        return DAB_FAIL(DAB_INVALID, "the path of the store is empty");
    dab_options complete;
    DAB_TRY(dab_options_complete(options, &complete));
    uint8_t root[DAB_ROOT_BYTES] = {0};
    dab_store_header_write(root, (dab_store_header){.block_bytes = complete.block_bytes});

    dab_store *const opened = malloc(sizeof *opened);
    if (!opened)
        return DAB_FAIL_MEMORY();
    *opened = (dab_store){.options = complete,
                          .path = absolute_path(path),
                          .process = getpid(),
                          .mutex = PTHREAD_MUTEX_INITIALIZER,
                          .tables = DAB_TABLE_CACHE_INIT};
    dab_cache_start(&opened->cache, complete.cache_mib);
    dab_status status;
    if (opened->path)
        status = dab_pager_open(path, &complete, root, &opened->pager);
    else
        status = DAB_FAIL_MEMORY();
    if (status != DAB_OK) {
        free(opened->path);
        free(opened);
        return status;
    }
    *store = opened;
    return DAB_OK;
}

/* ---- The list of open transactions ---- */

/* A forked child may have inherited the mutex locked, by a thread that it does not have. */
static bool lock_list(dab_store *store) {
    return store->process == getpid() && pthread_mutex_lock(&store->mutex) == 0;
}

static void unlock_list(dab_store *store, bool locked) {
    if (locked)
        pthread_mutex_unlock(&store->mutex);
}

static void enlist(dab_store *store, dab_txn *txn) {
    const bool locked = lock_list(store);
    txn->store = store;
    txn->next = store->txns;
    if (txn->next)
        txn->next->previous = txn;
    store->txns = txn;
    unlock_list(store, locked);
}

static void delist(dab_store *store, dab_txn *txn) {
    assert(txn->store == store);
    const bool locked = lock_list(store);
    *(txn->previous ? &txn->previous->next : &store->txns) = txn->next;
    if (txn->next)
        txn->next->previous = txn->previous;
    unlock_list(store, locked);
}

static void free_store(dab_store *store) {
    assert(!store->txns);
    dab_table_cache_free(&store->tables);
    dab_cache_end(&store->cache);
    free(store->path);
    free(store);
}

void dab_close(dab_store *store) {
    if (!store)
        return;
    for (dab_txn *txn = store->txns, *next; txn; txn = next) {
        next = txn->next;
        dab_abort(txn);
    }
    dab_pager_close(store->pager);
    if (store->txns)
        store->closed = true;
    else
        free_store(store);
}

/* ---- Transactions ---- */

static dab_status make_txn(dab_pages *pages, bool write, uint32_t budget_mib, dab_txn **txn) {
    const dab_store_header header = dab_store_header_read(pages->root);
    DAB_TRY(dab_store_header_check(header));
    dab_txn *const made = malloc(sizeof *made);
    if (!made)
        return DAB_FAIL_MEMORY();
    /* The other half of the budget is for dirty pages. */
    const uint64_t budget_bytes = dab_min(((uint64_t)budget_mib << 20) / 2, SIZE_MAX);
    *made = (dab_txn){.chunks = {pages},
                      .catalog.chunks = &made->chunks,
                      .workspace = {.txn = made,
                                    .pages = pages,
                                    .chunks = &made->chunks,
                                    .write = write,
                                    .block_bytes = header.block_bytes,
                                    .budget_bytes = (size_t)budget_bytes}};
    *txn = made;
    return DAB_OK;
}

dab_status dab_txn_borrow(dab_pages *pages, dab_txn **txn) {
    return make_txn(pages, false, DAB_DEFAULT_WRITE_BUDGET_MIB, txn);
}

dab_status dab_begin(dab_store *store, dab_txn_mode mode, dab_txn **txn) {
    DAB_REQUIRE(txn);
    *txn = NULL;
    DAB_REQUIRE(store);
    if (mode != DAB_READ && mode != DAB_WRITE)
        return DAB_FAIL(DAB_INVALID, "a transaction's mode is DAB_READ or DAB_WRITE");
    dab_pages *pages;
    DAB_TRY(dab_pages_begin(store->pager, mode == DAB_WRITE, &pages));
    const dab_status status =
        make_txn(pages, mode == DAB_WRITE, store->options.write_budget_mib, txn);
    if (status != DAB_OK) {
        dab_pages_abort(pages);
        return status;
    }
    (*txn)->workspace.cache = store->cache.budget_bytes ? &store->cache : NULL;
    enlist(store, *txn);
    return DAB_OK;
}

static void free_txn(dab_txn *txn) {
    assert(!txn->entered);
    dab_registry_free(&txn->objects);
    dab_workspace_free(&txn->workspace);
    if (txn->store)
        delist(txn->store, txn);
    free(txn);
}

/* Leaves a transaction that calls still use, such that each of them refuses to go on. */
static void hollow_out(dab_txn *txn) {
    static const int not_forked;
    static dab_pages no_pages = {.forked = &not_forked};
    txn->ended = true;
    txn->workspace.poison = DAB_INVALID;
    txn->workspace.pages = txn->chunks.pages = &no_pages;
}

/* Ends all but the pages, which it returns unless they are borrowed. */
static dab_pages *dismantle(dab_txn *txn) {
    dab_pages *const pages = txn->store && !txn->ended ? txn->chunks.pages : NULL;
    if (txn->entered)
        hollow_out(txn);
    else
        free_txn(txn);
    return pages;
}

void dab_txn_enter(dab_txn *txn) {
    txn->entered++;
}

dab_status dab_txn_leave(dab_txn *txn, dab_status status) {
    assert(txn->entered);
    if (--txn->entered || !txn->ended)
        return status;
    dab_store *const store = txn->store;
    free_txn(txn);
    if (store && store->closed && !store->txns)
        free_store(store);
    return status;
}

void dab_abort(dab_txn *txn) {
    dab_pages *const pages = txn ? dismantle(txn) : NULL;
    if (pages)
        dab_pages_abort(pages);
}

dab_status dab_commit(dab_txn *txn) {
    dab_status status = dab_txn_readable(txn);
    if (status == DAB_OK && txn->workspace.write) {
        status = dab_txn_flush(txn);
        if (status == DAB_OK)
            return dab_pages_commit(dismantle(txn));
    }
    dab_abort(txn);
    return status;
}

dab_status dab_txn_readable(dab_txn *txn) {
    if (!txn)
        return DAB_FAIL(DAB_INVALID, "the transaction is NULL");
    if (txn->ended)
        return DAB_FAIL(DAB_INVALID, "the transaction was ended inside a callback");
    if (*txn->chunks.pages->forked)
        return DAB_FAIL(DAB_FORKED, "the transaction belongs to the parent process");
    if (txn->workspace.poison != DAB_OK)
        return DAB_FAIL(DAB_POISONED, "an earlier change in this transaction failed half-way (%s)",
                        dab_status_text(txn->workspace.poison));
    return DAB_OK;
}

dab_status dab_txn_writable(dab_txn *txn) {
    DAB_TRY(dab_txn_readable(txn));
    if (!txn->workspace.write)
        return DAB_FAIL(DAB_READ_ONLY, "a read transaction cannot change the store");
    return DAB_OK;
}

dab_status dab_txn_guard(dab_txn *txn, dab_status status) {
    if (txn->workspace.poison == DAB_OK)
        txn->workspace.poison = status;
    return status;
}
