/* Takes ids in any order, and gives them to a builder in ascending order, in bounded memory.
 *
 * While ids ascend they stream straight through. After the first that does not, they are sorted
 * in batches and written to a file, along with those already built, and all are merged at the end.
 */
#ifndef DAB_FORMATS_FILL_SORTER_H
#define DAB_FORMATS_FILL_SORTER_H

#include "base/error.h"
#include "formats/fill/sort_file.h"

typedef struct dab_sorter {
    dab_builder *builder;
    const char *folder;
    size_t memory_bytes;
    uint64_t *ids;
    size_t count;
    size_t capacity;
    uint64_t last; /* the id added last */
    bool ascending;
    dab_sort_file *file;
} dab_sorter;

dab_sorter dab_sorter_make(dab_builder *builder, const dab_import_options *options);
void dab_sorter_free(dab_sorter *sorter);

/* Makes room for one more id. */
dab_status dab_sorter_drain(dab_sorter *sorter);

static inline dab_status dab_sorter_add(dab_sorter *sorter, uint64_t line, uint64_t id) {
    if (id >= sorter->builder->limit)
        return dab_builder_refuse(sorter->builder, line, id);
    if (sorter->count == sorter->capacity)
        DAB_TRY(dab_sorter_drain(sorter));
    sorter->ids[sorter->count++] = id;
    sorter->ascending &= id >= sorter->last;
    sorter->last = id;
    return DAB_OK;
}

dab_status dab_sorter_finish(dab_sorter *sorter);

#endif
