/* Looking up a few positions in a set or a range. A block that few of them hit stays encoded. */
#include "query/evaluator.h"

/* The picked positions [at, stop), which lie in one segment. */
typedef struct batch {
    const uint32_t *picked;
    uint64_t zone;
    uint32_t at;
    uint32_t stop;
    uint64_t *found;
} batch;

static inline void note(const batch *b, uint32_t at, bool bit) {
    b->found[at / 64] |= (uint64_t)bit << at % 64;
}

static dab_status probe_encoded(const batch *b, dab_vector *vector) {
    uint64_t positions[DAB_DECODE_COST];
    bool bits[DAB_DECODE_COST];
    for (uint32_t at = b->at, count; at < b->stop; at += count) {
        count = dab_min32(b->stop - at, DAB_DECODE_COST);
        for (uint32_t i = 0; i < count; i++)
            positions[i] = b->zone + b->picked[at + i];
        DAB_TRY(dab_vector_get_many(vector, positions, count, bits));
        for (uint32_t i = 0; i < count; i++)
            note(b, at + i, bits[i]);
    }
    return DAB_OK;
}

static void probe_words(const batch *b, const dab_segment *segment) {
    const uint32_t first_word = (uint32_t)segment->begin / 64;
    for (uint32_t at = b->at; at < b->stop;) {
        const uint32_t stop = dab_min32(b->stop, at / 64 * 64 + 64);
        uint64_t found = 0;
        for (uint32_t i = stop; i-- > at;)
            found = 2 * found +
                    (segment->words[b->picked[i] / 64 - first_word] >> b->picked[i] % 64 & 1);
        b->found[at / 64] |= found << at % 64;
        at = stop;
    }
}

static void probe_intervals(const batch *b, dab_segment segment) {
    for (uint32_t at = b->at; at < b->stop && segment.intervals.count; at++) {
        if (segment.intervals.last[0] < b->picked[at])
            dab_segment_advance(&segment, b->zone + b->picked[at]);
        note(b, at, segment.intervals.count && segment.intervals.first[0] <= b->picked[at]);
    }
}

static void probe_segment(const batch *b, const dab_segment *segment) {
    if (segment->words)
        probe_words(b, segment);
    else if (segment->intervals.count)
        probe_intervals(b, *segment);
    else if (segment->bit)
        for (uint32_t at = b->at; at < b->stop; at++)
            note(b, at, true);
}

static void reach_to(batch *b, const dab_scene *scene, uint64_t end) {
    b->stop = end >= scene->end
                  ? scene->picked_count
                  : b->at + dab_near_lower_bound(b->picked + b->at, scene->picked_count - b->at,
                                                 (uint32_t)end);
}

static dab_status probe_set(batch *b, const dab_scene *scene, dab_reader *reader) {
    const uint64_t position = b->zone + b->picked[b->at];
    DAB_TRY(dab_reader_move(reader, position));
    reach_to(b, scene, reader->segment.end);
    if (reader->encoded) {
        DAB_TRY(dab_reader_expect(reader, position, b->stop - b->at));
        reach_to(b, scene, reader->segment.end);
    }
    if (reader->encoded)
        return probe_encoded(b, reader->vector);
    probe_segment(b, &reader->segment);
    return DAB_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): they are written through the batch. */
dab_status dab_probe_term(const dab_scene *scene, dab_term *term, uint64_t *words) {
    batch b = {scene->picked, dab_zone_of(scene->begin), 0, 0, words};
    for (; b.at < scene->picked_count; b.at = b.stop) {
        if (term->kind == DAB_TERM_SET) {
            DAB_TRY(probe_set(&b, scene, term->reader));
            continue;
        }
        const dab_segment around = dab_range_segment(term, b.zone + b.picked[b.at]);
        reach_to(&b, scene, around.end);
        probe_segment(&b, &around);
    }
    return DAB_OK;
}
