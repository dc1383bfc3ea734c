/* Which blocks enter the cache.
 *
 * While there is room, a block enters once it has cost as much as decoding it does. In a full
 * cache it must cost several times that on later visits, and it displaces only blocks that nobody
 * used meanwhile. So a scan, a cycle through more than fits and scattered point queries all leave
 * the cache as it is, while a new working set takes over from an idle one. */
#include "cache/table.h"

#include <stdlib.h>

enum {
    DISPLACING_COST = 2 * DAB_DECODE_COST,
    FEWEST_GHOSTS = 256,
    BUDGET_BYTES_PER_GHOST = 2048,
    EVICTED_SHARE = 16 /* one part in so many goes at once, as each epoch costs every guest */
};

/* Doubles the table each time that it could have been filled. Its ghosts are kept. */
static void add_ghosts(dab_cache *cache) {
    const size_t count = (size_t)dab_max(2 * cache->ghost_count, FEWEST_GHOSTS);
    const uint64_t more_bytes = (count - cache->ghost_count) * sizeof(dab_ghost);
    if (cache->new_ghosts < cache->ghost_count / 4 ||
        count > cache->budget_bytes / BUDGET_BYTES_PER_GHOST || !dab_cache_fits(cache, more_bytes))
        return;
    dab_ghost *const ghosts = calloc(count, sizeof *ghosts);
    if (!ghosts)
        return;
    for (size_t i = 0; i < cache->ghost_count; i++)
        if (cache->ghosts[i].since)
            ghosts[cache->ghosts[i].mark & (count - 1)] = cache->ghosts[i];
    free(cache->ghosts);
    cache->ghosts = ghosts;
    cache->ghost_count = count;
    cache->new_ghosts = 0;
    cache->bytes += more_bytes;
}

/* The key's ghost with the cost added, or NULL at a first visit. */
static dab_ghost *visit(dab_cache *cache, const dab_cache_key *key, uint32_t cost) {
    const uint32_t mark = (uint32_t)dab_key_mix(key);
    cache->new_ghosts++;
    add_ghosts(cache);
    if (!cache->ghosts)
        return NULL;
    dab_ghost *const ghost = &cache->ghosts[mark & (cache->ghost_count - 1)];
    if (!ghost->since || ghost->mark != mark) {
        *ghost = (dab_ghost){mark, 0, atomic_load_explicit(&cache->clock, memory_order_relaxed)};
        return NULL;
    }
    cache->new_ghosts--;
    ghost->cost += dab_min32(cost, DAB_DECODE_COST);
    return ghost;
}

static bool decide(dab_cache *cache, const dab_cache_key *key, uint32_t cost, bool eager) {
    dab_cache_free_evicted(cache);
    /* Even where it is not needed, so that the table has grown by the time there is no room. */
    dab_ghost *const ghost = visit(cache, key, cost);
    if (dab_cache_fits(cache, cache->wanted_bytes)) {
        const bool wanted =
            cost >= DAB_DECODE_COST || (ghost && (eager || ghost->cost + cost >= DAB_DECODE_COST));
        if (wanted && ghost)
            ghost->since = 0;
        return wanted;
    }
    if (!ghost || ghost->cost < DISPLACING_COST)
        return false;
    /* The room comes once the guests have moved on, so the block enters at a later visit. */
    const uint64_t share = dab_max(cache->limit_bytes / EVICTED_SHARE, cache->wanted_bytes);
    if (cache->evicted_bytes >= share || dab_cache_evict(cache, ghost->since, share))
        ghost->cost = DISPLACING_COST;
    else
        ghost->since = 0;
    return false;
}

bool dab_cache_has_seen(dab_cache *cache, uint64_t spot) {
    _Atomic uint64_t *const word = &cache->seen[spot / 64 % DAB_SEEN_WORDS];
    const uint64_t old = atomic_load_explicit(word, memory_order_relaxed);
    const uint64_t bit = UINT64_C(1) << spot % 64;
    if (!(old & bit))
        atomic_store_explicit(word, old | bit, memory_order_relaxed);
    return old & bit;
}

bool dab_cache_wants(dab_cache *cache, const dab_cache_key *key, uint32_t cost, bool eager) {
    pthread_mutex_lock(&cache->mutex);
    const bool wanted = decide(cache, key, cost, eager);
    pthread_mutex_unlock(&cache->mutex);
    return wanted;
}
