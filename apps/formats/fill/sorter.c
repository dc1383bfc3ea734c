#include "formats/fill/sorter.h"

#include "vector/order.h"

#include <stdlib.h>

enum {
    DEFAULT_MEMORY_KIB = 64 << 10,
    STREAM_IDS = 1 << 13 /* the batch while ids ascend */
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
    dab_sort_file_close(sorter->file);
}

/* The second half of `ids` is the scratch. */
static const uint64_t *sort_batch(dab_sorter *sorter) {
    return dab_sort(sorter->ids, sorter->ids + sorter->capacity, sorter->count);
}

static dab_status write_batch(dab_sorter *sorter) {
    if (!sorter->file)
        DAB_TRY(dab_sort_file_open(sorter->builder->source, sorter->folder, sorter->memory_bytes,
                                   &sorter->file));
    DAB_TRY(dab_sort_file_write(sorter->file, sort_batch(sorter), sorter->count));
    sorter->count = 0;
    return dab_sort_file_end_run(sorter->file);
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
        return write_batch(sorter);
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
    if (!sorter->file)
        return dab_builder_add_ones(sorter->builder, sort_batch(sorter), sorter->count);
    DAB_TRY(write_batch(sorter));
    free_batch(sorter);
    return dab_sort_file_merge(sorter->file, sorter->builder);
}
