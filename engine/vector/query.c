/* Single queries, and reading stretches. */
#include "block/finger.h"
#include "vector/cached.h"
#include "vector/places.h"

#include <stdlib.h>

DAB_HOT dab_status find(dab_vector *vector, dab_key key, uint64_t value, dab_site *site) {
    if (__builtin_expect(!dab_vector_is_plain(vector), 0))
        return dab_vector_find(vector, key, value, site, NULL);
    DAB_TRY(dab_vector_find_place(vector, key, value, &site->place));
    dab_vm_prefetch(vector->index.chunks, site->place.block);
    return dab_site_open(vector, site);
}

/* As find(), for a vector that is busy. If the block is hot, it gives that decoded instead. */
static dab_status find_decoded(dab_vector *vector, dab_memo *memo, dab_key key, uint64_t value,
                               dab_site *site, const dab_decoded **decoded) {
    *decoded = NULL;
    if (!dab_vector_is_plain(vector)) {
        DAB_TRY(dab_vector_find(vector, key, value, site, NULL));
        if (!site->held)
            *decoded = dab_vector_cached(vector, memo, &site->place, 1);
        return DAB_OK;
    }
    DAB_TRY(dab_vector_find_place(vector, key, value, &site->place));
    *decoded = dab_vector_cached(vector, memo, &site->place, 1);
    if (*decoded)
        return DAB_OK;
    dab_vm_prefetch(vector->index.chunks, site->place.block);
    return dab_site_open(vector, site);
}

static inline dab_status access_within(dab_vector *vector, uint64_t position, bool *bit,
                                       uint64_t *ones) {
    dab_site site;
    dab_memo *const memo = dab_vector_enter_if_busy(vector, 1);
    if (memo) {
        const dab_decoded *decoded;
        const dab_status status =
            find_decoded(vector, memo, DAB_KEY_POSITION, position, &site, &decoded);
        if (decoded && ones)
            *ones = site.place.ones_before + dab_decoded_access(decoded, position, bit);
        else if (decoded)
            (void)dab_decoded_access(decoded, position, bit);
        dab_memo_leave(memo);
        if (decoded || status != DAB_OK)
            return status;
    } else {
        DAB_TRY(find(vector, DAB_KEY_POSITION, position, &site));
    }
    position -= site.place.start;
    uint64_t within;
    if (site.held) {
        *bit = dab_bits_get(&site.held->bits, position);
        within = ones ? dab_bits_rank(&site.held->bits, position) : 0;
    } else if (!vector->codec->access(vector->codec, &site.block, position, bit, &within)) {
        return dab_vector_bad_block(vector, &site.place);
    }
    if (ones)
        *ones = site.place.ones_before + within;
    return DAB_OK;
}

dab_status dab_vector_access(dab_vector *vector, uint64_t position, bool *bit, uint64_t *ones) {
    DAB_TRY(dab_vector_check(vector, false));
    if (position >= vector->length)
        return dab_vector_bad_position(vector, position);
    return access_within(vector, position, bit, ones);
}

dab_status dab_vector_rank(dab_vector *vector, uint64_t position, uint64_t *ones) {
    DAB_TRY(dab_vector_check(vector, false));
    bool bit;
    if (position < vector->length)
        return access_within(vector, position, &bit, ones);
    if (position > vector->length)
        return dab_vector_bad_position(vector, position);
    *ones = vector->ones;
    return DAB_OK;
}

DAB_HOT dab_status select_within(dab_vector *vector, bool bit, uint64_t k, uint64_t *position) {
    const dab_key key = bit ? DAB_KEY_ONE : DAB_KEY_ZERO;
    dab_site site;
    dab_memo *const memo = dab_vector_enter_if_busy(vector, 1);
    if (memo) {
        const dab_decoded *decoded;
        const dab_status status = find_decoded(vector, memo, key, k, &site, &decoded);
        if (decoded)
            *position = dab_decoded_select(decoded, bit, k - dab_key_before(&site.place, key));
        dab_memo_leave(memo);
        if (decoded || status != DAB_OK)
            return status;
    } else {
        DAB_TRY(find(vector, key, k, &site));
    }
    k -= dab_key_before(&site.place, key);
    if (site.held)
        *position = dab_bits_select(&site.held->bits, bit, k);
    else if (!vector->codec->select(vector->codec, &site.block, bit, k, position))
        return dab_vector_bad_block(vector, &site.place);
    *position += site.place.start;
    return DAB_OK;
}

