/* The cache of decoded blocks that a store's threads and transactions share. Invariants:
 * 1. A key names a block's content and its place in the vector, and an entry never changes. So no
 *    commit, abort or compaction can make an entry stale.
 * 2. Transactions are *guests*, which use entries without a lock while they are *inside*. Each
 *    eviction starts a new epoch. An evicted entry is freed only when no guest is inside that came
 *    in an earlier epoch, so an idle transaction holds nothing back.
 * 3. All that it has allocated, evicted or not, counts against the budget. Memos do not. */
#ifndef DAB_CACHE_CACHE_H
#define DAB_CACHE_CACHE_H

#include "sets/decoded.h"

#include <dabdb/cache.h>

#include <pthread.h>
#include <stdatomic.h>

/* Work on an encoded block is counted in point queries. Decoding all of it costs this many. */
enum { DAB_DECODE_COST = 64 };

enum { DAB_SEEN_WORDS = 1024 };

typedef struct dab_cache_key {
    uint64_t hash[2]; /* of the block's bytes */
    uint64_t start;
    uint64_t length;
    uint64_t ones;
} dab_cache_key;

typedef struct dab_cached {
    dab_decoded *decoded;
    _Atomic uint64_t used_at; /* by the cache's clock */
    struct dab_cached *next;  /* in its bucket, or among the evicted */
    uint64_t evicted_in;      /* an epoch */
    dab_cache_key key;
} dab_cached;

typedef struct dab_guest {
    _Atomic uint64_t inside_since; /* an epoch, or 0 */
    _Atomic uint64_t hits;         /* that it had without asking the cache */
    struct dab_guest *next;
    struct dab_guest **link; /* what points at this guest */
} dab_guest;

/* A block that was wanted and is not held. */
typedef struct dab_ghost {
    uint32_t mark;  /* from its key */
    uint32_t cost;  /* spent on it since then */
    uint64_t since; /* 0 in a free slot */
} dab_ghost;

typedef struct dab_cache {
    uint64_t budget_bytes; /* 0 if it is turned off */
    _Atomic uint64_t epoch;
    /* Only misses move the clock, so threads that hit write to nothing that they share. */
    _Atomic uint64_t clock;
    _Atomic uint64_t seen[DAB_SEEN_WORDS]; /* for dab_cache_has_seen() */
    uint8_t apart[64]; /* keeps the lock out of the line that every guest reads */

    pthread_mutex_t mutex; /* guards all below */
    uint64_t limit_bytes;  /* the budget, or less once memory has run out */
    uint64_t bytes;
    uint64_t wanted_bytes; /* by the last entry that did not fit */
    uint64_t hits;
    uint64_t misses;
    uint64_t evictions;
    size_t count;
    dab_cached **buckets;
    size_t bucket_count;
    size_t hand; /* the bucket where the next eviction starts */
    dab_cached *evicted;
    uint64_t evicted_bytes;
    dab_ghost *ghosts;
    size_t ghost_count;
    size_t new_ghosts; /* since the table was made */
    dab_guest *guests;
    struct dab_memo *idle; /* that readers have left, all on one snapshot */
} dab_cache;

/* Allocates nothing. */
void dab_cache_start(dab_cache *cache, uint32_t cache_mib);
void dab_cache_end(dab_cache *cache);

/* Leaves info->size alone. */
void dab_cache_describe(dab_cache *cache, dab_cache_info *info);

static inline void dab_cache_touch(dab_cache *cache, dab_cached *entry) {
    const uint64_t now = atomic_load_explicit(&cache->clock, memory_order_relaxed);
    if (atomic_load_explicit(&entry->used_at, memory_order_relaxed) != now)
        atomic_store_explicit(&entry->used_at, now, memory_order_relaxed);
}

/* Whether it was asked about this spot before, or about one that has the same bit of a filter. It
 * takes no lock, so it may also forget one. */
bool dab_cache_has_seen(dab_cache *cache, uint64_t spot);

/* The next three are for a guest that is inside. */

/* NULL on a miss. */
dab_cached *dab_cache_find(dab_cache *cache, const dab_cache_key *key);

/* Notes that a block which it lacks is about to cost so much, and tells whether to decode it for
 * the cache. With `eager`, a second visit is enough while there is room. */
bool dab_cache_wants(dab_cache *cache, const dab_cache_key *key, uint32_t cost, bool eager);

/* Takes over `decoded` and gives the entry for the key, or else gives NULL and leaves it alone. */
dab_cached *dab_cache_offer(dab_cache *cache, const dab_cache_key *key, dab_decoded *decoded);

/* For when memory has run out: evicts everything, and from then on takes half as much. */
void dab_cache_shed(dab_cache *cache);

/* Frees the evicted entries that no guest can be using. */
void dab_cache_reclaim(dab_cache *cache);

#endif
