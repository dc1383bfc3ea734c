/* Each refusal has its own status and message, and changes nothing. */
#include "store/object.h"
#include "support/store.h"

#include <dabdb.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(refusals, .timeout = 120);

/* A store with the FID "ids" of length 10, and the blob "note". */
static dab_store *small_store(const char *path) {
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    OK(dab_fid_create(txn, "ids", 10, &fid));
    OK(dab_blob_put(txn, "note", "text", 4));
    OK(dab_commit(txn));
    return store;
}

static bool append_name(void *context, const char *name, dab_kind kind) {
    char *const text = context;
    snprintf(text + strlen(text), 64, "%.40s:%s ", name, dab_kind_name(kind));
    return strlen(text) < 128;
}

static void expect_unchanged(dab_store *store, const char *path) {
    char names[256] = "";
    OK(dab_list(begin_read(store), NULL, append_name, names));
    CHECK(strcmp(names, "ids:fid note:blob ") == 0, "the store has %s", names);
    dab_close(store);
    expect_verified(path);
}

Test(refusals, of_names) {
    const char *const path = scratch_path("store");
    dab_store *const store = small_store(path);
    dab_txn *const txn = begin_write(store);
    char long_name[DAB_MAX_NAME_BYTES + 2] = "";
    char names[256] = "";
    dab_fid *fid;
    dab_kind kind;
    memset(long_name, 'x', DAB_MAX_NAME_BYTES + 1);
    REFUSED(dab_fid_open(txn, "id", &fid), DAB_NOT_FOUND, "no object is named \"id\"");
    REFUSED(dab_kind_of(txn, "idsx", &kind), DAB_NOT_FOUND, "\"idsx\"");
    REFUSED(dab_drop(txn, "z"), DAB_NOT_FOUND, "\"z\"");
    REFUSED(dab_rename(txn, "a", "b"), DAB_NOT_FOUND, "\"a\"");
    REFUSED(dab_rename(txn, "ids", "note"), DAB_EXISTS, "\"note\" already exists");
    REFUSED(dab_rename(txn, "ids", "ids"), DAB_EXISTS, "\"ids\" already exists");
    REFUSED(dab_fid_create(txn, "note", 1, &fid), DAB_EXISTS, "\"note\" already exists");
    REFUSED(dab_fid_open(txn, "note", &fid), DAB_WRONG_KIND, "\"note\" is a blob, not a fid");
    REFUSED(dab_fid_create(txn, "", 1, &fid), DAB_INVALID, "empty");
    REFUSED(dab_rename(txn, "ids", NULL), DAB_INVALID, "NULL");
    REFUSED(dab_fid_create(txn, long_name, 1, &fid), DAB_LIMIT, "longer than 255 bytes");
    OK(dab_list(txn, long_name, append_name, names));
    SAME(strlen(names), 0);
    OK(dab_rename(txn, "ids", long_name + 1));
    OK(dab_rename(txn, long_name + 1, "ids"));
    OK(dab_commit(txn));
    expect_unchanged(store, path);
}

Test(refusals, of_changes_without_the_right_to_write) {
    const char *const path = scratch_path("store");
    dab_options options = test_options();
    dab_store *store = small_store(path);
    dab_txn *txn = begin_read(store);
    dab_fid *fid;
    REFUSED(dab_fid_create(txn, "new", 1, &fid), DAB_READ_ONLY, "read transaction");
    REFUSED(dab_drop(txn, "ids"), DAB_READ_ONLY, "read transaction");
    REFUSED(dab_rename(txn, "ids", "new"), DAB_READ_ONLY, "read transaction");
    OK(dab_commit(txn));
    dab_close(store);
    options.mode = DAB_OPEN_READ_ONLY;
    OK(dab_open(path, &options, &store));
    REFUSED(dab_begin(store, DAB_WRITE, &txn), DAB_READ_ONLY, "opened read-only");
    REFUSED(dab_compact(store, NULL, NULL), DAB_READ_ONLY, "opened read-only");
    expect_unchanged(store, path);
}

Test(refusals, of_missing_arguments_and_unset_sizes) {
    const char *const path = scratch_path("store");
    dab_store *const store = small_store(path);
    dab_store *other;
    dab_txn *txn;
    REFUSED(dab_open(NULL, NULL, &other), DAB_INVALID, "path is NULL");
    REFUSED(dab_open("", NULL, &other), DAB_INVALID, "empty");
    REFUSED(dab_open(path, NULL, NULL), DAB_INVALID, "store is NULL");
    REFUSED(dab_begin(NULL, DAB_READ, &txn), DAB_INVALID, "store is NULL");
    REFUSED(dab_begin(store, (dab_txn_mode)2, &txn), DAB_INVALID, "mode");
    REFUSED(dab_commit(NULL), DAB_INVALID, "NULL");
    REFUSED(dab_drop(NULL, "ids"), DAB_INVALID, "NULL");
    REFUSED(dab_copy(store, NULL, NULL, NULL, NULL), DAB_INVALID, "path is NULL");
    dab_abort(NULL);
    dab_close(NULL);
    txn = begin_read(store);
    REFUSED(dab_list(txn, "", NULL, NULL), DAB_INVALID, "visit is NULL");
    REFUSED(dab_kind_of(txn, "ids", NULL), DAB_INVALID, "kind is NULL");
    REFUSED(dab_store_stat(txn, &(dab_store_info){0}), DAB_INVALID, "sizeof");
    REFUSED(dab_object_stat(txn, "ids", &(dab_object_info){0}), DAB_INVALID, "sizeof");
    expect_unchanged(store, path);
}

