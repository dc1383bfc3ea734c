/* Seals pages and writes them to extents taken for them, adjacent pages in one system call. */
#ifndef DAB_PAGES_MMAP_OUTPUT_H
#define DAB_PAGES_MMAP_OUTPUT_H

#include "pages/mmap/format.h"

enum { DAB_OUTPUT_BATCH = 64 };

/* The caller sets the first four fields, and the rest start as zeros. */
typedef struct dab_page_output {
    const dab_file *file;
    uint64_t commit;
    const dab_extent *extent; /* the first of enough for all the pages */
    bool sync_follows;
    uint32_t writes;
    uint32_t used;    /* of its pages */
    uint32_t waiting; /* the last ones of those */
    struct iovec parts[DAB_OUTPUT_BATCH];
} dab_page_output;

/* The page must stay as it is until the next flush. */
dab_status dab_output_put(dab_page_output *output, uint8_t *page, dab_page_name name,
                          dab_link *link);
dab_status dab_output_flush(dab_page_output *output);

/* Writes one page as it is. */
dab_status dab_page_write(const dab_file *file, uint32_t physical, uint8_t *page);

#endif
