/* Each allocation fails in turn, also inside libc, expat and the shared liblmdb, which the linker
 * cannot redirect. libc keeps some of what it loads, so each try is a process of its own. */
#include "support/store.h"

#include <dabdb.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(libc_faults, .timeout = 300);

enum { NOT_REACHED = 100 };

static uint64_t calls;
static uint64_t first_failing = UINT64_MAX;
static bool lasting;

static bool lacks_memory(void) {
    if (first_failing == UINT64_MAX || calls++ < first_failing ||
        (calls > first_failing + 1 && !lasting))
        return false;
    errno = ENOMEM;
    return true;
}

// NOLINTBEGIN(*-reserved-identifier, readability-inconsistent-declaration-parameter-name):
// glibc fixes these names.
void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t bytes);
void *__libc_realloc(void *old, size_t bytes);

void *malloc(size_t bytes) {
    return lacks_memory() ? NULL : __libc_malloc(bytes);
}

void *calloc(size_t count, size_t bytes) {
    return lacks_memory() ? NULL : __libc_calloc(count, bytes);
}

void *realloc(void *old, size_t bytes) {
    return lacks_memory() ? NULL : __libc_realloc(old, bytes);
}
// NOLINTEND(*-reserved-identifier, readability-inconsistent-declaration-parameter-name)

typedef dab_status work_fn(dab_store *store);

static int try_in_a_child(work_fn *work, uint64_t spared) {
    const pid_t child = fork();
    if (!child) {
        dab_store *store;
        dab_status status = dab_open(scratch_path("store"), NULL, &store);
        first_failing = spared;
        if (status == DAB_OK)
            status = work(store);
        if (status != DAB_OK && status != DAB_NO_MEMORY)
            fprintf(stderr, "%s\n", dab_last_error());
        _exit(calls <= spared && status == DAB_OK ? NOT_REACHED : (int)status);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status), "a crash after %" PRIu64,
          spared);
    return WEXITSTATUS(status);
}

static void fail_in_turn(work_fn *work) {
    dab_store *store;
    dab_fid *fid;
    dab_options options = test_options();
    options.backend = DAB_BACKEND_LMDB;
    OK(dab_open(scratch_path("store"), &options, &store));
    dab_txn *const txn = begin_write(store);
    OK(dab_fid_create(txn, "ids", 1000, &fid));
    OK(dab_commit(txn));
    dab_close(store);
    uint64_t errors = 0;
    for (int kind = 0; kind < 2; kind++) {
        lasting = kind;
        for (uint64_t spared = 0;; spared++) {
            const int status = try_in_a_child(work, spared);
            if (status == NOT_REACHED)
                break;
            CHECK(status == DAB_OK || status == DAB_NO_MEMORY, "\"%s\" after %" PRIu64,
                  dab_status_text(status), spared);
            errors += status == DAB_NO_MEMORY;
        }
    }
    CHECK(errors > 10, "only %" PRIu64 " tries failed", errors);
}

static dab_status import_latin_2(dab_store *store) {
    static const char xml[] = "<?xml version='1.0' encoding='ISO-8859-2'?><a><b>\xb1</b></a>";
    dab_txn *txn = NULL;
    dab_source *source = NULL;
    dab_tree *tree;
    dab_status status = dab_begin(store, DAB_WRITE, &txn);
    if (status == DAB_OK)
        status = dab_source_from_memory(xml, sizeof xml - 1, NULL, &source);
    if (status == DAB_OK)
        status = dab_tree_import(txn, "tree", source, DAB_TREE_XML, NULL, &tree);
    dab_source_close(source);
    dab_abort(txn);
    return status;
}

Test(libc_faults, importing_xml_through_a_converter) {
    fail_in_turn(import_latin_2);
}

static dab_status copy(dab_store *store) {
    dab_options options = test_options();
    options.backend = DAB_BACKEND_LMDB;
    unlink(scratch_path("copy"));
    return dab_copy(store, scratch_path("copy"), &options, NULL, NULL);
}

Test(libc_faults, copying_an_lmdb_store) {
    fail_in_turn(copy);
}
