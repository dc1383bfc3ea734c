/* Stores in unusual places: an overlay file system, a folder that may not be read, a size limit. */
#include "concurrency/child.h"
#include "pages/io.h"

#include <dabdb/formats.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(surroundings, .timeout = 120);

static bool write_id_map(const char *path, unsigned id) {
    const int file = open(path, O_WRONLY);
    return file >= 0 && dprintf(file, "0 %u 1", id) > 0 && close(file) == 0;
}

/* In namespaces of the process's own. */
static bool mount_overlay(void) {
    const unsigned user = geteuid();
    const unsigned group = getegid();
    if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0)
        return false;
    const int file = open("/proc/self/setgroups", O_WRONLY);
    return file >= 0 && dprintf(file, "deny") > 0 && close(file) == 0 &&
           write_id_map("/proc/self/uid_map", user) && write_id_map("/proc/self/gid_map", group) &&
           mount("none", "merged", "overlay", 0, "lowerdir=lower,upperdir=upper,workdir=work") == 0;
}

static dab_status expect_step(dab_txn *txn, uint64_t step) {
    ledger found = {0};
    DAB_TRY(ledger_check(txn, &found));
    return found.step == step ? DAB_OK : DAB_FAIL(DAB_DAMAGED, "the reader is at another step");
}

static dab_status read_across_a_copy_up(const child *parent, const char *path) {
    const bool mounted = mount_overlay();
    tell(parent, mounted);
    if (!mounted)
        return DAB_OK;
    dab_store *reader;
    dab_store *writer;
    dab_txn *before;
    DAB_TRY(open_tight(path, DAB_OPEN_READ_ONLY, &reader));
    DAB_TRY(dab_begin(reader, DAB_READ, &before));
    DAB_TRY(open_tight(path, DAB_OPEN_EXISTING, &writer));
    if (chdir("/") != 0) /* so that the path no longer leads to the store */
        return DAB_IO;
    for (uint64_t step = 0; step <= LEDGER_BULK_PERIOD;) {
        dab_txn *after;
        DAB_TRY(ledger_commit(writer, &step));
        DAB_TRY(dab_begin(reader, DAB_READ, &after));
        DAB_TRY(expect_step(after, step));
        dab_abort(after);
    }
    return expect_step(before, 1);
}

Test(surroundings, a_reader_follows_a_store_that_an_overlay_copies_up) {
    const char *const folders[] = {"lower", "upper", "work", "merged"};
    SAME(chdir(scratch_path(".")), 0);
    for (size_t i = 0; i < 4; i++)
        SAME(mkdir(folders[i], 0700), 0);
    dab_store *const store = open_store("lower/store");
    commit_steps(store, 1);
    dab_close(store);
    child reader = start_child(read_across_a_copy_up, "merged/store");
    const bool mounted = await(&reader);
    join_child(&reader);
    chmod("work/work", 0700); /* for the scratch folder to go */
    if (!mounted)
        cr_skip_test("this user cannot mount an overlay here");
}

static dab_status open_durable(const char *path, dab_open_mode mode, dab_store **store) {
    dab_options options = test_options();
    options.mode = mode;
    options.durability = DAB_DURABLE;
    return dab_open(path, &options, store);
}

static dab_status create_as_a_plain_user(const child *parent, const char *path) {
    enum { NOBODY = 65534 };
    const bool plain_user = geteuid() != 0 || (setgid(NOBODY) == 0 && setuid(NOBODY) == 0);
    const bool ready = plain_user && access(scratch_path("."), W_OK) == 0;
    tell(parent, ready);
    if (!ready)
        return DAB_OK;
    dab_store *store;
    uint64_t step;
    DAB_TRY(open_durable(path, DAB_OPEN_NEW, &store));
    return ledger_commit(store, &step);
}

Test(surroundings, a_store_can_be_made_in_a_folder_that_may_not_be_read) {
    SAME(chmod(scratch_path("."), 0333), 0);
    child maker = start_child(create_as_a_plain_user, scratch_path("store"));
    const bool ready = await(&maker);
    join_child(&maker);
    SAME(chmod(scratch_path("."), 0700), 0);
    if (!ready)
        cr_skip_test("root cannot become a plain user who reaches the scratch folder");
    expect_verified(scratch_path("store"));
}

static int fail_to_sync(int descriptor) {
    (void)descriptor;
    errno = EIO;
    return -1;
}

Test(surroundings, a_creation_that_fails_late_leaves_no_store_or_says_that_it_does) {
    const char *const path = scratch_path("store");
    dab_io_table failing = dab_system_io;
    failing.sync_folder = fail_to_sync;
    dab_io = &failing;
    dab_store *store;
    REFUSED(open_durable(path, DAB_OPEN_NEW, &store), DAB_IO, "cannot sync its folder");
    SAME(access(path, F_OK), -1);
    REFUSED(open_durable(path, DAB_OPEN_OR_CREATE, &store), DAB_IO, "was created all the same");
    dab_io = &dab_system_io;
    expect_verified(path);
}

static dab_status write_past_the_limit(const child *parent, const char *path) {
    dab_options options = DAB_OPTIONS_INIT;
    struct rlimit limit;
    dab_store *store;
    uint64_t step;
    signal(SIGXFSZ, SIG_DFL);
    getrlimit(RLIMIT_FSIZE, &limit);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, limit.rlim_max});
    tell(parent, dab_open(path, &options, &store));
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){10000, limit.rlim_max});
    DAB_TRY(dab_open(path, &options, &store));
    tell(parent, ledger_commit(store, &step));
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    tell(parent, (uint64_t)sigismember(&blocked, SIGXFSZ));
    setrlimit(RLIMIT_FSIZE, &limit);
    return ledger_commit(store, &step);
}

Test(surroundings, a_size_limit_gives_a_status_and_leaves_the_signal_mask_alone) {
    child writer = start_child(write_past_the_limit, scratch_path("store"));
    SAME(await(&writer), DAB_NO_SPACE);
    SAME(await(&writer), DAB_NO_SPACE);
    SAME(await(&writer), false);
    join_child(&writer);
    expect_verified(scratch_path("store"));
}

static dab_status export_past_the_limit(const child *parent, const char *path) {
    dab_store *store;
    dab_txn *txn;
    dab_fid *fid;
    dab_sink *sink;
    DAB_TRY(open_tight(path, DAB_OPEN_READ_ONLY, &store));
    DAB_TRY(dab_begin(store, DAB_READ, &txn));
    DAB_TRY(dab_fid_open(txn, "bits", &fid));
    DAB_TRY(dab_sink_to_fd(open(scratch_path("export"), O_WRONLY | O_CREAT, 0600), "out", &sink));
    signal(SIGXFSZ, SIG_DFL);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, 100});
    tell(parent, dab_fid_export(fid, DAB_FORMAT_BITS, sink));
    return DAB_OK;
}

Test(surroundings, an_export_past_the_size_limit_gives_a_status_too) {
    dab_store *const store = open_store(scratch_path("store"));
    commit_steps(store, 1);
    dab_close(store);
    child exporter = start_child(export_past_the_limit, scratch_path("store"));
    SAME(await(&exporter), DAB_NO_SPACE);
    join_child(&exporter);
}
