/* A transaction as a guest of the cache, and what it remembers of its look-ups. With that it finds
 * a decoded block again without hashing the block, taking a lock, or even descending the index.
 *
 * It knows a block by its start and by a *tag*, which stands for one version of one vector.
 *
 * A reader leaves its memo to the next one on the same snapshot, in which a vector that has an
 * index has a *lasting* tag. */
#ifndef DAB_CACHE_MEMO_H
#define DAB_CACHE_MEMO_H

#include "cache/cache.h"
#include "pages/pages.h"

#define DAB_LASTING_TAG (UINT64_C(1) << 63)

typedef struct dab_note {
    uint64_t tag; /* 0 in a free slot */
    uint64_t start;
    uint64_t ones_before;
    dab_cached *entry;          /* void unless `epoch` is the memo's */
    const dab_decoded *decoded; /* the entry's */
    uint64_t epoch;             /* 0 if it has had no entry since it last asked */
    uint32_t used_at;           /* the low bits of the clock when it last told the entry */
    uint16_t cost;              /* of point queries since the cache was last asked */
    uint16_t refusals;          /* by the cache */
} dab_note;

typedef struct dab_memo {
    dab_cache *cache;
    dab_guest guest;
    uint64_t epoch; /* what it got from the cache in an earlier one may be gone */
    uint32_t depth;
    uint64_t last_tag;
    dab_note *notes;
    size_t capacity;
    size_t count;
    size_t passing; /* of those notes, the ones whose tags do not last */
    dab_snapshot_id snapshot;
    struct dab_memo *next; /* among the idle */
} dab_memo;

/* NULL without memory. */
dab_memo *dab_memo_take(dab_cache *cache, dab_snapshot_id snapshot);

/* A forked child must not take the cache's lock, and will never look at its guests. */
void dab_memo_give_up(dab_memo *memo, bool forked);

/* Entries may be used only between these two, which nest. The outermost may change the epoch. */
static inline void dab_memo_enter(dab_memo *memo) {
    if (memo->depth++)
        return;
    /* An eviction either sees that we are inside, or we see its epoch. */
    atomic_store(&memo->guest.inside_since, memo->epoch);
    const uint64_t epoch = atomic_load(&memo->cache->epoch);
    if (epoch != memo->epoch)
        atomic_store(&memo->guest.inside_since, memo->epoch = epoch);
}

static inline void dab_memo_leave(dab_memo *memo) {
    if (!--memo->depth)
        atomic_store_explicit(&memo->guest.inside_since, 0, memory_order_release);
}

/* Whether it holds evicted entries back, and had better leave and enter again. */
static inline bool dab_memo_is_behind(const dab_memo *memo) {
    return atomic_load_explicit(&memo->cache->epoch, memory_order_relaxed) != memo->epoch;
}

static inline size_t dab_memo_home(const dab_memo *memo, uint64_t tag, uint64_t start) {
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    return (size_t)((tag * odd + start) * odd >> 40) & (memo->capacity - 1);
}

/* The block's note, or else the free slot for it. */
static inline dab_note *dab_memo_slot(const dab_memo *memo, uint64_t tag, uint64_t start) {
    for (size_t at = dab_memo_home(memo, tag, start);; at++) {
        dab_note *const note = &memo->notes[at & (memo->capacity - 1)];
        if ((note->tag == tag && note->start == start) || !note->tag)
            return note;
    }
}

/* The block's note, which is made if there is none. It is good until the next is made. */
dab_note *dab_memo_note(dab_memo *memo, uint64_t tag, uint64_t start);

static inline bool dab_memo_has(const dab_memo *memo, const dab_note *note) {
    return note->epoch == memo->epoch;
}

/* The decoded block of a note that has it, which counts as a hit. */
static inline const dab_decoded *dab_memo_use(dab_memo *memo, dab_note *note) {
    const uint64_t hits = atomic_load_explicit(&memo->guest.hits, memory_order_relaxed);
    atomic_store_explicit(&memo->guest.hits, hits + 1, memory_order_relaxed);
    const uint32_t now = (uint32_t)atomic_load_explicit(&memo->cache->clock, memory_order_relaxed);
    if (note->used_at != now)
        dab_cache_touch(memo->cache, note->entry);
    note->used_at = now;
    return note->decoded;
}

#endif