dab_status dab_vector_select(dab_vector *vector, bool bit, uint64_t k, uint64_t *position) {
    DAB_TRY(dab_vector_check(vector, false));
    if (k >= (bit ? vector->ones : vector->length - vector->ones))
        return dab_vector_no_such_bit(vector, bit, k);
    return bit ? select_within(vector, true, k, position)
               : select_within(vector, false, k, position);
}

/* Moves the workspace's finger to `position`, unless it gives the site of a block that is held. */
static inline dab_status point(dab_vector *vector, uint64_t position, dab_site *site) {
    site->held = NULL;
    DAB_TRY(dab_vector_check(vector, false));
    if (position >= vector->length)
        return dab_vector_bad_position(vector, position);
    dab_workspace *const workspace = vector->head.workspace;
    if (!workspace->finger)
        workspace->finger = calloc(1, sizeof *workspace->finger);
    dab_finger *const finger = workspace->finger;
    if (!finger)
        return DAB_FAIL_MEMORY();
    if (dab_finger_covers(finger, position) && workspace->finger_vector == vector &&
        workspace->finger_version == vector->version)
        return DAB_OK;
    DAB_TRY(find(vector, DAB_KEY_POSITION, position, site));
    if (site->held)
        return DAB_OK;
    workspace->finger_vector = NULL;
    if (!vector->codec->point(vector->codec, &site->block, position - site->place.start, finger))
        return dab_vector_bad_block(vector, &site->place);
    finger->start += site->place.start;
    finger->ones_before += site->place.ones_before;
    workspace->finger_vector = vector;
    workspace->finger_version = vector->version;
    return DAB_OK;
}

dab_status dab_vector_window(dab_vector *vector, uint64_t position, dab_window *window) {
    dab_site site;
    DAB_TRY(point(vector, position, &site));
    if (site.held) {
        const dab_bits *const bits = &site.held->bits;
        const uint64_t start = (position - site.place.start) / 64 * 64;
        const uint64_t count = dab_min(bits->length - start, 64);
        *window = (dab_window){site.place.start + start,
                               site.place.ones_before + dab_bits_rank(bits, start),
                               dab_first(dab_bits_word(bits, start / 64), count), (uint32_t)count};
    } else if (!vector->codec->window(vector->head.workspace->finger, position, window)) {
        DAB_TRY(find(vector, DAB_KEY_POSITION, position, &site)); /* to name the block */
        return dab_vector_bad_block(vector, &site.place);
    }
    return DAB_OK;
}

dab_status dab_vector_seek(dab_vector *vector, uint64_t position, dab_seek *seek) {
    dab_site site;
    DAB_TRY(point(vector, position, &site));
    if (!site.held)
        vector->codec->seek(vector->head.workspace->finger, position, seek);
    seek->found &= seek->passed < seek->limit;
    seek->passed = dab_min(seek->passed, seek->limit);
    return DAB_OK;
}

dab_status dab_vector_read(dab_vector *vector, uint64_t begin, uint64_t end, dab_bits *bits) {
    DAB_TRY(dab_vector_check(vector, false));
    DAB_TRY(dab_vector_check_range(vector, begin, end));
    while (begin < end) {
        dab_site site;
        DAB_TRY(find(vector, DAB_KEY_POSITION, begin, &site));
        const uint64_t start = site.place.start;
        const uint64_t stop = dab_min(end - start, site.place.length);
        const dab_status status =
            site.held ? dab_bits_append_slice(bits, &site.held->bits, begin - start, stop, false)
                      : dab_block_decode(&site.block, begin - start, stop, bits);
        if (status != DAB_OK)
            return status == DAB_DAMAGED ? dab_vector_bad_block(vector, &site.place) : status;
        begin = start + stop;
    }
    return DAB_OK;
}

/* Copies [begin, end) of a block to bit `at` of `words`, if the cache has the block. */
static bool unpack_cached(dab_vector *vector, const dab_place *place, uint64_t begin, uint64_t end,
                          uint64_t *words, uint64_t at) {
    if (dab_is_first_sight(vector, place))
        return false;
    const uint32_t cost = dab_decode_cost(place, begin, end);
    dab_memo *const memo = dab_vector_enter_if_busy(vector, cost);
    const dab_decoded *const decoded = memo ? dab_vector_cached(vector, memo, place, cost) : NULL;
    if (decoded)
        dab_decoded_unpack(decoded, begin, end, words, at);
    dab_vector_leave(memo);
    return decoded != NULL;
}

