/* Batches of queries. A large one is sorted first. They go in groups: while one group descends, the
 * next one's blocks are on their way into the processor's cache. Hot blocks answer from their
 * decoded form. */
#include "vector/cached.h"
#include "vector/order.h"
#include "vector/places.h"

#include <stdlib.h>

enum {
    FEWEST_GROUPED = 6,  /* fewer queries do not pay for the idle lanes of a group */
    FEWEST_CROWDED = 64, /* fewer never pay for decoding their block */
    PLAIN_PIECE = 2048,
    SORTED_PIECE = 1 << 19 /* each of its queries takes 16 bytes */
};

/* Where a batch's answers go. */
typedef struct outlet {
    bool *bits; /* of a get */
    uint64_t *numbers;
    bool counts_zeros; /* of a rank */
} outlet;

typedef struct group {
    uint32_t count;
    uint64_t values[DAB_MAX_PROBES];
    dab_place places[DAB_MAX_PROBES];
    const dab_decoded *decoded[DAB_MAX_PROBES]; /* or NULL */
    dab_run runs[DAB_MAX_PROBES]; /* of the blocks that the query before does not share */
} group;

static dab_key key_of(dab_question query) {
    if (query == DAB_ASK_SELECT_ZERO)
        return DAB_KEY_ZERO;
    return query == DAB_ASK_SELECT_ONE ? DAB_KEY_ONE : DAB_KEY_POSITION;
}

static uint64_t values_of(const dab_vector *vector, dab_key key) {
    return dab_key_within(&(dab_place){.length = vector->length, .ones = vector->ones}, key);
}

static dab_status check_batch(dab_vector *vector, dab_question query, const uint64_t *arguments,
                              size_t n) {
    DAB_TRY(dab_vector_check(vector, false));
    const dab_key key = key_of(query);
    const uint64_t values = values_of(vector, key);
    for (size_t i = 0; i < n; i++) {
        if (arguments[i] < values || (query == DAB_ASK_RANK && arguments[i] == values))
            continue;
        return key == DAB_KEY_POSITION
                   ? dab_vector_bad_position(vector, arguments[i])
                   : dab_vector_no_such_bit(vector, key == DAB_KEY_ONE, arguments[i]);
    }
    return DAB_OK;
}

static dab_status answer_singly(dab_vector *vector, dab_question query, uint64_t argument,
                                uint64_t *answer) {
    if (query == DAB_ASK_RANK)
        return dab_vector_rank(vector, argument, answer);
    if (key_of(query) != DAB_KEY_POSITION)
        return dab_vector_select(vector, query == DAB_ASK_SELECT_ONE, argument, answer);
    bool bit = false;
    uint64_t ones = 0;
    DAB_TRY(dab_vector_access(vector, argument, &bit, query == DAB_ASK_GET ? NULL : &ones));
    *answer = 2 * ones + bit;
    return DAB_OK;
}

static bool holds(const dab_place *place, dab_key key, uint64_t value) {
    return value - dab_key_before(place, key) < dab_key_within(place, key);
}

/* Where the first stays in the block before, most of the others are likely to stay in theirs. */
static dab_status find_places(dab_vector *vector, dab_key key, const dab_place *previous,
                              group *next) {
    if (!next->count || !holds(previous, key, next->values[0]))
        return dab_vector_find_places(vector, key, next->values, next->count, next->places);
    for (uint32_t i = 0; i < next->count; previous = &next->places[i++]) {
        if (holds(previous, key, next->values[i]))
            next->places[i] = *previous;
        else
            DAB_TRY(dab_vector_find_place(vector, key, next->values[i], &next->places[i]));
    }
    return DAB_OK;
}

/* Neighbours in one block ask for it together. */
static void find_decoded(dab_vector *vector, dab_memo *memo, group *next) {
    for (uint32_t i = 0, stop = 0; i < next->count;) {
        while (stop < next->count && next->places[stop].start == next->places[i].start)
            stop++;
        /* Together they descend for less than each would alone. */
        const dab_decoded *const decoded =
            memo ? dab_vector_cached(vector, memo, &next->places[i], (stop - i + 1) / 2) : NULL;
        while (i < stop)
            next->decoded[i++] = decoded;
    }
}

