/* The cache's hash table, its guests, and the end of its entries. */
#include "cache/table.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_BUCKETS = 64,
    MALLOC_OVERHEAD_BYTES = 16,
    PATIENCE = 32, /* entries in use that an eviction passes, one after another, before it stops */
    LARGEST_SHARE = 4 /* no entry takes more than one part in so many */
};

void dab_cache_start(dab_cache *cache, uint32_t cache_mib) {
    const uint64_t bytes = cache_mib == DAB_NO_CACHE ? 0 : (uint64_t)cache_mib << 20;
    *cache = (dab_cache){.budget_bytes = bytes,
                         .epoch = 1,
                         .clock = 1,
                         .mutex = PTHREAD_MUTEX_INITIALIZER,
                         .limit_bytes = bytes};
}

void dab_cache_end(dab_cache *cache) {
    if (pthread_mutex_trylock(&cache->mutex) != 0)
        return; /* a forked child got it half changed, by a thread that it does not have */
    dab_cache_trim_memos(cache, 0);
    cache->guests = NULL;
    dab_cache_evict(cache, UINT64_MAX, UINT64_MAX);
    dab_cache_free_evicted(cache);
    free(cache->buckets);
    free(cache->ghosts);
    pthread_mutex_unlock(&cache->mutex);
}

void dab_cache_describe(dab_cache *cache, dab_cache_info *info) {
    pthread_mutex_lock(&cache->mutex);
    *info = (dab_cache_info){info->size,   cache->hits,  cache->misses,      cache->evictions,
                             cache->count, cache->bytes, cache->budget_bytes};
    for (const dab_guest *guest = cache->guests; guest; guest = guest->next)
        info->hits += atomic_load_explicit(&guest->hits, memory_order_relaxed);
    pthread_mutex_unlock(&cache->mutex);
}

/* ---- Guests ---- */

void dab_cache_enlist(dab_cache *cache, dab_guest *guest) {
    guest->link = &cache->guests;
    guest->next = cache->guests;
    if (guest->next)
        guest->next->link = &guest->next;
    cache->guests = guest;
}

void dab_cache_delist(dab_cache *cache, dab_guest *guest) {
    cache->hits += atomic_load_explicit(&guest->hits, memory_order_relaxed);
    *guest->link = guest->next;
    if (guest->next)
        guest->next->link = guest->link;
}

/* ---- Finding and adding ---- */

static uint64_t bytes_of(const dab_decoded *decoded) {
    return decoded->bytes + sizeof(dab_cached) + 2 * MALLOC_OVERHEAD_BYTES;
}

static dab_cached *look_up(const dab_cache *cache, const dab_cache_key *key) {
    if (!cache->count)
        return NULL;
    dab_cached *entry = cache->buckets[dab_key_mix(key) & (cache->bucket_count - 1)];
    while (entry && memcmp(&entry->key, key, sizeof *key) != 0)
        entry = entry->next;
    return entry;
}

dab_cached *dab_cache_find(dab_cache *cache, const dab_cache_key *key) {
    pthread_mutex_lock(&cache->mutex);
    dab_cached *const entry = look_up(cache, key);
    if (entry) {
        cache->hits++;
        dab_cache_touch(cache, entry);
    } else {
        cache->misses++;
        atomic_fetch_add_explicit(&cache->clock, 1, memory_order_relaxed);
    }
    pthread_mutex_unlock(&cache->mutex);
    return entry;
}

