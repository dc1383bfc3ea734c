#include "vector/cached.h"

#include "block/image.h"

#include <stdlib.h>
#include <xxhash.h>

enum {
    MAX_BLOCK_VM_BYTES = DAB_MAX_IMAGE_BYTES + DAB_MAX_IDENTITY_BYTES,
    MOST_DOUBLINGS = 3 /* of the wait before a block that was refused asks again */
};

dab_memo *dab_vector_enter(dab_vector *vector) {
    dab_workspace *const workspace = vector->head.workspace;
    if (!workspace->memo && workspace->cache)
        workspace->memo = dab_memo_take(workspace->cache, workspace->pages->snapshot);
    if (workspace->memo)
        dab_memo_enter(workspace->memo);
    return workspace->memo;
}

bool dab_is_first_sight(const dab_vector *vector, const dab_place *place) {
    enum { SPOTS_PER_PAGE = 8 }; /* few blocks are smaller than such a spot */
    dab_cache *const cache = vector->head.workspace->cache;
    const dab_vm_ref ref = place->block;
    return cache && ref && dab_vector_tuning(vector) == DAB_TUNE_SPEED &&
           !dab_cache_has_seen(cache, (uint64_t)dab_ref_page(ref) * SPOTS_PER_PAGE +
                                          dab_ref_slot(ref) * SPOTS_PER_PAGE / DAB_PAGE_SLOTS);
}

dab_status dab_site_decode(dab_vector *vector, const dab_site *site, uint64_t begin, uint64_t end,
                           dab_use use, dab_decoded **decoded) {
    dab_scratch scratch;
    dab_scratch_start(&scratch);
    dab_strips strips = dab_strips_to_decode(&scratch, begin, end, use);
    const dab_status status =
        site->held ? dab_strips_add_bits(&strips, &site->held->bits, site->place.start)
                   : dab_block_strips(&site->block, site->place.start, &strips);
    dab_decoded *spare = *decoded;
    *decoded = status == DAB_OK ? dab_decoded_make(&strips, use, &spare) : NULL;
    free(spare);
    dab_scratch_end(&scratch);
    if (!*decoded)
        return status == DAB_DAMAGED ? dab_vector_bad_block(vector, &site->place)
                                     : DAB_FAIL_MEMORY();
    if (end - begin < site->place.length || (*decoded)->ones == site->place.ones)
        return DAB_OK;
    free(*decoded);
    *decoded = NULL;
    return dab_vector_bad_block(vector, &site->place);
}

static const dab_decoded *remember(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                   dab_cached *entry) {
    if (!entry)
        return NULL;
    dab_note *const note = dab_memo_note(memo, dab_vector_tag(vector, memo), place->start);
    *note = (dab_note){note->tag, place->start,   place->ones_before,
                       entry,     entry->decoded, .epoch = memo->epoch};
    return entry->decoded;
}

const dab_decoded *dab_site_look_up(dab_vector *vector, dab_memo *memo, const dab_site *site,
                                    dab_cache_key *key) {
    const dab_view *const view = &site->vm.view;
    key->length = 0;
    if (site->held || view->bytes > MAX_BLOCK_VM_BYTES)
        return NULL;
    uint8_t joined[MAX_BLOCK_VM_BYTES];
    if (view->count > 1)
        dab_view_read(view, 0, view->bytes, joined);
    const XXH128_hash_t hash =
        XXH3_128bits(view->count > 1 ? joined : view->pieces[0].at, view->bytes);
    *key = (dab_cache_key){
        {hash.low64, hash.high64}, site->place.start, site->place.length, site->place.ones};
    return remember(vector, memo, &site->place, dab_cache_find(memo->cache, key));
}

const dab_decoded *dab_vector_offer(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                    const dab_cache_key *key, dab_decoded *decoded) {
    return remember(vector, memo, place, dab_cache_offer(memo->cache, key, decoded));
}

static const dab_decoded *ask_cache(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                    uint32_t cost) {
    dab_site site;
    dab_cache_key key;
    dab_decoded *fresh = NULL;
    if (dab_vector_find(vector, DAB_KEY_POSITION, place->start, &site, NULL) != DAB_OK ||
        site.place.start != place->start || site.place.length != place->length ||
        site.place.ones != place->ones)
        return NULL;
    const dab_decoded *decoded = dab_site_look_up(vector, memo, &site, &key);
    if (decoded || !key.length || !dab_cache_wants(memo->cache, &key, cost, false) ||
        dab_site_decode(vector, &site, place->start, place->start + place->length, DAB_USE_LASTING,
                        &fresh) != DAB_OK)
        return decoded;
    decoded = dab_vector_offer(vector, memo, place, &key, fresh);
    if (!decoded)
        free(fresh);
    return decoded;
}

const dab_decoded *dab_vector_cached(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                     uint32_t cost) {
    /* Nobody combines the bytes of blobs, and those of one would fill the cache. */
    if (vector->head.form == DAB_FORM_BYTES)
        return NULL;
    dab_note *const note = dab_memo_note(memo, dab_vector_tag(vector, memo), place->start);
    const dab_decoded *const decoded = dab_memo_has(memo, note) ? dab_memo_use(memo, note) : NULL;
    if (decoded)
        __builtin_prefetch(&decoded->segments[0].ranks);
    if (decoded) /* a damaged index may give two blocks one start */
        return decoded->end - decoded->begin == place->length && decoded->ones == place->ones
                   ? decoded
                   : NULL;
    cost += note->cost;
    /* An entry from an earlier epoch is most likely still there. */
    const bool asks = note->epoch || cost >= (uint32_t)DAB_COLD_QUERIES << note->refusals;
    note->cost = asks ? 0 : (uint16_t)cost;
    if (!asks)
        return NULL;
    note->epoch = 0;
    note->refusals = (uint16_t)dab_min32(note->refusals + 1U, MOST_DOUBLINGS);
    return ask_cache(vector, memo, place, cost);
}
