/* The cache of decoded blocks. A store's threads and transactions share it, and `cache_mib` of the
 * store's options bounds it. It never gives a stale answer, and needs no upkeep. */
#ifndef DABDB_CACHE_H
#define DABDB_CACHE_H

#include <dabdb/store.h>

/* The caller sets `size` to sizeof the struct. All else is 0 if the cache is off. */
typedef struct dab_cache_info {
    uint32_t size;
    uint64_t hits;   /* look-ups that found their block decoded, since the store was opened */
    uint64_t misses; /* look-ups that did not */
    uint64_t evictions;
    uint64_t blocks; /* that it holds now */
    uint64_t bytes;  /* that it has allocated now */
    uint64_t budget_bytes;
} dab_cache_info;

/* Gives the counters of the cache. Any thread may ask at any time, without a transaction. It
 * fails only with DAB_INVALID or DAB_FORKED. */
DAB_API dab_status dab_cache_stat(dab_store *store, dab_cache_info *info);

#endif