static void link_into(dab_cached **buckets, size_t bucket_count, dab_cached *entry) {
    dab_cached **const bucket = &buckets[dab_key_mix(&entry->key) & (bucket_count - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

/* Where there is no memory for more buckets, the chains grow longer. */
static void add_buckets(dab_cache *cache) {
    const size_t count = (size_t)dab_max(2 * cache->bucket_count, FEWEST_BUCKETS);
    const uint64_t more_bytes = (count - cache->bucket_count) * sizeof(dab_cached *);
    dab_cached **const buckets =
        dab_cache_fits(cache, more_bytes) ? calloc(count, sizeof(dab_cached *)) : NULL;
    if (!buckets)
        return;
    for (size_t i = 0; i < cache->bucket_count; i++)
        for (dab_cached *entry = cache->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            link_into(buckets, count, entry);
        }
    free(cache->buckets);
    cache->buckets = buckets;
    cache->bucket_count = count;
    cache->bytes += more_bytes;
}

static dab_cached *add(dab_cache *cache, const dab_cache_key *key, dab_decoded *decoded) {
    const uint64_t bytes = bytes_of(decoded);
    if (bytes > cache->limit_bytes / LARGEST_SHARE)
        return NULL;
    if (cache->count >= cache->bucket_count)
        add_buckets(cache);
    cache->wanted_bytes = dab_cache_fits(cache, bytes) ? 0 : bytes;
    dab_cached *const entry = cache->buckets && !cache->wanted_bytes ? malloc(sizeof *entry) : NULL;
    if (!entry)
        return NULL;
    *entry = (dab_cached){.decoded = decoded, .key = *key};
    dab_cache_touch(cache, entry);
    link_into(cache->buckets, cache->bucket_count, entry);
    cache->count++;
    cache->bytes += bytes;
    return entry;
}

dab_cached *dab_cache_offer(dab_cache *cache, const dab_cache_key *key, dab_decoded *decoded) {
    pthread_mutex_lock(&cache->mutex);
    dab_cached *const rival = look_up(cache, key); /* another thread may have been faster */
    dab_cached *const entry = rival ? rival : add(cache, key, decoded);
    pthread_mutex_unlock(&cache->mutex);
    if (rival)
        free(decoded);
    return entry;
}

/* ---- Evicting and freeing ---- */

bool dab_cache_evict(dab_cache *cache, uint64_t time, uint64_t bytes) {
    const uint64_t epoch = atomic_load(&cache->epoch);
    uint64_t gone = 0;
    uint32_t passed = 0;
    for (size_t i = 0; i < cache->bucket_count && gone < bytes && passed < PATIENCE; i++) {
        cache->hand = (cache->hand + 1) & (cache->bucket_count - 1);
        for (dab_cached **link = &cache->buckets[cache->hand], *entry; (entry = *link);) {
            if (atomic_load_explicit(&entry->used_at, memory_order_relaxed) >= time) {
                passed++;
                link = &entry->next;
                continue;
            }
            *link = entry->next;
            entry->next = cache->evicted;
            entry->evicted_in = epoch;
            cache->evicted = entry;
            cache->count--;
            cache->evictions++;
            gone += bytes_of(entry->decoded);
            passed = 0;
        }
    }
    cache->evicted_bytes += gone;
    if (gone)
        atomic_store(&cache->epoch, epoch + 1);
    return gone != 0;
}

void dab_cache_free_evicted(dab_cache *cache) {
    if (!cache->evicted)
        return;
    uint64_t oldest = UINT64_MAX;
    for (const dab_guest *guest = cache->guests; guest; guest = guest->next) {
        const uint64_t since = atomic_load(&guest->inside_since);
        oldest = since ? dab_min(oldest, since) : oldest;
    }
    /* The list has the newest first. */
    dab_cached **link = &cache->evicted;
    while (*link && (*link)->evicted_in >= oldest)
        link = &(*link)->next;
    for (dab_cached *entry; (entry = *link);) {
        *link = entry->next;
        cache->bytes -= bytes_of(entry->decoded);
        cache->evicted_bytes -= bytes_of(entry->decoded);
        free(entry->decoded);
        free(entry);
    }
}

void dab_cache_shed(dab_cache *cache) {
    pthread_mutex_lock(&cache->mutex);
    if (cache->count)
        cache->limit_bytes = cache->bytes / 2;
    dab_cache_trim_memos(cache, 0);
    dab_cache_evict(cache, UINT64_MAX, UINT64_MAX);
    pthread_mutex_unlock(&cache->mutex);
}

void dab_cache_reclaim(dab_cache *cache) {
    pthread_mutex_lock(&cache->mutex);
    dab_cache_free_evicted(cache);
    pthread_mutex_unlock(&cache->mutex);
}
