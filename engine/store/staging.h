/* A new store that is built in a private folder, and appears at its path whole or not at all. */
#ifndef DAB_STORE_STAGING_H
#define DAB_STORE_STAGING_H

#include <dabdb/store.h>

#include <limits.h>

typedef struct dab_staging {
    dab_store *store;
    const char *path; /* borrowed */
    bool durable;
    char name[PATH_MAX]; /* until it has that path */
} dab_staging;

/* DAB_EXISTS if `path` is taken. `options` is complete, and its mode is ignored. Others get no more
 * access to the new file than they have to the file `like`. If it succeeds, dab_staging_end()
 * follows. */
dab_status dab_staging_begin(dab_staging *staging, const char *path, const dab_options *options,
                             const char *like);

/* Closes the store. If `status` is DAB_OK its last commit gets the path, unless that has been taken
 * meanwhile; if not, nothing is left and `status` comes back. */
dab_status dab_staging_end(dab_staging *staging, dab_status status);

/* An mmap store without syncs or a name, on the file system of the file `beside`. */
dab_status dab_open_scratch(const char *beside, const dab_options *options, dab_store **store);

#endif
