/* The cache of decoded blocks that a store's threads and transactions share. */
#ifndef DAB_CACHE_CACHE_H
#define DAB_CACHE_CACHE_H

#include <dabdb/options.h>

typedef struct dab_cache {
    uint64_t budget_bytes; /* 0 if it is turned off */
} dab_cache;

/* Allocates nothing. */
void dab_cache_start(dab_cache *cache, uint32_t cache_mib);
void dab_cache_end(dab_cache *cache);

#endif