/* Finds the blocks of the next arguments, given the block of the one before them. */
static dab_status find_group(dab_vector *vector, dab_memo *memo, dab_key key,
                             const uint64_t *arguments, size_t n, const dab_place *previous,
                             group *next) {
    const uint64_t last = values_of(vector, key) - 1;
    next->count = (uint32_t)dab_min(n, DAB_MAX_PROBES);
    for (uint32_t i = 0; i < next->count; i++)
        next->values[i] = dab_min(arguments[i], last); /* a rank may be asked at the length */
    DAB_TRY(find_places(vector, key, previous, next));
    find_decoded(vector, memo, next);
    for (uint32_t i = 0; i < DAB_MAX_PROBES; i++) {
        const dab_place *const place = &next->places[i];
        const bool is_new = i < next->count && !next->decoded[i] &&
                            place->block != (i ? place - 1 : previous)->block;
        next->runs[i] = is_new ? dab_run_of(vector->index.chunks, place->block) : (dab_run){0};
        if (next->runs[i].bytes)
            dab_run_prefetch_seam(&next->runs[i]);
    }
    return DAB_OK;
}

/* Counts from the start of the block, as a probe does. */
static uint64_t answer_decoded(const dab_decoded *decoded, dab_question query, uint64_t value) {
    if (key_of(query) != DAB_KEY_POSITION)
        return dab_decoded_select(decoded, query == DAB_ASK_SELECT_ONE, value) - decoded->begin;
    bool bit;
    const uint64_t ones = dab_decoded_access(decoded, decoded->begin + value, &bit);
    if (query == DAB_ASK_ACCESS)
        return 2 * ones + bit;
    return query == DAB_ASK_GET ? bit : ones;
}

/* What the blocks before a place add to an answer. */
static uint64_t answer_before(const dab_place *place, dab_question query) {
    if (query == DAB_ASK_RANK || query == DAB_ASK_ACCESS)
        return place->ones_before << (query == DAB_ASK_ACCESS);
    return query == DAB_ASK_GET ? 0 : place->start;
}

static dab_status answer_group(dab_vector *vector, dab_question query, const group *found,
                               const group *next, const uint64_t *arguments, uint64_t *answers) {
    const dab_key key = key_of(query);
    dab_vm vms[DAB_MAX_PROBES];
    dab_probe probes[DAB_MAX_PROBES];
    uint32_t count = 0;
    for (uint32_t i = 0, opened = 0; i < found->count; i++) {
        const dab_place *const place = &found->places[i];
        if (found->decoded[i])
            continue;
        if (!i || place->start != place[-1].start)
            DAB_TRY(dab_vm_open(vector->index.chunks, place->block, &vms[opened++]));
        probes[count++] = (dab_probe){{&vms[opened - 1].view, place->length, place->ones},
                                      found->values[i] - dab_key_before(place, key)};
    }
    if (count && !vector->codec->probe(vector->codec, query, probes, count, next->runs)) {
        /* Asked alone, the query that met damage names its block. */
        for (uint32_t i = 0; i < found->count; i++)
            DAB_TRY(answer_singly(vector, query, arguments[i], &answers[i]));
        return DAB_OK;
    }
    for (uint32_t i = 0, probed = 0; i < found->count; i++) {
        const dab_place *const place = &found->places[i];
        const uint64_t within = found->decoded[i]
                                    ? answer_decoded(found->decoded[i], query,
                                                     found->values[i] - dab_key_before(place, key))
                                    : probes[probed++].value;
        answers[i] = query == DAB_ASK_RANK && arguments[i] == vector->length
                         ? vector->ones
                         : within + answer_before(place, query);
    }
    return DAB_OK;
}

