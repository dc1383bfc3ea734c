/* LMDB's lock file, which our writers share with LMDB's own tools. */
#include "fixture.h"
#include "liblmdb.h"

#include "support/shell.h"
#include "support/store.h"
#include "support/users.h"

#include <sched.h>
#include <signal.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(lockfile, .timeout = 300);

static page_model model;

static bool commits_in_a_child(const char *path) {
    const pid_t child = fork();
    if (!child) {
        const dab_options options = lmdb_options();
        dab_pager *pager;
        dab_pages *pages;
        uint8_t *payload;
        _exit(dab_pager_open(path, &options, (uint8_t[DAB_ROOT_BYTES]){0}, &pager) ||
              dab_pages_begin(pager, true, &pages) ||
              dab_pages_create(pages, MODEL_PAGES + pages->seen_count, &payload) ||
              dab_pages_commit(pages));
    }
    int status;
    return waitpid(child, &status, 0) == child && status == 0;
}

Test(lockfile, a_lost_or_stale_lock_file_stops_no_writer) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    page_model_fill(&model, pager, 5);
    SAME(unlink(scratch_path("store-lock")), 0);
    CHECK(commits_in_a_child(path), "with the lock file deleted");
    page_model_fill(&model, pager, 5);
    SAME(link(path, scratch_path("second")), 0);
    CHECK(commits_in_a_child(scratch_path("second")), "through another lock file");
    page_model_fill(&model, pager, 5);
    SAME(pager_usage(pager).commit_id, 6);
    SAME(unlink(path), 0);
    CHECK(commits_in_a_child(path), "with the lock file of a former store in use");
    dab_pager_close(pager);
    page_model_verify(&model, scratch_path("second"));
}

Test(lockfile, a_full_disk_leaves_no_room_for_one_and_raises_no_signal) {
    if (run_shell("mkdir disk && unshare -rm mount -t tmpfs none disk").status != 0)
        cr_skip_test("this user cannot mount a file system");
    const shell_result result =
        run_shell("unshare -rm bash -e <<'END'\n"
                  "mount -t tmpfs -o size=1m none disk\n"
                  "dabdb create store --backend lmdb && dabdb new store ids --length 9\n"
                  "dabdb copy store disk/store\n"
                  "cat /dev/zero > disk/filler 2> /dev/null || true\n"
                  "dabdb set disk/store ids 1 2>&1 || echo status $?\n"
                  "truncate -s 8192 disk/store-lock\n" /* as a tool leaves it: sparse */
                  "dabdb set disk/store ids 1 2>&1 || echo status $?\n"
                  "rm disk/filler && dabdb set disk/store ids 2 && dabdb export disk/store ids\n"
                  "END");
    CHECK(text_matches("...No space left on device...\nstatus 1\n"
                       "...No space left on device...\nstatus 1\n2\n",
                       result.output),
          "%s%s", result.output, result.errors);
}

static void refill(dab_pager *pager) {
    for (int round = 0; round < 4; round++)
        page_model_fill(&model, pager, 100);
}

Test(lockfile, readers_that_use_liblmdb_are_safe_on_both_sides_of_a_compaction) {
    const char *const path = scratch_path("store");
    dab_pager *const pager = open_lmdb(path);
    dab_pager *const other = open_lmdb(path);
    refill(other);
    const pid_t before = start_library_reader(path, &model);
    struct stat first;
    struct stat last;
    SAME(stat(scratch_path("store-lock"), &first), 0);
    OK(dab_pager_shrink(pager));
    const pid_t after = start_library_reader(path, &model);
    refill(pager);
    SAME(end_child(before, SIGCONT), 0);
    refill(other);
    SAME(end_child(after, SIGCONT), 0);
    SAME(stat(scratch_path("store-lock"), &last), 0);
    SAME(last.st_ino, first.st_ino);
    dab_pager_close(other);
    dab_pager_close(pager);
    page_model_verify(&model, path);
}

/* A file that is mounted on cannot be renamed over, so compaction fails at its very last step. */
Test(lockfile, a_reader_that_uses_liblmdb_is_safe_after_a_compaction_has_failed) {
    const char *const path = scratch_path("store");
    dab_pager_close(open_lmdb(path));
    if (unshare(CLONE_NEWNS) != 0 || mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL) != 0 ||
        mount(path, path, NULL, MS_BIND, NULL) != 0)
        cr_skip_test("this user cannot mount a file");
    dab_pager *const pager = open_lmdb(path);
    refill(pager);
    const pid_t reader = start_library_reader(path, &model);
    REFUSED(dab_pager_shrink(pager), DAB_IO, "cannot replace");
    refill(pager);
    SAME(end_child(reader, SIGCONT), 0);
    dab_pager_close(pager);
    SAME(umount(path), 0);
}

static dab_status drop_a_page(dab_pager *pager) {
    dab_pages *const pages = pager_begin(pager, true);
    OK(dab_pages_drop(pages, pages->seen_count - 1));
    return dab_pages_commit(pages);
}

Test(lockfile, the_owner_replaces_one_that_root_has_made_once_it_is_unused) {
    const char *const path = scratch_path("store");
    dab_pager *pager = open_lmdb(path);
    page_model_fill(&model, pager, 5);
    dab_pager_close(pager);
    give_to_owner(scratch_path("."));
    give_to_owner(path);
    SAME(unlink(scratch_path("store-lock")), 0);
    const pid_t tool = start_library_reader(path, &model);
    act_as(OWNER, OWNERS_GROUP);
    pager = open_lmdb(path);
    REFUSED(drop_a_page(pager), DAB_IO, "may not write to the lock file");
    dab_pager_close(pager);
    act_as_root();
    SAME(end_child(tool, SIGCONT), 0);

    if (run_shell("test $(readlink /proc/self/ns/pid) = 'pid:[4026531836]'").status != 0)
        cr_skip_test("a container hides who else uses a lock file");
    act_as(OWNER, OWNERS_GROUP);
    pager = open_lmdb(path);
    OK(drop_a_page(pager));
    dab_pager_close(pager);
    act_as_root();
}
