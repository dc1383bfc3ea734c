/* Tables that trees share, as in the paper. Building them costs as much as hundreds of queries, so
 * a store keeps those of the families that it used last.
 *
 * The key is the recipe itself, so no commit or abort makes an entry stale. Tables never change
 * once built, and any thread may read them. */
#ifndef DAB_GENERAL_CACHE_H
#define DAB_GENERAL_CACHE_H

#include "general/tables.h"

#include <pthread.h>
#include <stdatomic.h>

enum { DAB_CACHED_FAMILIES = 4 };

typedef struct dab_shared_tables {
    dab_tables tables;
    uint8_t *recipe;
    size_t recipe_bytes;
    atomic_size_t users;
} dab_shared_tables;

typedef struct dab_table_cache {
    pthread_mutex_t mutex;
    dab_shared_tables *entries[DAB_CACHED_FAMILIES]; /* the latest first, then any NULLs */
} dab_table_cache;

#define DAB_TABLE_CACHE_INIT                                                                       \
    { .mutex = PTHREAD_MUTEX_INITIALIZER }

/* Both give tables for the caller to release. `cache` may be NULL. The second takes over the
 * recipe's memory, whatever the result. */
dab_status dab_tables_of_family(dab_table_cache *cache, const dab_dimensions *dimensions,
                                dab_tabulate_fn *tabulate, void *context,
                                dab_shared_tables **shared);
dab_status dab_tables_of_recipe(dab_table_cache *cache, uint8_t *recipe, size_t recipe_bytes,
                                dab_shared_tables **shared);

/* Neither takes the mutex, so a forked child may call them. NULL tables are allowed. */
void dab_tables_release(dab_shared_tables *shared);
void dab_table_cache_free(dab_table_cache *cache);

#endif