static dab_status answer_in_groups(dab_vector *vector, dab_memo *memo, dab_question query,
                                   const uint64_t *arguments, size_t n, uint64_t *answers) {
    const dab_key key = key_of(query);
    group groups[2];
    DAB_TRY(find_group(vector, memo, key, arguments, n, &(dab_place){0}, &groups[0]));
    for (uint32_t i = 0; i < groups[0].count; i++)
        if (groups[0].runs[i].bytes)
            dab_vm_prefetch(vector->index.chunks, groups[0].places[i].block);
    for (size_t done = 0, turn = 0; done < n; turn ^= 1) {
        const group *const now = &groups[turn];
        const size_t after = done + now->count;
        DAB_TRY(find_group(vector, memo, key, arguments + after, n - after,
                           &now->places[now->count - 1], &groups[turn ^ 1]));
        DAB_TRY(
            answer_group(vector, query, now, &groups[turn ^ 1], arguments + done, answers + done));
        done = after;
    }
    return DAB_OK;
}

/* ---- Crowds: so many queries in one block that decoding it costs less than their descents ---- */

typedef struct crowd {
    size_t first;
    size_t stop;
    dab_place place;
} crowd;

static bool pays_for_decoding(const crowd *found) {
    enum { MOST_WORDS = 4096, WORDS_A_QUERY = 2 };
    const dab_place *const place = &found->place;
    const uint64_t words = dab_min(place->length / 64, dab_minority(place->length, place->ones));
    return found->stop - found->first >=
           FEWEST_CROWDED + dab_min(words, MOST_WORDS) / WORDS_A_QUERY;
}

/* The first crowd among the arguments from `done` on, or an empty one at n. */
static dab_status find_crowd(dab_vector *vector, dab_key key, const uint64_t *arguments,
                             size_t done, size_t n, crowd *found) {
    for (size_t at = done; n - at >= FEWEST_CROWDED; at = found->stop) {
        const uint64_t value = dab_min(arguments[at], values_of(vector, key) - 1);
        DAB_TRY(dab_index_find(&vector->index, key, value, &found->place, NULL));
        found->first = found->stop = at;
        while (found->stop < n && holds(&found->place, key, arguments[found->stop]))
            found->stop++;
        while (found->first > done && holds(&found->place, key, arguments[found->first - 1]))
            found->first--;
        if (pays_for_decoding(found))
            return DAB_OK;
        found->stop = dab_max(found->stop, at + FEWEST_CROWDED);
    }
    found->first = found->stop = n;
    return DAB_OK;
}

static dab_status answer_crowd(dab_vector *vector, dab_memo *memo, dab_question query,
                               const crowd *found, const uint64_t *arguments, uint64_t *answers) {
    const dab_place *const place = &found->place;
    const uint32_t cost = (uint32_t)(found->stop - found->first) / 2;
    const dab_decoded *decoded = memo ? dab_vector_cached(vector, memo, place, cost) : NULL;
    dab_decoded *own = NULL;
    if (!decoded) {
        dab_site site = {.place = *place};
        DAB_TRY(dab_site_open(vector, &site));
        DAB_TRY(dab_site_decode(vector, &site, place->start, place->start + place->length,
                                DAB_USE_RANKING, &own));
        decoded = own;
    }
    const uint64_t passed = dab_key_before(place, key_of(query));
    const uint64_t before = answer_before(place, query);
    for (size_t i = found->first; i < found->stop; i++)
        answers[i] = before + answer_decoded(decoded, query, arguments[i] - passed);
    free(own);
    return DAB_OK;
}

static dab_status answer_stored(dab_vector *vector, dab_memo *memo, dab_question query,
                                const uint64_t *arguments, size_t n, uint64_t *answers) {
    crowd next;
    for (size_t done = 0; done < n; done = next.stop) {
        DAB_TRY(find_crowd(vector, key_of(query), arguments, done, n, &next));
        if (done < next.first)
            DAB_TRY(answer_in_groups(vector, memo, query, arguments + done, next.first - done,
                                     answers + done));
        if (next.first < next.stop)
            DAB_TRY(answer_crowd(vector, memo, query, &next, arguments, answers));
    }
    return DAB_OK;
}

