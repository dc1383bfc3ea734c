#include "pages/lmdb/lockfile.h"

#include "base/error.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#if MDB_VERSION_MAJOR != 0 || MDB_VERSION_MINOR != 9
#error "dabdb knows the file layouts of LMDB 0.9"
#endif

enum {
    SLOT_BYTES = 64,
    SLOT_TXN = 0,
    SLOT_PROCESS = sizeof(size_t),
    /* A pin bears a process id that none has, since writers in two containers may have the same. */
    PIN_PROCESS = INT_MAX
};

typedef struct lock_name {
    char text[PATH_MAX + sizeof "-lock"];
} lock_name;

static void name_lock(const char *path, lock_name *name) {
    (void)snprintf(name->text, sizeof name->text, "%s-lock", path);
}

void dab_lmdb_copy_access(int descriptor, const struct stat *like) {
    const bool owned = fchown(descriptor, like->st_uid, like->st_gid) == 0 ||
                       fchown(descriptor, (uid_t)-1, like->st_gid) == 0;
    /* What the store's group may do is not for another group. */
    (void)fchmod(descriptor, like->st_mode & (owned ? 0777 : 0707));
}

dab_status dab_lmdb_lockfile_open(const char *path, const struct stat *like, int *descriptor) {
    lock_name name;
    name_lock(path, &name);
    *descriptor = open(name.text, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    if (*descriptor < 0 && errno == ENOENT) {
        *descriptor = open(name.text, O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_CREAT, 0600);
        if (*descriptor >= 0)
            dab_lmdb_copy_access(*descriptor, like);
    }
    return *descriptor < 0 ? DAB_FAIL_SYSTEM(errno, "%s: cannot open", name.text) : DAB_OK;
}

ino_t dab_lmdb_lockfile_inode(const char *path) {
    lock_name name;
    struct statx status;
    name_lock(path, &name);
    return statx(AT_FDCWD, name.text, 0, STATX_INO, &status) == 0 ? status.stx_ino : 0;
}

void dab_lmdb_lockfile_remove(const char *path) {
    lock_name name;
    name_lock(path, &name);
    (void)unlink(name.text);
}

/* LMDB takes a slot for dead unless the byte at its process id is locked. */
static int mark_alive(int descriptor, pid_t process, bool alive) {
    struct flock lock = {
        .l_type = alive ? F_WRLCK : F_UNLCK, .l_whence = SEEK_SET, .l_start = process, .l_len = 1};
    return fcntl(descriptor, F_SETLK, &lock) == 0 ? MDB_SUCCESS : errno;
}

static void describe_slot(uint64_t txn, pid_t process, uint8_t slot[SLOT_PROCESS + sizeof(pid_t)]) {
    const size_t number = (size_t)txn;
    memcpy(slot + SLOT_TXN, &number, sizeof number);
    memcpy(slot + SLOT_PROCESS, &process, sizeof process);
}

/* LMDB has no call to read at an older transaction. But its writers go by the number in each
 * reader's slot, so this finds the slot of a new reader and lowers that number. */
int dab_lmdb_pin(MDB_env *env, int descriptor, uint64_t oldest, MDB_txn **pin) {
    int result = mdb_txn_begin(env, NULL, MDB_RDONLY, pin);
    if (!result)
        result = mark_alive(descriptor, PIN_PROCESS, true);
    if (result)
        return result;
    uint8_t own[SLOT_PROCESS + sizeof(pid_t)];
    uint8_t slot[sizeof own];
    describe_slot(mdb_txn_id(*pin), getpid(), own);
    for (off_t at = 0; pread(descriptor, slot, sizeof slot, at) == sizeof slot; at += SLOT_BYTES) {
        if (memcmp(slot, own, sizeof own) != 0)
            continue;
        describe_slot(oldest, PIN_PROCESS, slot);
        const ssize_t written = pwrite(descriptor, slot, sizeof slot, at);
        return written == sizeof slot ? MDB_SUCCESS : written < 0 ? errno : EIO;
    }
    return MDB_VERSION_MISMATCH;
}

void dab_lmdb_unpin(int descriptor, MDB_txn *pin) {
    if (!pin)
        return;
    mdb_txn_abort(pin);
    (void)mark_alive(descriptor, getpid(), false);
    (void)mark_alive(descriptor, PIN_PROCESS, false);
}
