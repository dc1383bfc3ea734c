#include "formats/sorter.h"

#include <stdlib.h>

enum {
    DEFAULT_MEMORY_KIB = 64 << 10,
    STREAM_IDS = 1 << 13, /* the batch while ids ascend */
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS
};

dab_sorter dab_sorter_make(dab_builder *builder, const dab_import_options *options) {
    const size_t kib = options->sort_memory_kib ? options->sort_memory_kib : DEFAULT_MEMORY_KIB;
    return (dab_sorter){builder, options->temp_dir, kib << 10, .ascending = true};
}

static void free_batch(dab_sorter *sorter) {
    free(sorter->ids);
    sorter->ids = NULL;
    sorter->count = sorter->capacity = 0;
}

void dab_sorter_free(dab_sorter *sorter) {
    free_batch(sorter);
    dab_spill_close(sorter->spill);
}

static void distribute(const uint64_t *from, uint64_t *to, size_t count, uint32_t shift) {
    size_t places[DIGITS] = {0};
    for (size_t i = 0; i < count; i++)
        places[(from[i] >> shift) % DIGITS]++;
    for (size_t digit = 0, sum = 0; digit < DIGITS; digit++) {
        const size_t here = places[digit];
        places[digit] = sum;
        sum += here;
    }
    for (size_t i = 0; i < count; i++)
        to[places[(from[i] >> shift) % DIGITS]++] = from[i];
}

/* A radix sort over the bits in which the ids differ. The second half of `ids` is its scratch. */
static const uint64_t *sort_batch(dab_sorter *sorter) {
    uint64_t *from = sorter->ids;
    uint64_t *to = sorter->ids + sorter->capacity;
    uint64_t differing = 0;
    for (size_t i = 1; i < sorter->count; i++)
        differing |= from[i] ^ from[0];
    while (differing) {
        const uint32_t shift = dab_lowest(differing);
        distribute(from, to, sorter->count, shift);
        differing &= ~((uint64_t)(DIGITS - 1) << shift);
        uint64_t *const sorted = to;
        to = from;
        from = sorted;
    }
    return from;
}

static dab_status spill_batch(dab_sorter *sorter) {
    if (!sorter->spill)
        DAB_TRY(dab_spill_open(sorter->builder->source, sorter->folder, sorter->memory_bytes,
                               &sorter->spill));
    DAB_TRY(dab_spill_write(sorter->spill, sort_batch(sorter), sorter->count));
    sorter->count = 0;
    return dab_spill_end_run(sorter->spill);
}

static dab_status stream_batch(dab_sorter *sorter) {
    const size_t count = sorter->count;
    sorter->count = 0;
    return dab_builder_add_ones(sorter->builder, sorter->ids, count);
}

dab_status dab_sorter_drain(dab_sorter *sorter) {
    const size_t most = sorter->memory_bytes / (2 * sizeof *sorter->ids);
    if (sorter->capacity && sorter->ascending)
        return stream_batch(sorter);
    if (sorter->capacity == most)
        return spill_batch(sorter);
    const size_t capacity = dab_min(dab_max(8 * sorter->capacity, STREAM_IDS), most);
    uint64_t *const ids = reallocarray(sorter->ids, 2 * capacity, sizeof *ids);
    if (!ids)
        return DAB_FAIL_MEMORY();
    sorter->ids = ids;
    sorter->capacity = capacity;
    return DAB_OK;
}

static dab_status read_back(dab_sorter *sorter, dab_fid_cursor *cursor) {
    for (size_t count = 1; count; sorter->count += count) {
        DAB_TRY(dab_source_poll(sorter->builder->source));
        if (sorter->count == sorter->capacity)
            DAB_TRY(dab_sorter_drain(sorter));
        DAB_TRY(dab_fid_cursor_read(cursor, sorter->ids + sorter->count,
                                    sorter->capacity - sorter->count, &count));
    }
    return DAB_OK;
}

/* Moves the ids that were built while all ascended back among those to be sorted. */
static dab_status take_back(dab_sorter *sorter) {
    dab_fid_cursor *cursor;
    DAB_TRY(dab_builder_finish(sorter->builder, 0));
    DAB_TRY(dab_fid_cursor_open((dab_fid *)sorter->builder->vector, 0, &cursor));
    const dab_status status = read_back(sorter, cursor);
    dab_fid_cursor_close(cursor);
    return status == DAB_OK ? dab_builder_reset(sorter->builder) : status;
}

dab_status dab_sorter_finish(dab_sorter *sorter) {
    if (sorter->ascending)
        return stream_batch(sorter);
    if (sorter->builder->end)
        DAB_TRY(take_back(sorter));
    if (!sorter->spill)
        return dab_builder_add_ones(sorter->builder, sort_batch(sorter), sorter->count);
    DAB_TRY(spill_batch(sorter));
    free_batch(sorter);
    return dab_spill_merge(sorter->spill, sorter->builder);
}
