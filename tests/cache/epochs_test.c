/* An evicted entry stays while a guest may be using it. Threads meet that case too rarely to show
 * it. */
#include "cache/memo.h"
#include "support/harness.h"

#include <stdlib.h>

static dab_cached *add_entry(dab_cache *cache) {
    dab_bits bits = {0};
    OK(dab_bits_append_word(&bits, 5, 64));
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_strips strips = dab_strips_for(&scratch, 0, 64);
    OK(dab_strips_add_bits(&strips, &bits, 0));
    dab_decoded *const decoded = dab_decoded_make(&strips, DAB_USE_LASTING, NULL);
    dab_scratch_end(&scratch);
    dab_bits_free(&bits);
    dab_cached *const entry = dab_cache_offer(cache, &(dab_cache_key){{1, 2}, 0, 64, 2}, decoded);
    CHECK(entry, "it was refused");
    return entry;
}

Test(epochs, an_evicted_entry_is_freed_once_the_guests_that_could_have_it_have_left) {
    dab_cache cache;
    dab_cache_start(&cache, 1);
    dab_memo *const early = dab_memo_take(&cache, (dab_snapshot_id){0}),
                    *const late = dab_memo_take(&cache, (dab_snapshot_id){0});
    dab_memo_enter(early);
    const dab_cached *const entry = add_entry(&cache);
    const uint64_t bytes = cache.bytes;

    dab_cache_shed(&cache);
    dab_memo_enter(late);
    CHECK(dab_memo_is_behind(early) && !dab_memo_is_behind(late), "the epoch has not moved");
    CHECK(!dab_cache_find(&cache, &entry->key), "it can still be found");
    dab_memo_enter(early);
    dab_memo_leave(early);
    dab_cache_reclaim(&cache);
    SAME(cache.bytes, bytes);
    SAME(entry->decoded->ones, 2);

    dab_memo_leave(early);
    dab_cache_reclaim(&cache);
    CHECK(cache.bytes < bytes && !cache.evicted, "a later guest holds it back");
    dab_memo_leave(late);
    dab_memo_give_up(early, false);
    dab_memo_give_up(late, false);
    dab_cache_end(&cache);
}