/* Likewise from the block itself. */
static dab_status unpack_block(dab_vector *vector, const dab_place *place, uint64_t begin,
                               uint64_t end, uint64_t *words, uint64_t at) {
    dab_site site;
    DAB_TRY(dab_vector_revisit(vector, place, &site));
    const uint64_t start = site.place.start;
    if (site.held) {
        dab_bits_unpack(&site.held->bits, begin - start, end - start, words, at);
        return DAB_OK;
    }
    const dab_status status = dab_block_unpack(&site.block, begin - start, end - start, words, at);
    return status == DAB_DAMAGED ? dab_vector_bad_block(vector, &site.place) : status;
}

dab_status dab_vector_read_words(dab_vector *vector, uint64_t begin, uint64_t end,
                                 uint64_t *words) {
    dab_place next = {0};
    if (begin < end)
        DAB_TRY(dab_vector_place_of(vector, begin, &next));
    for (uint64_t at = begin, stop; at < end; at = stop) {
        const dab_place block = next;
        stop = dab_min(end, block.start + block.length);
        if (stop < end)
            DAB_TRY(dab_vector_place_of(vector, stop, &next));
        if (unpack_cached(vector, &block, at, stop, words, at - begin))
            continue;
        if (stop < end)
            dab_vm_prefetch(vector->index.chunks, next.block);
        DAB_TRY(unpack_block(vector, &block, at, stop, words, at - begin));
    }
    return DAB_OK;
}

dab_status dab_vector_place_of(dab_vector *vector, uint64_t position, dab_place *place) {
    DAB_TRY(dab_vector_check(vector, false));
    if (position >= vector->length)
        return dab_vector_bad_position(vector, position);
    DAB_TRY(dab_vector_settle(vector));
    if (vector->index.root)
        return dab_index_find(&vector->index, DAB_KEY_POSITION, position, place, NULL);
    *place = (dab_place){.length = vector->length, .ones = vector->ones};
    return DAB_OK;
}

dab_status dab_vector_block_at(dab_vector *vector, uint64_t position, dab_span *block) {
    dab_place place;
    DAB_TRY(dab_vector_place_of(vector, position, &place));
    *block = (dab_span){place.start, place.length,     place.ones_before,
                        place.ones,  .is_block = true, .ref = place.block};
    return DAB_OK;
}

static dab_status summarise_whole(dab_vector *vector, dab_excess *excess) {
    dab_bits bits = {0};
    const dab_status status = dab_vector_read(vector, 0, vector->length, &bits);
    if (status == DAB_OK)
        *excess = dab_excess_of(&bits, 0, bits.length);
    dab_bits_free(&bits);
    return status;
}

dab_status dab_vector_walk(dab_vector *vector, uint64_t begin, uint64_t end, bool backward,
                           dab_span_fn *visit, void *context) {
    DAB_TRY(dab_vector_check(vector, false));
    DAB_TRY(dab_vector_check_range(vector, begin, end));
    if (begin == end)
        return DAB_OK;
    if (vector->index.root) {
        DAB_TRY(dab_vector_settle(vector));
        return dab_index_walk(&vector->index, begin, end, backward, visit, context);
    }
    dab_span whole = {.length = vector->length, .ones = vector->ones, .is_block = true};
    if (vector->index.summarised)
        DAB_TRY(summarise_whole(vector, &whole.excess));
    dab_walk next = DAB_WALK_SKIP;
    return visit(context, &whole, &next);
}

dab_status dab_vector_find_dip(dab_vector *vector, bool backward, int64_t level, dab_dip *stretch) {
    DAB_TRY(dab_vector_check(vector, false));
    DAB_TRY(dab_vector_settle(vector));
    return vector->index.root ? dab_index_find_dip(&vector->index, backward, level, stretch)
                              : DAB_OK;
}

dab_status dab_vector_known_least(dab_vector *vector, dab_dip stretch, int64_t *least) {
    DAB_TRY(dab_vector_check(vector, false));
    DAB_TRY(dab_vector_settle(vector));
    return vector->index.root ? dab_index_known_least(&vector->index, stretch, least) : DAB_OK;
}
