#include "cache/memo.h"

#include "cache/table.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* The notes take 5% of the cache's budget at most, which is enough for a cache of dense blocks. */
enum { FEWEST_NOTES = 16, BUDGET_BYTES_PER_NOTE = 1024, MOST_NOTES = 1 << 22 };

static size_t most_notes(const dab_cache *cache) {
    return (size_t)dab_min(cache->budget_bytes / BUDGET_BYTES_PER_NOTE, MOST_NOTES);
}

static bool is_on(const dab_memo *memo, dab_snapshot_id snapshot) {
    return memo->snapshot.commit == snapshot.commit && memo->snapshot.digest == snapshot.digest &&
           memo->snapshot.file == snapshot.file;
}

static void free_memo(dab_memo *memo) {
    free(memo->notes);
    free(memo);
}

/* This and the next need the cache's lock. */
static dab_memo *make_memo(dab_cache *cache, dab_snapshot_id snapshot) {
    dab_memo *const memo = malloc(sizeof *memo);
    dab_note *const notes = calloc(FEWEST_NOTES, sizeof *notes);
    if (!memo || !notes) {
        free(memo);
        free(notes);
        return NULL;
    }
    *memo = (dab_memo){
        .cache = cache, .epoch = 1, .notes = notes, .capacity = FEWEST_NOTES, .snapshot = snapshot};
    dab_cache_enlist(cache, &memo->guest);
    return memo;
}

void dab_cache_trim_memos(dab_cache *cache, size_t notes) {
    for (dab_memo **link = &cache->idle, *memo; (memo = *link);) {
        if (memo->capacity <= notes && is_on(memo, cache->idle->snapshot)) {
            notes -= memo->capacity;
            link = &memo->next;
            continue;
        }
        *link = memo->next;
        dab_cache_delist(cache, &memo->guest);
        free_memo(memo);
    }
}

dab_memo *dab_memo_take(dab_cache *cache, dab_snapshot_id snapshot) {
    pthread_mutex_lock(&cache->mutex);
    dab_memo *memo = cache->idle;
    if (memo && is_on(memo, snapshot))
        cache->idle = memo->next;
    else
        memo = make_memo(cache, snapshot);
    pthread_mutex_unlock(&cache->mutex);
    return memo;
}

void dab_memo_give_up(dab_memo *memo, bool forked) {
    if (!memo)
        return;
    dab_cache *const cache = memo->cache;
    const bool stays = !forked && memo->snapshot.commit && 2 * memo->passing < memo->count;
    if (!forked) {
        pthread_mutex_lock(&cache->mutex);
        if (stays) {
            assert(!memo->depth);
            memo->next = cache->idle;
            cache->idle = memo;
            dab_cache_trim_memos(cache, most_notes(cache));
        } else {
            dab_cache_delist(cache, &memo->guest);
        }
        pthread_mutex_unlock(&cache->mutex);
    }
    if (!stays)
        free_memo(memo);
}

/* Where it may not or cannot grow, it forgets all, which costs only time. */
static void make_room(dab_memo *memo) {
    const size_t most = most_notes(memo->cache);
    dab_note *const old = memo->notes;
    const size_t old_capacity = memo->capacity;
    dab_note *const notes = 2 * old_capacity <= most ? calloc(2 * old_capacity, sizeof *old) : NULL;
    if (!notes) {
        memset(old, 0, old_capacity * sizeof *old);
        memo->count = memo->passing = 0;
        return;
    }
    memo->notes = notes;
    memo->capacity *= 2;
    for (size_t i = 0; i < old_capacity; i++)
        if (old[i].tag)
            *dab_memo_slot(memo, old[i].tag, old[i].start) = old[i];
    free(old);
}

dab_note *dab_memo_note(dab_memo *memo, uint64_t tag, uint64_t start) {
    dab_note *note = dab_memo_slot(memo, tag, start);
    if (note->tag)
        return note;
    if (2 * memo->count >= memo->capacity) {
        make_room(memo);
        note = dab_memo_slot(memo, tag, start);
    }
    memo->count++;
    memo->passing += tag < DAB_LASTING_TAG;
    *note = (dab_note){.tag = tag, .start = start};
    return note;
}
