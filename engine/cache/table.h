/* What the files of the cache share. All of it needs the cache's lock. */
#ifndef DAB_CACHE_TABLE_H
#define DAB_CACHE_TABLE_H

#include "cache/cache.h"

static inline uint64_t dab_key_mix(const dab_cache_key *key) {
    const uint64_t mixed = key->hash[0] + key->start * UINT64_C(0x9e3779b97f4a7c15);
    return mixed ^ mixed >> 32;
}

static inline bool dab_cache_fits(const dab_cache *cache, uint64_t bytes) {
    return cache->bytes + bytes <= cache->limit_bytes;
}

void dab_cache_enlist(dab_cache *cache, dab_guest *guest);
void dab_cache_delist(dab_cache *cache, dab_guest *guest);

/* Frees the idle memos, but for those on the first one's snapshot that fit so many notes. */
void dab_cache_trim_memos(dab_cache *cache, size_t notes);

/* Evicts entries that were last used before `time`, until about `bytes` are gone or such entries
 * seem rare. Returns whether it evicted any. */
bool dab_cache_evict(dab_cache *cache, uint64_t time, uint64_t bytes);

void dab_cache_free_evicted(dab_cache *cache);

#endif
