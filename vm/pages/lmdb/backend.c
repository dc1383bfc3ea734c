/* The LMDB backend's table, and the life of its pagers and transactions.
 *
 * An LMDB file never shrinks, so compaction renames a copy over it. Each transaction begins by
 * checking that its pager's file still has a name, and if not, moves the pager to the new one. The
 * old file goes with its last transaction. */
#include "base/error.h"
#include "pages/lmdb/builder.h"
#include "pages/lmdb/inspection.h"
#include "pages/lmdb/rewrite.h"
#include "pages/lmdb/txn.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_IDLE_TXNS = 16 };

typedef struct open_file {
    dab_handle handle;
    dab_lmdb_writer writer;
    uint64_t predecessors; /* the files that the pager had before it */
    size_t users;
    struct pooled_txn *idle[2]; /* readers and writers, kept for their memory */
    size_t idle_count;
} open_file;

typedef struct lmdb_pager {
    dab_pager pager;
    dab_fork_guard guard; /* its mutex covers `file`, and each file's users and idle lists */
    dab_options options;
    char real_path[PATH_MAX];
    open_file *file;
    atomic_bool poisoned;
} lmdb_pager;

typedef struct pooled_txn {
    dab_lmdb_txn txn;
    lmdb_pager *pager;
    open_file *file;
    struct pooled_txn *next;
    uint64_t seen_mapping; /* an idle reader's `seen` is good for this mapping and transaction */
    uint64_t seen_txn;
} pooled_txn;

/* ---- Files ---- */

static void free_txn(pooled_txn *pooled) {
    dab_seen_free(&pooled->txn.seen, &pooled->txn.pages);
    dab_dirty_free(&pooled->txn.changes.dirty);
    free(pooled);
}

static dab_status file_open(const char *path, const dab_options *options, open_file **file) {
    open_file *const opened = calloc(1, sizeof *opened);
    if (!opened)
        return DAB_FAIL_MEMORY();
    const dab_status status = dab_lmdb_open_handle(&opened->handle, path, options);
    if (status != DAB_OK) {
        free(opened);
        return status;
    }
    opened->users = 1;
    *file = opened;
    return DAB_OK;
}

static open_file *file_acquire(lmdb_pager *pager) {
    pthread_mutex_lock(&pager->guard.mutex);
    open_file *const file = pager->file;
    file->users++;
    pthread_mutex_unlock(&pager->guard.mutex);
    return file;
}

static void file_release(lmdb_pager *pager, open_file *file) {
    pthread_mutex_lock(&pager->guard.mutex);
    const size_t users = --file->users;
    pthread_mutex_unlock(&pager->guard.mutex);
    if (users)
        return;
    for (size_t kind = 0; kind < 2; kind++) {
        for (pooled_txn *idle = file->idle[kind], *next; idle; idle = next) {
            next = idle->next;
            free_txn(idle);
        }
    }
    dab_lmdb_environment_release(file->writer.environment);
    dab_handle_close(&file->handle);
    free(file);
}

/* A file that was deleted and not replaced can still be read. */
static bool is_replaced(const lmdb_pager *pager, const open_file *file) {
    struct statx status;
    return statx(file->handle.file.descriptor, "", AT_EMPTY_PATH, STATX_NLINK, &status) == 0 &&
           status.stx_nlink == 0 && statx(AT_FDCWD, pager->real_path, 0, STATX_INO, &status) == 0;
}

static dab_status follow(lmdb_pager *pager, open_file *old) {
    open_file *file;
    DAB_TRY(file_open(pager->real_path, &pager->options, &file));
    file->predecessors = old->predecessors + 1;
    pthread_mutex_lock(&pager->guard.mutex);
    const bool first = pager->file == old;
    if (first)
        pager->file = file;
    pthread_mutex_unlock(&pager->guard.mutex);
    file_release(pager, first ? old : file);
    return DAB_OK;
}

