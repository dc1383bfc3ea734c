#include "support/harness.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_PATHS = 64, PATH_BYTES = 512 };

static char folder[PATH_BYTES / 2];
static pid_t folder_owner;

/* Criterion starts libgit2 in every test's process, for diffs that no assertion here uses. That
 * parses all the system's certificates, which takes longer than many a test. */
int git_libgit2_init(void) {
    return 1;
}

int git_libgit2_shutdown(void) {
    return 0;
}

rng seeded(uint64_t seed) {
    const char *const offset = getenv("DABDB_TEST_SEED");
    seed += offset ? strtoull(offset, NULL, 0) : 0;
    printf("%s: seed %" PRIu64 "\n", criterion_current_test->name, seed);
    fflush(stdout);
    return (rng){seed};
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_folder(void) {
    if (getpid() == folder_owner)
        nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name) {
    static char paths[MAX_PATHS][PATH_BYTES];
    static size_t count;
    if (!folder_owner) {
        const char *const base = getenv("TMPDIR");
        snprintf(folder, sizeof folder, "%s/dabdb-test-XXXXXX", base ? base : "/tmp");
        CHECK(mkdtemp(folder), "cannot make %s", folder);
        folder_owner = getpid();
        atexit(remove_folder);
    }
    for (size_t i = 0; i < count; i++)
        if (strcmp(paths[i] + strlen(folder) + 1, name) == 0)
            return paths[i];
    CHECK(count < MAX_PATHS, "too many scratch paths");
    snprintf(paths[count], PATH_BYTES, "%s/%s", folder, name);
    return paths[count++];
}

dab_options test_options(void) {
    const char *const backend = getenv("DABDB_TEST_BACKEND");
    dab_options options = DAB_OPTIONS_INIT;
    options.durability = DAB_NO_SYNC;
    if (backend && strcmp(backend, "lmdb") == 0)
        options.backend = DAB_BACKEND_LMDB;
    return options;
}

dab_tuning test_tuning(void) {
    const char *const tuning = getenv("DABDB_TEST_TUNING");
    return tuning && strcmp(tuning, "speed") == 0 ? DAB_TUNE_SPEED : DAB_TUNE_SIZE;
}
