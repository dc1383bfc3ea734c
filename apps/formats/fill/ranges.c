#include "formats/fill/ranges.h"

#include "fid/handle.h"

#include <stdlib.h>

enum { FIRST_RANGES = 64 };

void dab_range_list_free(dab_range_list *list) {
    free(list->ranges);
}

dab_status dab_range_list_add(dab_range_list *list, dab_sorter *sorter, uint64_t line,
                              uint64_t begin, uint64_t end) {
    if (end - begin <= DAB_LONGEST_SORTED_RANGE) {
        for (; begin < end; begin++)
            DAB_TRY(dab_sorter_add(sorter, line, begin));
        return DAB_OK;
    }
    if (end > sorter->builder->limit)
        return dab_builder_refuse(sorter->builder, line, end - 1);
    if (list->count == DAB_MAX_KEPT_RANGES)
        return DAB_FAIL_PAST_LIMIT(sorter->builder->source, line,
                                   "more than %d ranges are longer than %d: split the file, and "
                                   "add its parts in turn",
                                   DAB_MAX_KEPT_RANGES, DAB_LONGEST_SORTED_RANGE);
    if (list->count == list->capacity) {
        const size_t capacity = dab_max(2 * list->capacity, FIRST_RANGES);
        void *const ranges = reallocarray(list->ranges, capacity, sizeof *list->ranges);
        if (!ranges)
            return DAB_FAIL_MEMORY();
        list->ranges = ranges;
        list->capacity = capacity;
    }
    list->ranges[list->count][0] = begin;
    list->ranges[list->count++][1] = end;
    return DAB_OK;
}

static int by_start(const void *a, const void *b) {
    const uint64_t first = *(const uint64_t *)a;
    const uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

dab_status dab_range_list_finish(const dab_range_list *list, dab_builder *builder) {
    if (!list->count)
        return DAB_OK;
    qsort(list->ranges, list->count, sizeof *list->ranges, by_start);
    DAB_TRY(dab_builder_finish(builder, 0));
    const uint64_t built = builder->end;
    for (size_t i = 0; i < list->count; i++) {
        const uint64_t begin = list->ranges[i][0];
        const uint64_t end = list->ranges[i][1];
        DAB_TRY(dab_source_poll(builder->source));
        if (begin < built)
            DAB_TRY(dab_fid_add_range(dab_vector_fid(builder->vector), begin, dab_min(end, built)));
        const uint64_t first = dab_max(begin, builder->end);
        if (end > first)
            DAB_TRY(dab_builder_add_run(builder, first, end - first));
    }
    return DAB_OK;
}
