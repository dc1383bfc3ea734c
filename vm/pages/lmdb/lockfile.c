#include "pages/lmdb/lockfile.h"

#include "base/error.h"
#include "base/word.h"
#include "pages/access.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#if MDB_VERSION_MAJOR != 0 || MDB_VERSION_MINOR != 9
#error "dabdb knows the file layouts of LMDB 0.9"
#endif

enum {
    LOCK_FILE_BYTES = 8192, /* with the 126 slots that LMDB gives a new one */
    SLOT_BYTES = 64,
    SLOT_TXN = 0,
    SLOT_PROCESS = sizeof(size_t),
    /* A pin bears a process id that none has, since writers in two containers may have the same. */
    PIN_PROCESS = INT_MAX
};

/* The inode of the first pid namespace, which Linux fixes. */
#define FIRST_PID_NAMESPACE UINT64_C(0xEFFFFFFC)

typedef struct lock_name {
    char text[PATH_MAX + sizeof "-lock"];
} lock_name;

static void name_lock(const char *path, lock_name *name) {
    (void)snprintf(name->text, sizeof name->text, "%s-lock", path);
}

/* Each program that uses a lock file holds a lock on it. The kernel's list shows them to a user who
 * cannot open the file, but inside a container it leaves out the programs outside. */
static bool is_surely_unused(ino_t inode) {
    struct stat processes;
    if (stat("/proc/self/ns/pid", &processes) != 0 || processes.st_ino != FIRST_PID_NAMESPACE)
        return false;
    FILE *const list = fopen("/proc/locks", "re");
    if (!list)
        return false;
    char wanted[32];
    char line[256];
    (void)snprintf(wanted, sizeof wanted, ":%" PRIu64 " ", (uint64_t)inode);
    while (fgets(line, sizeof line, list) && !strstr(line, wanted)) {
    }
    const bool unused = feof(list);
    (void)fclose(list);
    return unused;
}

/* An LMDB tool that finds no lock file makes one that only its own user may open. */
static dab_status remove_foreign(const char *path, const lock_name *name) {
    if (!is_surely_unused(dab_lmdb_lockfile_inode(path)) || unlink(name->text) != 0)
        return DAB_FAIL(DAB_IO,
                        "%s: this user may not write to the lock file; give it the owner and "
                        "permissions of the store, or delete it while no program uses the store",
                        name->text);
    return DAB_OK;
}

static dab_status create(const dab_file *store, const lock_name *name, int *descriptor) {
    struct stat model;
    *descriptor = open(name->text, O_RDWR | O_CLOEXEC | O_CREAT | O_EXCL, 0600);
    if (*descriptor < 0 && errno == EEXIST) { /* a tool was quicker */
        *descriptor = open(name->text, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
        if (*descriptor >= 0)
            return DAB_OK;
    }
    if (*descriptor < 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot create", name->text);
    if (fstat(store->descriptor, &model) == 0)
        (void)!fchown(*descriptor, model.st_uid, (gid_t)-1); /* only root can give it away */
    const dab_status status = dab_access_follow(*descriptor, store, DEFFILEMODE);
    if (status != DAB_OK)
        (void)unlink(name->text);
    return status;
}

/* LMDB leaves it sparse and writes to it through a mapping, which on a full disk raises SIGBUS. */
static dab_status reserve(const lock_name *name, int descriptor) {
    struct stat status;
    if (fstat(descriptor, &status) != 0)
        return DAB_FAIL_SYSTEM(errno, "%s: cannot get the size", name->text);
    const off_t bytes = (off_t)dab_max((uint64_t)status.st_size, LOCK_FILE_BYTES);
    int cause = status.st_size == bytes && status.st_blocks * S_BLKSIZE >= bytes ? 0 : EINTR;
    while (cause == EINTR)
        cause = posix_fallocate(descriptor, 0, bytes);
    return cause ? DAB_FAIL_SYSTEM(cause, "%s: cannot write", name->text) : DAB_OK;
}

dab_status dab_lmdb_lockfile_open(const dab_file *store, int *descriptor) {
    lock_name name;
    name_lock(store->path, &name);
    *descriptor = open(name.text, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
    if (*descriptor < 0) {
        if (errno == EACCES)
            DAB_TRY(remove_foreign(store->path, &name));
        else if (errno != ENOENT)
            return DAB_FAIL_SYSTEM(errno, "%s: cannot open", name.text);
        DAB_TRY(create(store, &name, descriptor));
    }
    return reserve(&name, *descriptor);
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
