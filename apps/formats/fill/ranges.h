/* Ranges of ids in any order. Short ones go to the sorter id by id. The others are kept, and set
 * once the sorter has finished, so that their length costs nothing. */
#ifndef DAB_FORMATS_FILL_RANGES_H
#define DAB_FORMATS_FILL_RANGES_H

#include "formats/fill/sorter.h"

enum { DAB_LONGEST_SORTED_RANGE = 256, DAB_MAX_KEPT_RANGES = 1 << 22 };

/* Starts as zeros. */
typedef struct dab_range_list {
    uint64_t (*ranges)[2];
    size_t count;
    size_t capacity;
} dab_range_list;

void dab_range_list_free(dab_range_list *list);

/* The ids in [begin, end). */
dab_status dab_range_list_add(dab_range_list *list, dab_sorter *sorter, uint64_t line,
                              uint64_t begin, uint64_t end);

dab_status dab_range_list_finish(const dab_range_list *list, dab_builder *builder);

#endif
