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

enum { SLOT_BYTES = 64, SLOT_TXN = 0, SLOT_PROCESS = sizeof(size_t) };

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

void dab_lmdb_lockfile_remove(const char *path) {
    lock_name name;
    name_lock(path, &name);
    (void)unlink(name.text);
}

/* LMDB has no call to read at an older transaction. But its writers go by the number in each
 * reader's slot, so this finds the slot of a new reader and lowers that number. */
int dab_lmdb_pin(MDB_env *env, int descriptor, uint64_t oldest, MDB_txn **pin) {
    const int result = mdb_txn_begin(env, NULL, MDB_RDONLY, pin);
    if (result)
        return result;
    const size_t newest = mdb_txn_id(*pin);
    const size_t wanted = (size_t)oldest;
    const pid_t process = getpid();
    uint8_t slot[SLOT_BYTES];
    for (off_t at = 0; pread(descriptor, slot, sizeof slot, at) == sizeof slot; at += SLOT_BYTES) {
        if (memcmp(slot + SLOT_TXN, &newest, sizeof newest) != 0 ||
            memcmp(slot + SLOT_PROCESS, &process, sizeof process) != 0)
            continue;
        const ssize_t written = pwrite(descriptor, &wanted, sizeof wanted, at + SLOT_TXN);
        return written == sizeof wanted ? MDB_SUCCESS : written < 0 ? errno : EIO;
    }
    return MDB_VERSION_MISMATCH;
}
