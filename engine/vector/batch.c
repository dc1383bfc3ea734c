/* Batches of queries. They go in groups: while one group descends, the next one's blocks are on
 * their way into the cache. */
#include "vector/handle.h"

typedef struct group {
    uint32_t count;
    uint64_t values[DAB_MAX_PROBES];
    dab_place places[DAB_MAX_PROBES];
    dab_run runs[DAB_MAX_PROBES]; /* of the blocks that the query before does not share */
} group;

static dab_key key_of(dab_query query) {
    if (query == DAB_QUERY_GET || query == DAB_QUERY_RANK)
        return DAB_KEY_POSITION;
    return query == DAB_QUERY_SELECT_ONE ? DAB_KEY_ONE : DAB_KEY_ZERO;
}

static uint64_t values_of(const dab_vector *vector, dab_key key) {
    return dab_key_within(&(dab_place){.length = vector->length, .ones = vector->ones}, key);
}

dab_status dab_vector_check_batch(dab_vector *vector, dab_query query, const uint64_t *arguments,
                                  size_t n) {
    DAB_TRY(dab_vector_check(vector, false));
    const dab_key key = key_of(query);
    const uint64_t values = values_of(vector, key);
    for (size_t i = 0; i < n; i++) {
        if (arguments[i] < values || (query == DAB_QUERY_RANK && arguments[i] == values))
            continue;
        return key == DAB_KEY_POSITION
                   ? dab_vector_bad_position(vector, arguments[i])
                   : dab_vector_no_such_bit(vector, key == DAB_KEY_ONE, arguments[i]);
    }
    return DAB_OK;
}

static dab_status answer_singly(dab_vector *vector, dab_query query, uint64_t argument,
                                uint64_t *answer) {
    if (query == DAB_QUERY_RANK)
        return dab_vector_rank(vector, argument, answer);
    if (query != DAB_QUERY_GET)
        return dab_vector_select(vector, query == DAB_QUERY_SELECT_ONE, argument, answer);
    bool bit = false;
    DAB_TRY(dab_vector_access(vector, argument, &bit, answer));
    *answer = bit;
    return DAB_OK;
}

/* Finds the blocks of the next arguments, given the block of the one before them. */
static dab_status find_group(dab_vector *vector, dab_key key, const uint64_t *arguments, size_t n,
                             const dab_place *previous, group *next) {
    const uint64_t last = values_of(vector, key) - 1;
    uint32_t same = 0;
    next->count = (uint32_t)dab_min(n, DAB_MAX_PROBES);
    for (uint32_t i = 0; i < next->count; i++)
        next->values[i] = dab_min(arguments[i], last); /* a rank may be asked at the length */
    while (same < next->count &&
           next->values[same] - dab_key_before(previous, key) < dab_key_within(previous, key))
        next->places[same++] = *previous;
    DAB_TRY(dab_index_find_many(&vector->index, key, next->values + same, next->count - same,
                                next->places + same));
    for (uint32_t i = 0; i < DAB_MAX_PROBES; i++) {
        const dab_place *const place = &next->places[i];
        const bool is_new =
            i >= same && i < next->count && (i == same || place->block != place[-1].block);
        next->runs[i] = is_new ? dab_run_of(vector->index.chunks, place->block) : (dab_run){0};
        if (next->runs[i].bytes)
            dab_run_prefetch_seam(&next->runs[i]);
    }
    return DAB_OK;
}

static dab_status answer_group(dab_vector *vector, dab_query query, const group *found,
                               const group *next, const uint64_t *arguments, uint64_t *answers) {
    const dab_key key = key_of(query);
    dab_vm vms[DAB_MAX_PROBES];
    dab_probe probes[DAB_MAX_PROBES];
    for (uint32_t i = 0, opened = 0; i < found->count; i++) {
        const dab_place *const place = &found->places[i];
        if (!i || place->start != place[-1].start)
            DAB_TRY(dab_vm_open(vector->index.chunks, place->block, &vms[opened++]));
        probes[i] = (dab_probe){{&vms[opened - 1].view, place->length, place->ones},
                                found->values[i] - dab_key_before(place, key)};
    }
    if (!vector->codec->probe(vector->codec, query, probes, found->count, next->runs)) {
        /* Asked alone, the query that met damage names its block. */
        for (uint32_t i = 0; i < found->count; i++)
            DAB_TRY(answer_singly(vector, query, arguments[i], &answers[i]));
        return DAB_OK;
    }
    for (uint32_t i = 0; i < found->count; i++) {
        if (query == DAB_QUERY_RANK)
            answers[i] = arguments[i] == vector->length
                             ? vector->ones
                             : probes[i].value + found->places[i].ones_before;
        else
            answers[i] = probes[i].value + (query == DAB_QUERY_GET ? 0 : found->places[i].start);
    }
    return DAB_OK;
}

dab_status dab_vector_batch(dab_vector *vector, dab_query query, const uint64_t *arguments,
                            size_t n, uint64_t *answers) {
    DAB_TRY(dab_vector_check(vector, false));
    if (!dab_vector_is_plain(vector) || n < 2) {
        for (size_t i = 0; i < n; i++)
            DAB_TRY(answer_singly(vector, query, arguments[i], &answers[i]));
        return DAB_OK;
    }
    const dab_key key = key_of(query);
    group groups[2];
    DAB_TRY(find_group(vector, key, arguments, n, &(dab_place){0}, &groups[0]));
    for (uint32_t i = 0; i < groups[0].count; i++)
        if (groups[0].runs[i].bytes)
            dab_vm_prefetch(vector->index.chunks, groups[0].places[i].block);
    for (size_t done = 0, turn = 0; done < n; turn ^= 1) {
        const group *const now = &groups[turn];
        const size_t after = done + now->count;
        DAB_TRY(find_group(vector, key, arguments + after, n - after, &now->places[now->count - 1],
                           &groups[turn ^ 1]));
        DAB_TRY(
            answer_group(vector, query, now, &groups[turn ^ 1], arguments + done, answers + done));
        done = after;
    }
    return DAB_OK;
}
