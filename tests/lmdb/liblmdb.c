#include "liblmdb.h"

#include "base/bytes.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

bool open_env(const char *path, unsigned flags, MDB_env **env, MDB_txn **txn, MDB_dbi *tree) {
    return !mdb_env_create(env) && !mdb_env_set_mapsize(*env, 256 << 20) &&
           !mdb_env_open(*env, path, flags | MDB_NOSUBDIR | MDB_NOSYNC, 0600) &&
           !mdb_txn_begin(*env, NULL, flags, txn) && !mdb_dbi_open(*txn, NULL, 0, tree);
}

/* Whether liblmdb finds exactly the model's pages, under the keys that the format states. */
static bool library_sees(MDB_txn *txn, MDB_dbi tree, const page_model *expected) {
    MDB_cursor *cursor;
    MDB_val key;
    MDB_val value;
    bool same = !mdb_cursor_open(txn, tree, &cursor) &&
                !mdb_cursor_get(cursor, &key, &value, MDB_FIRST) &&
                !mdb_cursor_get(cursor, &key, &value, MDB_NEXT);
    for (uint32_t number = 0; same && number < MODEL_PAGES; number++)
        same = !expected->versions[number] ||
               (!mdb_cursor_get(cursor, &key, &value, MDB_NEXT) && key.mv_size == 12 &&
                __builtin_bswap32(dab_load32(key.mv_data)) == number + 2 && value.mv_size == 4080 &&
                page_model_is_painted(value.mv_data, number, expected->versions[number]));
    same = same && mdb_cursor_get(cursor, &key, &value, MDB_NEXT) == MDB_NOTFOUND;
    mdb_cursor_close(cursor);
    return same;
}

pid_t start_library_reader(const char *path, const page_model *model) {
    const pid_t child = fork();
    if (!child) {
        MDB_env *env;
        MDB_txn *txn;
        MDB_dbi tree;
        _exit(!open_env(path, MDB_RDONLY, &env, &txn, &tree) || raise(SIGSTOP) ||
              !library_sees(txn, tree, model));
    }
    int status;
    CHECK(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status), "no reader");
    return child;
}

int end_child(pid_t child, int signal_number) {
    int status;
    kill(child, signal_number);
    SAME(waitpid(child, &status, 0), child);
    return status;
}

void put_with_library(const char *path, MDB_val key, MDB_val value) {
    MDB_env *env;
    MDB_txn *txn;
    MDB_dbi tree;
    CHECK(open_env(path, 0, &env, &txn, &tree), "cannot open %s", path);
    SAME(mdb_put(txn, tree, &key, &value, 0), 0);
    SAME(mdb_txn_commit(txn), 0);
    mdb_env_close(env);
}
