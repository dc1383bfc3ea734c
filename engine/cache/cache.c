#include "cache/cache.h"

void dab_cache_start(dab_cache *cache, uint32_t cache_mib) {
    cache->budget_bytes = cache_mib == DAB_NO_CACHE ? 0 : (uint64_t)cache_mib << 20;
}

void dab_cache_end(dab_cache *cache) {
    cache->budget_bytes = 0;
}
