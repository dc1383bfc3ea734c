#include "cache/memo.h"

#include <stdlib.h>
#include <string.h>

/* The notes take 3% of the cache's budget at most. */
enum { FEWEST_NOTES = 16, BUDGET_BYTES_PER_NOTE = 2048, MOST_NOTES = 1 << 22 };

dab_memo *dab_memo_make(dab_cache *cache) {
    dab_memo *const memo = malloc(sizeof *memo);
    dab_note *const notes = calloc(FEWEST_NOTES, sizeof *notes);
    if (!memo || !notes) {
        free(memo);
        free(notes);
        return NULL;
    }
    *memo = (dab_memo){.cache = cache, .epoch = 1, .notes = notes, .capacity = FEWEST_NOTES};
    dab_cache_enlist(cache, &memo->guest);
    return memo;
}

void dab_memo_free(dab_memo *memo, bool forked) {
    if (!memo)
        return;
    if (!forked)
        dab_cache_delist(memo->cache, &memo->guest);
    free(memo->notes);
    free(memo);
}

/* Where it may not or cannot grow, it forgets all, which costs only time. */
static void make_room(dab_memo *memo) {
    const uint64_t most = dab_min(memo->cache->budget_bytes / BUDGET_BYTES_PER_NOTE, MOST_NOTES);
    dab_note *const old = memo->notes;
    const size_t old_capacity = memo->capacity;
    dab_note *const notes = 2 * old_capacity <= most ? calloc(2 * old_capacity, sizeof *old) : NULL;
    if (!notes) {
        memset(old, 0, old_capacity * sizeof *old);
        memo->count = 0;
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
    *note = (dab_note){.tag = tag, .start = start};
    return note;
}