/* Acquires the file that has the store's name now, with the writer's lock on request. */
static dab_status enter_file(lmdb_pager *pager, bool write, open_file **file) {
    for (;;) {
        *file = file_acquire(pager);
        dab_locks *const locks = &(*file)->handle.locks;
        dab_status status = write ? dab_locks_enter_writer(locks) : DAB_OK;
        if (status == DAB_OK) {
            if (!is_replaced(pager, *file))
                return DAB_OK;
            if (write)
                dab_locks_leave_writer(locks);
            status = follow(pager, *file);
        }
        file_release(pager, *file);
        DAB_TRY(status);
    }
}

static void leave_file(lmdb_pager *pager, bool write, open_file *file) {
    if (write)
        dab_locks_leave_writer(&file->handle.locks);
    file_release(pager, file);
}

/* ---- Transactions ---- */

static pooled_txn *take_idle(lmdb_pager *pager, open_file *file, bool write) {
    pthread_mutex_lock(&pager->guard.mutex);
    pooled_txn *const idle = file->idle[write];
    if (idle) {
        file->idle[write] = idle->next;
        file->idle_count--;
    }
    pthread_mutex_unlock(&pager->guard.mutex);
    return idle ? idle : calloc(1, sizeof *idle);
}

static void end(dab_pages *pages) {
    pooled_txn *const pooled = (pooled_txn *)pages;
    lmdb_pager *const pager = pooled->pager;
    open_file *const file = pooled->file;
    const bool write = pages->writable;
    dab_lmdb_changes_clear(&pooled->txn.changes);
    dab_lmdb_snapshot_release(&file->handle, &pooled->txn.snapshot);
    pthread_mutex_lock(&pager->guard.mutex);
    const bool kept = file->idle_count < MAX_IDLE_TXNS || write;
    if (kept) {
        pooled->next = file->idle[write];
        file->idle[write] = pooled;
        file->idle_count++;
    }
    pthread_mutex_unlock(&pager->guard.mutex);
    if (!kept)
        free_txn(pooled);
    leave_file(pager, write, file);
}

static dab_status start(pooled_txn *pooled) {
    dab_lmdb_txn *const txn = &pooled->txn;
    const dab_lmdb_snapshot *const snapshot = &txn->snapshot;
    const bool write = txn->pages.writable;
    if (write && pooled->pager->poisoned)
        return DAB_FAIL(DAB_POISONED, "%s: a write or sync failed earlier; open the store again",
                        txn->handle->path);
    DAB_TRY(dab_lmdb_snapshot_take(txn->handle, !write, &txn->snapshot));
    DAB_TRY(dab_lmdb_snapshot_check(txn->handle, snapshot));
    if (write || pooled->seen_mapping != snapshot->mapping->serial ||
        pooled->seen_txn != snapshot->meta.txn)
        dab_seen_clear(&txn->seen, &txn->pages);
    pooled->seen_mapping = snapshot->mapping->serial;
    pooled->seen_txn = snapshot->meta.txn;
    memcpy(txn->pages.root, snapshot->record.root, DAB_ROOT_BYTES);
    txn->pages.snapshot = (dab_snapshot_id){write ? 0 : snapshot->record.commit,
                                            snapshot->record.digest, pooled->file->predecessors};
    txn->pages_touched = 0;
    return dab_seen_resize(&txn->seen, &txn->pages, snapshot->record.page_limit);
}

static dab_status begin(dab_pager *base, bool write, dab_pages **pages) {
    lmdb_pager *const pager = (lmdb_pager *)base;
    open_file *file;
    DAB_TRY(enter_file(pager, write, &file));
    pooled_txn *const pooled = take_idle(pager, file, write);
    if (!pooled) {
        leave_file(pager, write, file);
        return DAB_FAIL_MEMORY();
    }
    dab_lmdb_txn *const txn = &pooled->txn;
    pooled->pager = pager;
    pooled->file = file;
    txn->pages.backend = &dab_lmdb_backend;
    txn->pages.forked = base->forked;
    txn->pages.writable = write;
    txn->handle = &file->handle;
    txn->target = (dab_lmdb_target){txn->handle, pager->real_path, &txn->snapshot, &file->writer};
    const dab_status status = start(pooled);
    if (status == DAB_OK)
        *pages = &txn->pages;
    else
        end(&txn->pages);
    return status;
}

