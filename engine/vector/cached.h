/* A vector's blocks in the cache of decoded blocks. Held blocks never go there.
 *
 * The calls that take a memo need it entered, and what they give is good until it is left. */
#ifndef DAB_VECTOR_CACHED_H
#define DAB_VECTOR_CACHED_H

#include "cache/memo.h"
#include "vector/handle.h"

/* Point queries on one version of a vector before they look to the cache, and on one block before
 * they first ask it. Asking costs about as much as one of them. */
enum { DAB_COLD_QUERIES = 32 };

/* Enters the transaction's memo, and gives it. NULL if there is no cache, or no memory. */
dab_memo *dab_vector_enter(dab_vector *vector);

/* Likewise for `cost` point queries, but NULL while the vector has had few since it changed. */
static inline dab_memo *dab_vector_enter_if_busy(dab_vector *vector, uint64_t cost) {
    if (!vector->head.workspace->cache)
        return NULL;
    if (vector->recent_cost < DAB_COLD_QUERIES)
        vector->recent_cost += (uint32_t)dab_min(cost, DAB_COLD_QUERIES);
    return vector->recent_cost >= DAB_COLD_QUERIES ? dab_vector_enter(vector) : NULL;
}

static inline void dab_vector_leave(dab_memo *memo) {
    if (memo)
        dab_memo_leave(memo);
}

static inline uint64_t dab_vector_tag(dab_vector *vector, dab_memo *memo) {
    if (!vector->tag)
        vector->tag = memo->snapshot.commit && vector->index.root
                          ? DAB_LASTING_TAG | vector->index.root
                          : ++memo->last_tag;
    return vector->tag;
}

/* Opens the block that a place was found for. Where nothing is written, it still lies there. */
static inline dab_status dab_vector_revisit(dab_vector *vector, const dab_place *place,
                                            dab_site *site) {
    if (!place->block || vector->head.workspace->write)
        return dab_vector_find(vector, DAB_KEY_POSITION, place->start, site, NULL);
    site->place = *place;
    dab_vm_prefetch(vector->index.chunks, place->block);
    return dab_site_open(vector, site);
}

/* To hash and keep a block that is tuned for speed costs more than to decode it. So the first scan
 * that comes to where it lies leaves the cache alone. */
bool dab_is_first_sight(const dab_vector *vector, const dab_place *place);

/* Decodes [begin, end) of the vector, which lies in the site's block. It replaces *decoded, which
 * is NULL or an earlier result, and leaves NULL if it fails. The caller frees it. */
dab_status dab_site_decode(dab_vector *vector, const dab_site *site, uint64_t begin, uint64_t end,
                           dab_use use, dab_decoded **decoded);

/* Looks for a stored block in the cache. The key has the length 0 if it can never be there. */
const dab_decoded *dab_site_look_up(dab_vector *vector, dab_memo *memo, const dab_site *site,
                                    dab_cache_key *key);

/* As dab_cache_offer(). */
const dab_decoded *dab_vector_offer(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                    const dab_cache_key *key, dab_decoded *decoded);

/* The stored block at `place`, decoded, if the cache has it or finds it worth that now that it is
 * about to cost so much. Else NULL, even after damage: the caller then goes to the block itself. */
const dab_decoded *dab_vector_cached(dab_vector *vector, dab_memo *memo, const dab_place *place,
                                     uint32_t cost);

/* For a scan that is leaving the block at `place`: starts to fetch what the next steps will need,
 * and gives the next block if the memo has it decoded. That is only an address to prefetch from. */
static inline const dab_decoded *dab_vector_foresee(const dab_vector *vector,
                                                    const dab_place *place) {
    const dab_memo *const memo = vector->head.workspace->memo;
    const uint64_t next = place->start + place->length;
    if (!memo || !vector->tag)
        return NULL;
    const dab_note *const later =
        &memo->notes[dab_memo_home(memo, vector->tag, next + place->length)];
    __builtin_prefetch(later);
    __builtin_prefetch(later + 1);
    const dab_note *const note = dab_memo_slot(memo, vector->tag, next);
    if (!dab_memo_has(memo, note))
        return NULL;
    __builtin_prefetch(note->decoded);
    __builtin_prefetch(&note->decoded->segments[0].ranks);
    return note->decoded;
}

/* What decoding [begin, end) of a block costs. */
static inline uint32_t dab_decode_cost(const dab_place *place, uint64_t begin, uint64_t end) {
    enum { DESCENT_COST = 2 };
    if (end - begin == place->length)
        return DESCENT_COST + DAB_DECODE_COST;
    return DESCENT_COST +
           (uint32_t)((double)(end - begin) / (double)place->length * DAB_DECODE_COST);
}

#endif
