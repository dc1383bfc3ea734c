/* Sorted runs of ids in a temporary file, and their merge.
 *
 * The file has no name, so it goes with the process. A run holds the differences between its ids,
 * as varints. */
#ifndef DAB_FORMATS_FILL_SORT_FILE_H
#define DAB_FORMATS_FILL_SORT_FILE_H

#include "formats/fill/builder.h"

typedef struct dab_sort_file dab_sort_file;

/* Merging takes about `memory_bytes`. `folder` may be NULL, and must outlive the sort file. */
dab_status dab_sort_file_open(dab_source *source, const char *folder, size_t memory_bytes,
                              dab_sort_file **file);

/* Adds ascending ids to the open run. */
dab_status dab_sort_file_write(dab_sort_file *file, const uint64_t *ids, size_t count);
dab_status dab_sort_file_end_run(dab_sort_file *file);

/* Gives the ids of all runs to the builder, in order. */
dab_status dab_sort_file_merge(dab_sort_file *file, dab_builder *builder);

/* NULL is allowed. */
void dab_sort_file_close(dab_sort_file *file);

#endif