Test(refusals, of_options_before_any_file_is_made) {
    const char *const path = scratch_path("store");
    const uint32_t size = sizeof(dab_options);
    const struct {
        dab_options options;
        const char *text;
    } cases[] = {{{.size = 0}, "DAB_OPTIONS_INIT"},
                 {{.size = UINT32_MAX}, "DAB_OPTIONS_INIT"},
                 {{size, .mode = (dab_open_mode)4}, "mode"},
                 {{size, .backend = (dab_backend)2}, "backend"},
                 {{size, .durability = (dab_durability)99}, "durability"},
                 {{size, .lock_wait = (dab_lock_wait)3}, "lock_wait"},
                 {{size, .block_bytes = DAB_MIN_BLOCK_BYTES - 1}, "block size"},
                 {{size, .block_bytes = DAB_MAX_BLOCK_BYTES + 1}, "block size"}};
    dab_store *store;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        REFUSED(dab_open(path, &cases[i].options, &store), DAB_INVALID, cases[i].text);
    CHECK(access(path, F_OK) != 0, "a file was made");
}

Test(refusals, of_a_later_release_s_options_only_if_they_are_set) {
    const char *const path = scratch_path("store");
    struct {
        dab_options known;
        uint32_t later;
    } options = {test_options(), 1};
    dab_store *store;
    options.known.size = sizeof options;
    options.known.block_bytes = 512;
    REFUSED(dab_open(path, &options.known, &store), DAB_INVALID, "does not know");
    options.later = 0;
    OK(dab_open(path, &options.known, &store));
    reopen_store(&store, path);
    const dab_store_info info = store_info(begin_read(store));
    SAME(info.block_bytes, 512);
    SAME(info.backend, options.known.backend);
    dab_close(store);
}

Test(refusals, of_files) {
    const char *const path = scratch_path("text");
    dab_options options = test_options();
    dab_store *store;
    options.mode = DAB_OPEN_EXISTING;
    REFUSED(dab_open(path, &options, &store), DAB_NO_STORE, path);
    FILE *const file = fopen(path, "w");
    CHECK(file && fputs("1,2,3\n", file) >= 0 && fclose(file) == 0, "cannot write %s", path);
    REFUSED(dab_open(path, NULL, &store), DAB_NOT_A_STORE, path);
    options.mode = DAB_OPEN_NEW;
    REFUSED(dab_open(path, &options, &store), DAB_EXISTS, path);
    SAME(file_size(path), 6);
}

Test(refusals, of_everything_in_a_poisoned_transaction) {
    const char *const path = scratch_path("store");
    dab_store *const store = small_store(path);
    dab_txn *const txn = begin_write(store);
    dab_fid *fid;
    OK(dab_drop(txn, "note"));
    OK(dab_fid_open(txn, "ids", &fid));
    EXPECT_STATUS(dab_txn_guard(txn, DAB_NO_SPACE), DAB_NO_SPACE);
    OK(dab_txn_guard(txn, DAB_OK));
    REFUSED(dab_fid_set(fid, 1, true), DAB_POISONED, "no space left");
    REFUSED(dab_fid_open(txn, "ids", &fid), DAB_POISONED, "no space left");
    REFUSED(dab_commit(txn), DAB_POISONED, "no space left");
    OK(dab_commit(begin_write(store)));
    expect_unchanged(store, path);
}

Test(refusals, of_a_forked_child_s_commit) {
    const char *const path = scratch_path("store");
    dab_store *const store = small_store(path);
    dab_txn *txn = begin_write(store);
    int status;
    OK(dab_drop(txn, "note"));
    const pid_t child = fork();
    if (!child) {
        const bool refused = dab_drop(txn, "ids") == DAB_FORKED && dab_commit(txn) == DAB_FORKED &&
                             dab_begin(store, DAB_READ, &txn) == DAB_FORKED;
        dab_close(store);
        _exit(!refused);
    }
    CHECK(waitpid(child, &status, 0) == child && status == 0, "the child ended with %d", status);
    dab_abort(txn);
    expect_unchanged(store, path);
}

Test(refusals, not_of_the_shorter_options_of_the_first_release) {
    dab_options options = test_options();
    options.size = 32;
    void *const shorter = malloc(options.size);
    memcpy(shorter, &options, options.size);
    dab_store *store;
    OK(dab_open(scratch_path("store"), shorter, &store));
    dab_close(store);
    free(shorter);
}