/* ---- Whole batches ---- */

/* `answers` may be `arguments`. */
static dab_status answer_in_order(dab_vector *vector, dab_question query, const uint64_t *arguments,
                                  size_t n, uint64_t *answers) {
    if (!dab_vector_is_plain(vector) || n < FEWEST_GROUPED) {
        for (size_t i = 0; i < n; i++)
            DAB_TRY(answer_singly(vector, query, arguments[i], &answers[i]));
        return DAB_OK;
    }
    dab_memo *const memo = dab_vector_enter_if_busy(vector, n);
    const dab_status status = answer_stored(vector, memo, query, arguments, n, answers);
    dab_vector_leave(memo);
    return status;
}

static inline void deliver(outlet out, const uint64_t *arguments, size_t i, uint64_t answer) {
    if (out.bits)
        out.bits[i] = answer;
    else
        out.numbers[i] = out.counts_zeros ? arguments[i] - answer : answer;
}

static dab_status answer_as_given(dab_vector *vector, dab_question query, const uint64_t *arguments,
                                  size_t n, outlet out) {
    uint64_t answers[PLAIN_PIECE];
    for (size_t done = 0; done < n; done += PLAIN_PIECE) {
        const size_t count = dab_min(n - done, PLAIN_PIECE);
        DAB_TRY(answer_in_order(vector, query, arguments + done, count, answers));
        for (size_t i = 0; i < count; i++)
            deliver(out, arguments, done + i, answers[i]);
    }
    return DAB_OK;
}

/* `room` holds two numbers for each query of a piece. */
static dab_status answer_sorted(dab_vector *vector, dab_question query, const uint64_t *arguments,
                                size_t n, outlet out, size_t piece, uint64_t *room) {
    uint64_t *const order = room + piece;
    for (size_t done = 0; done < n; done += piece) {
        const size_t count = dab_min(n - done, piece);
        dab_order_roughly(arguments + done, count, values_of(vector, key_of(query)), room, order);
        DAB_TRY(answer_in_order(vector, query, room, count, room));
        for (size_t j = 0; j < count; j++)
            deliver(out, arguments, done + (uint32_t)order[j], room[j]);
    }
    return DAB_OK;
}

static dab_status answer_all(dab_vector *vector, dab_question query, const uint64_t *arguments,
                             size_t n, outlet out) {
    DAB_TRY(check_batch(vector, query, arguments, n));
    const size_t piece = n / (n / SORTED_PIECE + 1) + 1;
    uint64_t *const room = n > PLAIN_PIECE && !dab_is_ascending(arguments, n)
                               ? malloc(2 * piece * sizeof *room)
                               : NULL;
    /* Without memory to sort in, it is only slower. */
    const dab_status status = room ? answer_sorted(vector, query, arguments, n, out, piece, room)
                                   : answer_as_given(vector, query, arguments, n, out);
    free(room);
    return status;
}

dab_status dab_vector_get_many(dab_vector *vector, const uint64_t *positions, size_t n,
                               bool *bits) {
    return answer_all(vector, DAB_ASK_GET, positions, n, (outlet){.bits = bits});
}

dab_status dab_vector_access_many(dab_vector *vector, const uint64_t *positions, size_t n,
                                  uint64_t *answers) {
    return answer_all(vector, DAB_ASK_ACCESS, positions, n, (outlet){.numbers = answers});
}

dab_status dab_vector_rank_many(dab_vector *vector, bool bit, const uint64_t *positions, size_t n,
                                uint64_t *counts) {
    return answer_all(vector, DAB_ASK_RANK, positions, n, (outlet){NULL, counts, !bit});
}

dab_status dab_vector_select_many(dab_vector *vector, bool bit, const uint64_t *ks, size_t n,
                                  uint64_t *positions) {
    return answer_all(vector, bit ? DAB_ASK_SELECT_ONE : DAB_ASK_SELECT_ZERO, ks, n,
                      (outlet){.numbers = positions});
}
