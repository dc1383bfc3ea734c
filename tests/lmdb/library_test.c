/* Our files as liblmdb and its tools see them, and theirs as we do. */
#include "fixture.h"

#include "base/bytes.h"
#include "pages/lmdb/entry.h"

#include <fcntl.h>
#include <lmdb.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(library, .timeout = 300);

static page_model model;

/* -1 if the tool is not installed. */
static int run_tool(const char *const *arguments) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int status = -1;
    if (posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    return status;
}

static bool open_env(const char *path, unsigned flags, MDB_env **env, MDB_txn **txn,
                     MDB_dbi *tree) {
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

Test(library, the_lmdb_tools_accept_a_store_and_their_copies_are_stores) {
    rng r = seeded(1);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 400);
    commit_churn(&model, pager, &r, 66, 400);
    const int status = run_tool((const char *[]){"mdb_stat", "-n", "-eff", path, NULL});
    if (status == -1) {
        dab_pager_close(pager);
        cr_skip_test("lmdb-utils is not installed");
    }
    SAME(status, 0);
    const char *const copies[] = {scratch_path("plain"), scratch_path("compact")};
    SAME(run_tool((const char *[]){"mdb_copy", "-n", path, copies[0], NULL}), 0);
    SAME(run_tool((const char *[]){"mdb_copy", "-n", "-c", path, copies[1], NULL}), 0);
    for (size_t i = 0; i < 2; i++) {
        static page_model changed;
        changed = model;
        page_model_verify(&model, copies[i]);
        dab_pager *const copy = open_lmdb(copies[i]);
        commit_churn(&changed, copy, &r, 66, 400);
        dab_pager_close(copy);
        page_model_verify(&changed, copies[i]);
    }
    dab_pager_close(pager);
}

/* A child that reads through liblmdb: it begins, stops itself, and checks once it is continued. */
static pid_t start_library_reader(const char *path) {
    const pid_t child = fork();
    if (!child) {
        MDB_env *env;
        MDB_txn *txn;
        MDB_dbi tree;
        _exit(!open_env(path, MDB_RDONLY, &env, &txn, &tree) || raise(SIGSTOP) ||
              !library_sees(txn, tree, &model));
    }
    int status;
    CHECK(waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status), "no reader");
    return child;
}

static int end_child(pid_t child, int signal_number) {
    int status;
    kill(child, signal_number);
    SAME(waitpid(child, &status, 0), child);
    return status;
}

Test(library, a_reader_that_uses_liblmdb_keeps_its_snapshot) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 300);
    const pid_t reader = start_library_reader(path);
    for (int round = 0; round < 6; round++)
        page_model_fill(&model, pager, 300);
    SAME(end_child(reader, SIGCONT), 0);
    dab_pager_close(pager);
    page_model_verify(&model, path);
}

Test(library, the_slot_of_a_killed_liblmdb_reader_is_cleared) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 20);
    const pid_t victim = start_library_reader(path);
    for (int round = 0; round < 30; round++) {
        /* Some program always has the lock file open, so that LMDB never starts it afresh. */
        const pid_t bystander = start_library_reader(path);
        if (!round)
            end_child(victim, SIGKILL);
        page_model_fill(&model, pager, 20);
        SAME(end_child(bystander, SIGCONT), 0);
    }
    CHECK(pages_in(path) < 200, "the file kept growing");
    dab_pager_close(pager);
}

static void put_with_library(const char *path, MDB_val key, MDB_val value) {
    MDB_env *env;
    MDB_txn *txn;
    MDB_dbi tree;
    CHECK(open_env(path, 0, &env, &txn, &tree), "cannot open %s", path);
    SAME(mdb_put(txn, tree, &key, &value, 0), 0);
    SAME(mdb_txn_commit(txn), 0);
    mdb_env_close(env);
}

static void ignore_fault(void *context, const dab_page_fault *fault) {
    (void)context, (void)fault;
}

static void expect_refused(const char *path, dab_status status) {
    const dab_options options = lmdb_options();
    dab_pager *pager;
    dab_pages *pages;
    EXPECT_STATUS(dab_pager_open(path, &options, (uint8_t[DAB_ROOT_BYTES]){0}, &pager), status);
    EXPECT_STATUS(dab_pages_inspect(path, &(dab_fault_sink){ignore_fault, NULL}, &pages), status);
}

Test(library, the_database_of_another_program_is_not_a_store) {
    put_with_library(scratch_path("other"), (MDB_val){3, "key"}, (MDB_val){5, "value"});
    expect_refused(scratch_path("other"), DAB_NOT_A_STORE);
}

Test(library, a_newer_format_is_refused_by_name) {
    enum { VERSION_OFFSET = 8 };
    const char *const path = scratch_path("store");
    dab_pager_close(open_lmdb(path));
    const dab_lmdb_key key = {DAB_LMDB_RECORD_SLOT, 2};
    uint8_t key_bytes[DAB_LMDB_KEY_BYTES];
    uint8_t value[DAB_LMDB_RECORD_BYTES];
    dab_lmdb_key_write(key, key_bytes);
    dab_lmdb_record_write(&(dab_lmdb_record){.commit = key.commit}, key.slot, value);
    dab_store32(value + VERSION_OFFSET, DAB_FORMAT_VERSION + 1);
    dab_lmdb_seal(key, value, sizeof value);
    put_with_library(path, (MDB_val){sizeof key_bytes, key_bytes}, (MDB_val){sizeof value, value});
    expect_refused(path, DAB_NEWER_FORMAT);
    char version[32];
    snprintf(version, sizeof version, "version %d", DAB_FORMAT_VERSION + 1);
    CHECK(strstr(dab_last_error(), version), "%s", dab_last_error());
}