/* LMDB does not say whether it was a sync that failed, and after one nothing is certain. */
static dab_status commit(dab_pages *pages) {
    const dab_status status = dab_lmdb_publish(dab_lmdb_txn_of(pages));
    if (status == DAB_IO)
        ((pooled_txn *)pages)->pager->poisoned = true;
    end(pages);
    return status;
}

/* ---- Pagers ---- */

static dab_status sync_pager(dab_pager *base) {
    dab_pages *pages;
    DAB_TRY(begin(base, true, &pages));
    const dab_status status = dab_lmdb_sync(&dab_lmdb_txn_of(pages)->target);
    if (status != DAB_OK)
        ((lmdb_pager *)base)->poisoned = true;
    end(pages);
    return status;
}

static dab_status shrink(dab_pager *base) {
    dab_pages *pages;
    DAB_TRY(begin(base, true, &pages));
    const pooled_txn *const pooled = (pooled_txn *)pages;
    dab_status status = dab_lmdb_rewrite(&pooled->txn.target);
    if (status == DAB_OK) /* at once, for the old file takes room while it is open */
        status = follow(pooled->pager, pooled->file);
    end(pages);
    return status;
}

static void close_pager(dab_pager *base) {
    lmdb_pager *const pager = (lmdb_pager *)base;
    if (pager->file)
        file_release(pager, pager->file);
    dab_fork_guard_end(&pager->guard);
    free(pager);
}

static dab_status attach(lmdb_pager *pager, const char *path) {
    DAB_TRY(file_open(path, &pager->options, &pager->file));
    if (!realpath(path, pager->real_path))
        return DAB_FAIL_SYSTEM(errno, "%s: cannot resolve the path", path);
    dab_pages *pages;
    DAB_TRY(begin(&pager->pager, false, &pages));
    end(pages);
    return DAB_OK;
}

static dab_status open_pager(const char *path, const dab_options *options, dab_pager **base) {
    lmdb_pager *const pager = calloc(1, sizeof *pager);
    if (!pager)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_fork_guard_start(&pager->guard);
    if (status != DAB_OK) {
        free(pager);
        return status;
    }
    pager->pager =
        (dab_pager){&dab_lmdb_backend, &pager->guard.forked, options->mode == DAB_OPEN_READ_ONLY};
    pager->options = *options;
    status = attach(pager, path);
    if (status == DAB_OK)
        *base = &pager->pager;
    else
        close_pager(&pager->pager);
    return status;
}

/* Either meta page will do, and the second lies one page in, whatever the size of a page. */
static bool recognises(const uint8_t head[DAB_FILE_START_BYTES]) {
    bool found = dab_lmdb_has_magic(head);
    for (size_t at = DAB_LMDB_MIN_PAGE_BYTES; !found && at <= DAB_LMDB_MAX_PAGE_BYTES; at *= 2)
        found = dab_lmdb_has_magic(head + at);
    return found;
}

_Static_assert(DAB_LMDB_MAX_PAGE_BYTES + DAB_LMDB_META_BYTES <= DAB_FILE_START_BYTES,
               "the head has both meta pages");

static dab_status format(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]) {
    dab_lmdb_snapshot empty = {.meta.txn = 1, .record = {DAB_FORMAT_VERSION, .commit = 1}};
    memcpy(empty.record.root, root, DAB_ROOT_BYTES);
    return dab_lmdb_build(&(dab_file){path, descriptor}, &empty);
}

const dab_backend_table dab_lmdb_backend = {
    .recognises = recognises,
    .format = format,
    .open = open_pager,
    .inspect = dab_lmdb_inspect,
    .close = close_pager,
    .sync = sync_pager,
    .shrink = shrink,
    .begin = begin,
    .commit = commit,
    .abort = end,
    .fetch = dab_lmdb_fetch,
    .exists = dab_lmdb_exists,
    .write = dab_lmdb_write,
    .create = dab_lmdb_create_page,
    .drop = dab_lmdb_drop,
    .offload = dab_lmdb_offload,
    .measure = dab_lmdb_measure,
};
