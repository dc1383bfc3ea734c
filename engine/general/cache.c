#include "general/cache.h"

#include "base/error.h"
#include "general/recipe.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

void dab_tables_release(dab_shared_tables *shared) {
    if (!shared || atomic_fetch_sub(&shared->users, 1) > 1)
        return;
    dab_tables_free(&shared->tables);
    free(shared->recipe);
    free(shared);
}

void dab_table_cache_free(dab_table_cache *cache) {
    for (size_t i = 0; i < DAB_CACHED_FAMILIES; i++)
        dab_tables_release(cache->entries[i]);
}

static dab_shared_tables *retain(dab_shared_tables *shared) {
    assert(atomic_load(&shared->users) >= 1);
    atomic_fetch_add(&shared->users, 1);
    return shared;
}

/* The entry with the recipe, or DAB_CACHED_FAMILIES. */
static size_t place_of(const dab_table_cache *cache, const uint8_t *recipe, size_t bytes) {
    for (size_t i = 0; i < DAB_CACHED_FAMILIES && cache->entries[i]; i++)
        if (cache->entries[i]->recipe_bytes == bytes &&
            memcmp(cache->entries[i]->recipe, recipe, bytes) == 0)
            return i;
    return DAB_CACHED_FAMILIES;
}

/* The cache's tables for the recipe, as its latest entry. If it has none it takes `offer`, unless
 * that is NULL too. */
static dab_shared_tables *look_up(dab_table_cache *cache, const uint8_t *recipe, size_t bytes,
                                  dab_shared_tables *offer) {
    dab_shared_tables *evicted = NULL, *found = NULL;
    pthread_mutex_lock(&cache->mutex);
    size_t at = place_of(cache, recipe, bytes);
    if (at == DAB_CACHED_FAMILIES && offer) {
        evicted = cache->entries[--at];
        cache->entries[at] = retain(offer);
    }
    if (at < DAB_CACHED_FAMILIES) {
        found = retain(cache->entries[at]);
        for (; at; at--)
            cache->entries[at] = cache->entries[at - 1];
        cache->entries[0] = found;
    }
    pthread_mutex_unlock(&cache->mutex);
    dab_tables_release(evicted);
    return found;
}

static dab_shared_tables *empty_tables(void) {
    dab_shared_tables *const shared = calloc(1, sizeof *shared);
    if (shared)
        atomic_init(&shared->users, 1);
    return shared;
}

/* Ends the building of tables, which another thread or tree may have brought in meanwhile. */
static dab_status share(dab_status status, dab_table_cache *cache, dab_shared_tables *built,
                        dab_shared_tables **shared) {
    if (status == DAB_OK)
        *shared = cache ? look_up(cache, built->recipe, built->recipe_bytes, built) : retain(built);
    dab_tables_release(built);
    return status;
}

dab_status dab_tables_of_family(dab_table_cache *cache, const dab_dimensions *dimensions,
                                dab_tabulate_fn *tabulate, void *context,
                                dab_shared_tables **shared) {
    dab_shared_tables *const built = empty_tables();
    if (!built)
        return DAB_FAIL_MEMORY();
    dab_status status = dab_tables_build(dimensions, tabulate, context, &built->tables);
    if (status == DAB_OK)
        status = dab_recipe_write(&built->tables, &built->recipe, &built->recipe_bytes);
    return share(status, cache, built, shared);
}

dab_status dab_tables_of_recipe(dab_table_cache *cache, uint8_t *recipe, size_t recipe_bytes,
                                dab_shared_tables **shared) {
    *shared = cache ? look_up(cache, recipe, recipe_bytes, NULL) : NULL;
    dab_shared_tables *const built = *shared ? NULL : empty_tables();
    if (!built) {
        free(recipe);
        return *shared ? DAB_OK : DAB_FAIL_MEMORY();
    }
    built->recipe = recipe;
    built->recipe_bytes = recipe_bytes;
    return share(dab_recipe_read(recipe, recipe_bytes, &built->tables), cache, built, shared);
}
