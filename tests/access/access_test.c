/* Who may use a store after it is compacted, and who may use a copy of it. The kernel is the judge:
 * each test asks it what each kind of user could do. */
#include "support/store.h"
#include "support/users.h"

#include <dabdb.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static const char ACL[] = "system.posix_acl_access";
static const char DEFAULT_ACL[] = "system.posix_acl_default";

static const char *path;

static void make_store(void) {
    dab_fid *fid;
    path = scratch_path("store");
    umask(022);
    SAME(chmod(scratch_path("."), 0777), 0);
    dab_store *const store = open_store(path);
    dab_txn *const txn = begin_write(store);
    OK(dab_fid_create(txn, "ids", 100, &fid));
    OK(dab_commit(txn));
    dab_close(store);
    unlink(scratch_path("store-lock"));
}

TestSuite(access, .timeout = 300);

typedef struct rights {
    mode_t mode;
    int of_stranger; /* by an ACL; -1 for none */
    int of_group;    /* likewise, under the mask that `mode` has */
} rights;

static void set_acl(const char *file, const char *name, rights given) {
    const uint32_t none = (uint32_t)ACL_UNDEFINED_ID;
    const struct {
        struct posix_acl_xattr_header header;
        struct posix_acl_xattr_entry entries[5];
    } acl = {{POSIX_ACL_XATTR_VERSION},
             {{ACL_USER_OBJ, given.mode >> 6, none},
              {ACL_USER, given.of_stranger, STRANGER},
              {ACL_GROUP_OBJ, given.of_group, none},
              {ACL_MASK, given.mode >> 3 & 7, none},
              {ACL_OTHER, given.mode & 7, none}}};
    if (setxattr(file, name, &acl, sizeof acl, 0) != 0)
        cr_skip_test("the file system has no ACLs");
}

static void set_rights(rights given) {
    give_to_owner(path);
    removexattr(path, ACL);
    SAME(chmod(path, given.mode), 0);
    if (given.of_stranger >= 0)
        set_acl(path, ACL, given);
}

/* Two bits for each kind of user but the owner: whether it may read, and write. */
static unsigned who_may_use(const char *file) {
    static const uid_t users[] = {COLLEAGUE, STRANGER};
    static const gid_t groups[] = {OWNERS_GROUP, OTHER_GROUP, 0};
    unsigned bits = 0;
    for (size_t i = 0; i < 6; i++) {
        act_as(users[i % 2], groups[i / 2]);
        bits = bits << 2 | (eaccess(file, R_OK) == 0) << 1 | (eaccess(file, W_OK) == 0);
        act_as_root();
    }
    return bits;
}

static const rights CASES[] = {{0600, -1},   {0640, -1},   {0604, -1},  {0666, -1},
                               {0660, 6, 0}, {0644, 0, 4}, {0624, 0, 2}};
enum { CASE_COUNT = sizeof CASES / sizeof *CASES };

static dab_status compact(void) {
    dab_store *const store = open_store(path);
    const dab_status status = dab_compact(store, NULL, NULL);
    dab_close(store);
    return status;
}

Test(access, compaction_keeps_the_owner_the_rights_and_the_attributes) {
    make_store();
    if (setxattr(path, "user.origin", "census", 6, 0) != 0)
        cr_skip_test("the file system has no extended attributes");
    set_acl(scratch_path("."), DEFAULT_ACL, (rights){0666, 6, 6});
    for (size_t i = 0; i < CASE_COUNT; i++) {
        set_rights(CASES[i]);
        const unsigned before = who_may_use(path);
        OK(compact());
        SAME(who_may_use(path), before);
        struct stat status;
        char origin[8] = "";
        SAME(stat(path, &status), 0);
        SAME(status.st_mode & ALLPERMS, CASES[i].mode);
        SAME(status.st_uid, OWNER);
        SAME(status.st_gid, OWNERS_GROUP);
        SAME(getxattr(path, "user.origin", origin, sizeof origin), 6);
        CHECK(strcmp(origin, "census") == 0, "the attribute is now %s", origin);
    }
}

Test(access, a_colleague_never_becomes_the_owner_by_compacting) {
    make_store();
    set_rights((rights){0660, -1});
    const uint64_t bytes = file_size(path);
    act_as(COLLEAGUE, OWNERS_GROUP);
    if (test_options().backend == DAB_BACKEND_LMDB) {
        REFUSED(compact(), DAB_LIMIT, "same owner");
        SAME(file_size(path), bytes);
    } else {
        OK(compact());
    }
    act_as_root();
    struct stat status;
    SAME(stat(path, &status), 0);
    SAME(status.st_uid, OWNER);
}

Test(access, whoever_an_acl_lets_write_can_do_so_after_the_owner) {
    make_store();
    set_rights((rights){0660, 6, 0});
    for (int turn = 0; turn < 2; turn++) {
        dab_fid *fid;
        act_as(turn ? STRANGER : OWNER, turn ? OTHER_GROUP : OWNERS_GROUP);
        dab_store *const store = open_store(path);
        dab_txn *const txn = begin_write(store);
        OK(dab_fid_create(txn, turn ? "second" : "first", 1, &fid));
        OK(dab_commit(txn));
        dab_close(store);
        act_as_root();
        SAME(chmod(scratch_path("."), 0755), 0);
    }
}

static void make_copy(bool by_recovery, dab_maintenance_fn *progress, void *context) {
    const char *const copy = scratch_path("copy");
    unlink(copy);
    if (by_recovery) {
        OK(dab_recover(path, copy, NULL, NULL));
        return;
    }
    dab_store *const store = open_store(path);
    OK(dab_copy(store, copy, NULL, progress, context));
    dab_close(store);
}

/* The owner makes them, from within the store's group and from outside it. */
Test(access, a_copy_is_never_more_open_than_its_source) {
    make_store();
    for (size_t i = 0; i < 8 * CASE_COUNT; i++) {
        const rights given = CASES[i % CASE_COUNT];
        const size_t variant = i / CASE_COUNT;
        if (variant == 4)
            set_acl(scratch_path("."), DEFAULT_ACL, (rights){0777, 7, 7});
        set_rights(given);
        act_as(OWNER, variant & 1 ? OTHER_GROUP : OWNERS_GROUP);
        make_copy(variant & 2, NULL, NULL);
        act_as_root();
        const unsigned of_source = who_may_use(path);
        const unsigned of_copy = who_may_use(scratch_path("copy"));
        CHECK(!(of_copy & ~of_source), "case %zu: %#x became %#x", i, of_source, of_copy);
        if (variant == 4)
            SAME(of_copy, of_source);
    }
}

static bool count_reachable_drafts(void *count, uint64_t done, uint64_t total) {
    (void)done, (void)total;
    glob_t drafts;
    SAME(glob(scratch_path(".dabdb-new-*"), 0, NULL, &drafts), 0);
    for (size_t i = 0; i < drafts.gl_pathc; i++) {
        struct stat status;
        SAME(stat(drafts.gl_pathv[i], &status), 0);
        *(int *)count += (status.st_mode & (S_IRWXG | S_IRWXO)) != 0;
    }
    globfree(&drafts);
    return true;
}

Test(access, nobody_else_can_open_a_copy_before_it_is_done) {
    make_store();
    int reachable = 0;
    make_copy(false, count_reachable_drafts, &reachable);
    SAME(reachable, 0);
    struct stat status;
    SAME(stat(scratch_path("copy"), &status), 0);
    SAME(status.st_mode & ALLPERMS, 0644);
}
