#include "pages/lmdb/library.h"

#include "base/error.h"
#include "base/size_limit.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    SPARE_MAP_BYTES = 1 << 20,
    MAX_CACHED_PAGES = 1024, /* LMDB keeps its copies of a batch until it is closed */
    OUT_OF_STEP =
        MDB_KEYEXIST - 1 /* a result of our own: the lock file names another transaction */
};

/* ---- One write transaction ---- */

static int put(MDB_cursor *cursor, dab_lmdb_key key, uint8_t *value) {
    uint8_t bytes[DAB_LMDB_KEY_BYTES];
    dab_lmdb_key_write(key, bytes);
    return mdb_cursor_put(cursor, &(MDB_val){sizeof bytes, bytes},
                          &(MDB_val){dab_lmdb_value_bytes(key.slot), value}, 0);
}

static int erase(MDB_cursor *cursor, dab_lmdb_key key) {
    uint8_t bytes[DAB_LMDB_KEY_BYTES];
    dab_lmdb_key_write(key, bytes);
    const int result = mdb_cursor_get(cursor, &(MDB_val){sizeof bytes, bytes}, NULL, MDB_SET);
    return result ? result : mdb_cursor_del(cursor, 0);
}

static int move_to(MDB_cursor *cursor, MDB_cursor_op where, dab_lmdb_key *key) {
    MDB_val bytes;
    MDB_val value;
    const int result = mdb_cursor_get(cursor, &bytes, &value, where);
    if (result)
        return result;
    return dab_lmdb_key_read(bytes.mv_data, bytes.mv_size, key) ? MDB_SUCCESS : MDB_CORRUPTED;
}

static int purge(MDB_cursor *cursor, uint64_t commit) {
    dab_lmdb_key key;
    int result = move_to(cursor, MDB_FIRST, &key);
    while (!result) {
        if (key.commit >= commit)
            result = mdb_cursor_del(cursor, 0);
        if (!result)
            result = move_to(cursor, MDB_NEXT, &key);
    }
    return result == MDB_NOTFOUND ? MDB_SUCCESS : result;
}

/* In one pass over the keys, so that a new version takes the room of the old one in its leaf. */
static int replace_pages(MDB_cursor *cursor, const dab_lmdb_batch *batch) {
    int result = MDB_SUCCESS;
    size_t erased = 0;
    for (size_t i = 0; !result && i <= batch->page_count; i++) {
        const bool last = i == batch->page_count;
        const uint32_t slot = last ? UINT32_MAX : DAB_LMDB_FIRST_PAGE_SLOT + batch->pages[i].number;
        while (!result && erased < batch->obsolete_count && batch->obsolete[erased].slot <= slot)
            result = erase(cursor, batch->obsolete[erased++]);
        if (!result && !last)
            result = put(cursor, (dab_lmdb_key){slot, batch->commit}, batch->pages[i].buffer);
    }
    return result;
}

static int put_records(MDB_cursor *cursor, dab_lmdb_record record) {
    dab_lmdb_key last = {0};
    int result = move_to(cursor, MDB_LAST, &last);
    result = result == MDB_NOTFOUND ? MDB_SUCCESS : result;
    record.page_limit = last.slot < DAB_LMDB_FIRST_PAGE_SLOT ? 0 : last.slot - DAB_LMDB_MIRROR_SLOT;
    for (uint32_t slot = 0; !result && slot < DAB_LMDB_FIRST_PAGE_SLOT; slot++) {
        uint8_t value[DAB_LMDB_VALUE_BYTES];
        dab_lmdb_record_write(&record, slot, value);
        result = put(cursor, (dab_lmdb_key){slot, record.commit}, value);
    }
    return result;
}

static int change(MDB_txn *txn, const dab_lmdb_batch *batch) {
    MDB_dbi main_tree;
    MDB_cursor *cursor; /* ends with the transaction */
    int result = mdb_dbi_open(txn, NULL, 0, &main_tree);
    if (!result)
        result = mdb_cursor_open(txn, main_tree, &cursor);
    if (!result && batch->purge)
        result = purge(cursor, batch->commit);
    if (!result)
        result = replace_pages(cursor, batch);
    if (!result && batch->record)
        result = put_records(cursor, *batch->record);
    return result;
}

static int transact(MDB_env *env, uint64_t newest_txn, const dab_lmdb_batch *batch) {
    MDB_txn *txn;
    int result = mdb_txn_begin(env, NULL, 0, &txn);
    if (result)
        return result;
    result = mdb_txn_id(txn) == newest_txn + 1 ? change(txn, batch) : OUT_OF_STEP;
    if (!result)
        return mdb_txn_commit(txn);
    mdb_txn_abort(txn);
    return result;
}

/* ---- Beside readers ---- */

