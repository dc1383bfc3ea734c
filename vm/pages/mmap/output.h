/* Seals pages and writes them to extents taken for them, adjacent pages in one system call. */
#ifndef DAB_PAGES_MMAP_OUTPUT_H
#define DAB_PAGES_MMAP_OUTPUT_H

#include "pages/mmap/format.h"

enum { DAB_OUTPUT_BATCH = 64 };

/* The caller sets the first three fields. */
typedef struct dab_output {
    const dab_file *file;
    uint64_t commit;
    const dab_extent *extent; /* the first of enough for all the pages */
    uint32_t used;            /* of its pages */
    uint32_t waiting;         /* the last ones of those */
    struct iovec parts[DAB_OUTPUT_BATCH];
} dab_output;

/* The page must stay as it is until the next flush. */
dab_status dab_output_put(dab_output *output, uint8_t *page, dab_page_name name, dab_link *link);
dab_status dab_output_flush(dab_output *output);

#endif
