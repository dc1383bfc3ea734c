/* Sorted runs of ids in a temporary file, and their merge.
 *
 * The file has no name, so it goes with the process. A run holds the differences between its ids,
 * as varints. */
#ifndef DAB_FORMATS_SPILL_H
#define DAB_FORMATS_SPILL_H

#include "formats/builder.h"

typedef struct dab_spill dab_spill;

/* Merging takes about `memory_bytes`. `folder` may be NULL, and must outlive the spill. */
dab_status dab_spill_open(dab_source *source, const char *folder, size_t memory_bytes,
                          dab_spill **spill);

/* Adds ascending ids to the open run. */
dab_status dab_spill_write(dab_spill *spill, const uint64_t *ids, size_t count);
dab_status dab_spill_end_run(dab_spill *spill);

/* Gives the ids of all runs to the builder, in order. */
dab_status dab_spill_merge(dab_spill *spill, dab_builder *builder);

/* NULL is allowed. */
void dab_spill_close(dab_spill *spill);

#endif