/* Not fstat(), for the reason that dab_file_size() gives. */
dab_status dab_lmdb_check_path(const dab_lmdb_target *target, ino_t *inode) {
    struct statx held;
    struct statx named;
    if (statx(target->handle->file.descriptor, "", AT_EMPTY_PATH, STATX_INO, &held) != 0 ||
        statx(AT_FDCWD, target->real_path, 0, STATX_INO, &named) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: the open store was moved or deleted", target->real_path);
    if (held.stx_ino != named.stx_ino || held.stx_dev_major != named.stx_dev_major ||
        held.stx_dev_minor != named.stx_dev_minor)
        return DAB_FAIL(DAB_IO, "%s: the open store was replaced", target->real_path);
    *inode = held.stx_ino;
    return DAB_OK;
}

/* LMDB syncs the pages, and then the meta page that names them. The second sync can be left to the
 * next transaction's first, but no more: neither its pages nor its meta pages have checksums, so a
 * meta page that overtook its pages would go unnoticed. Staging is never left unsynced, so that
 * recovery from a garbled meta page finds a whole commit under it. */
static int choose_syncs(MDB_env *env, dab_durability durability, const dab_lmdb_batch *batch) {
    const int result = mdb_env_set_flags(env, MDB_NOSYNC, durability == DAB_NO_SYNC);
    return result ? result
                  : mdb_env_set_flags(env, MDB_NOMETASYNC,
                                      durability == DAB_SYNC_LATER && batch->record);
}

static int transact_beside_readers(const dab_lmdb_target *target, const dab_lmdb_batch *batch,
                                   uint64_t oldest_txn) {
    const dab_lmdb_environment *const environment = target->writer->environment;
    const uint64_t newest_txn = target->snapshot->meta.txn;
    MDB_txn *pin = NULL;
    int result = choose_syncs(environment->env, target->handle->options.durability, batch);
    if (!result)
        result = mdb_reader_check(environment->env, NULL);
    if (!result && oldest_txn < newest_txn)
        result = dab_lmdb_pin(environment->env, environment->lock_file, oldest_txn, &pin);
    if (!result)
        result = transact(environment->env, newest_txn, batch);
    dab_lmdb_unpin(environment->lock_file, pin);
    return result;
}

/* LMDB reports a short write as EIO. One more write at the end finds out if room was the cause. */
static int cause_of_short_write(const dab_file *file) {
    static const uint8_t zeros[DAB_DISK_PAGE_BYTES];
    uint64_t end;
    if (dab_file_size(file, &end) != DAB_OK)
        return EIO;
    const ssize_t written = pwrite(file->descriptor, zeros, sizeof zeros, (off_t)end);
    if (written < 0)
        return dab_status_of_errno(errno) == DAB_NO_SPACE ? errno : EIO;
    return (size_t)written < sizeof zeros ? ENOSPC : EIO;
}

static dab_status failed_to_apply(const dab_lmdb_target *target, int result) {
    const dab_file *const file = &target->handle->file;
    if (result == EIO)
        result = cause_of_short_write(file);
    /* A full disk gets back what the failed transaction took. */
    if (dab_status_of_errno(result) == DAB_NO_SPACE)
        dab_file_give_back(file, target->snapshot->file_bytes);
    return dab_lmdb_failure(file->path, result);
}

/* A full map grows. A lock file that is out of step is started afresh: by opening it alone,
 * or if programs on a former file of that name still have it, by making a new one. */
static dab_status apply_until_it_fits(const dab_lmdb_target *target, const dab_lmdb_batch *batch,
                                      ino_t inode, uint64_t oldest_txn) {
    enum { RESTARTS = 2 };
    dab_lmdb_environment *const environment = target->writer->environment;
    const dab_file store = {target->real_path, target->handle->file.descriptor};
    const dab_lmdb_meta *const meta = &target->snapshot->meta;
    uint64_t growth_bytes = SPARE_MAP_BYTES + batch->page_count * (DAB_DISK_PAGE_BYTES * 9 / 8);
    for (int restarts = 0; restarts <= RESTARTS;) {
        DAB_TRY(dab_lmdb_environment_prepare(environment, &store, inode,
                                             meta->page_count * meta->page_bytes + growth_bytes));
        const int result = transact_beside_readers(target, batch, oldest_txn);
        if (result || batch->page_count > MAX_CACHED_PAGES)
            dab_lmdb_environment_close(environment);
        if (result == MDB_MAP_FULL)
            growth_bytes *= 2;
        else if (result != OUT_OF_STEP && result != MDB_MAP_RESIZED)
            return result ? failed_to_apply(target, result) : DAB_OK;
        else if (++restarts == RESTARTS)
            dab_lmdb_lockfile_remove(target->real_path);
    }
    return DAB_FAIL(DAB_BUSY, "%s: another LMDB program writes to it", target->handle->path);
}

/* Whoever created the file or renamed it into place may not have done this. */
static dab_status sync_name(const dab_lmdb_target *target) {
    if (!target->writer->name_is_durable)
        DAB_TRY(dab_file_sync_folder(target->real_path));
    target->writer->name_is_durable = true;
    return DAB_OK;
}

dab_status dab_lmdb_apply(const dab_lmdb_target *target, const dab_lmdb_batch *batch) {
    dab_lmdb_writer *const writer = target->writer;
    ino_t inode;
    uint64_t oldest_txn;
    uint64_t oldest_commit;
    if (target->snapshot->meta.txn == DAB_LMDB_MAX_TXN)
        return DAB_FAIL(DAB_LIMIT, "%s: too many commits; copy the store", target->handle->path);
    DAB_TRY(dab_lmdb_check_path(target, &inode));
    if (target->handle->options.durability != DAB_NO_SYNC)
        DAB_TRY(sync_name(target));
    DAB_TRY(dab_lmdb_oldest(target->handle, target->snapshot, &oldest_txn, &oldest_commit));
    if (!writer->environment)
        DAB_TRY(dab_lmdb_environment_acquire(target->real_path, &writer->environment));
    pthread_mutex_lock(&writer->environment->mutex);
    dab_size_guard guard;
    dab_size_guard_begin(&guard);
    const dab_status status = apply_until_it_fits(target, batch, inode, oldest_txn);
    dab_size_guard_end(&guard, status != DAB_OK);
    pthread_mutex_unlock(&writer->environment->mutex);
    return status;
}

dab_status dab_lmdb_sync(const dab_lmdb_target *target) {
    DAB_TRY(dab_file_sync(&target->handle->file));
    return sync_name(target);
}
