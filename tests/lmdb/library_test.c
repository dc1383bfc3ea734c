/* Our files as liblmdb and its tools see them, and theirs as we do. */
#include "fixture.h"
#include "liblmdb.h"

#include "pages/lmdb/entry.h"

#include <fcntl.h>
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

Test(library, a_reader_that_uses_liblmdb_keeps_its_snapshot) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 300);
    const pid_t reader = start_library_reader(path, &model);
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
    const pid_t victim = start_library_reader(path, &model);
    for (int round = 0; round < 30; round++) {
        /* Some program always has the lock file open, so that LMDB never starts it afresh. */
        const pid_t bystander = start_library_reader(path, &model);
        if (!round)
            end_child(victim, SIGKILL);
        page_model_fill(&model, pager, 20);
        SAME(end_child(bystander, SIGCONT), 0);
    }
    CHECK(pages_in(path) < 200, "the file kept growing");
    dab_pager_close(pager);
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
    const char *const path = scratch_path("store");
    dab_pager_close(open_lmdb(path));
    const dab_lmdb_key key = {DAB_LMDB_RECORD_SLOT, 2};
    uint8_t key_bytes[DAB_LMDB_KEY_BYTES];
    uint8_t value[DAB_LMDB_RECORD_BYTES];
    dab_lmdb_key_write(key, key_bytes);
    dab_lmdb_record_write(&(dab_lmdb_record){DAB_FORMAT_VERSION + 1, key.commit}, key.slot, value);
    put_with_library(path, (MDB_val){sizeof key_bytes, key_bytes}, (MDB_val){sizeof value, value});
    expect_refused(path, DAB_NEWER_FORMAT);
    char version[32];
    snprintf(version, sizeof version, "version %d", DAB_FORMAT_VERSION + 1);
    CHECK(strstr(dab_last_error(), version), "%s", dab_last_error());
}

/* The sizes at which a new file's tree gains a leaf, and a level. */
Test(library, liblmdb_reads_and_changes_a_compacted_file_of_any_size) {
    static const uint32_t sizes[] = {0, 1, 128, 129, 258, 259, 1400};
    rng r = seeded(2);
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        dab_pages *const pages = pager_begin(pager, true);
        for (uint32_t number = sizes[i]; number < MODEL_PAGES; number++)
            page_model_drop(&model, pages, number);
        OK(dab_pages_commit(pages));
        page_model_fill(&model, pager, sizes[i]);
        OK(dab_pager_shrink(pager));
        SAME(pager_usage(pager).live_bytes, pager_usage(pager).file_bytes);
        page_model_verify(&model, path);
        SAME(end_child(start_library_reader(path, &model), SIGCONT), 0);
        commit_churn(&model, pager, &r, 50, MODEL_PAGES);
        page_model_verify(&model, path);
    }
    dab_pager_close(pager);
}

Test(library, liblmdb_takes_apart_a_compacted_tree_of_three_levels) {
    enum { PAGES = 130 * 185 - 1 };
    const char *const path = scratch_path("store");
    dab_options options = lmdb_options();
    options.write_budget_mib = 16;
    dab_pager *const pager = pager_open(path, options);
    dab_pages *pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < PAGES; number++) {
        uint8_t *payload;
        OK(dab_pages_create(pages, number, &payload));
        OK(dab_pages_offload(pages));
    }
    OK(dab_pages_commit(pages));
    OK(dab_pager_shrink(pager));
    SAME(pages_in(path), 2 + (PAGES + 1) + 186 + 2 + 1);
    pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < PAGES; number++)
        OK(dab_pages_drop(pages, number));
    OK(dab_pages_commit(pages));
    dab_pager_close(pager);
    page_model_verify(&model, path);
}

static void make_first_format(const char *path, uint64_t commit) {
    for (uint32_t slot = 0; slot < DAB_LMDB_FIRST_PAGE_SLOT; slot++) {
        uint8_t key[DAB_LMDB_KEY_BYTES];
        uint8_t value[DAB_LMDB_VALUE_BYTES];
        dab_lmdb_key_write((dab_lmdb_key){slot, commit}, key);
        dab_lmdb_record_write(&(dab_lmdb_record){DAB_FIRST_FORMAT_VERSION, commit}, slot, value);
        put_with_library(path, (MDB_val){sizeof key, key},
                         (MDB_val){dab_lmdb_value_bytes(slot), value});
    }
}

Test(library, only_a_commit_that_changes_something_raises_the_format) {
    static page_model abandoned;
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    SAME(pager_usage(pager).format_version, DAB_FORMAT_VERSION);
    make_first_format(path, 1);
    dab_pages *const pages = pager_begin(pager, true);
    for (uint32_t number = 0; number < 200; number++)
        page_model_put(&abandoned, pages, number);
    dab_pages_abort(pages);
    OK(dab_pages_commit(pager_begin(pager, true)));
    OK(dab_pager_sync(pager));
    OK(dab_pager_shrink(pager));
    page_model_verify(&model, path);
    SAME(pager_usage(pager).format_version, DAB_FIRST_FORMAT_VERSION);
    page_model_fill(&model, pager, 1);
    SAME(pager_usage(pager).format_version, DAB_FORMAT_VERSION);
    dab_pager_close(pager);
}
