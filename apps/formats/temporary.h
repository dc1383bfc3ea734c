/* A temporary file. It has no name, so it goes with the process. */
#ifndef DAB_FORMATS_TEMPORARY_H
#define DAB_FORMATS_TEMPORARY_H

#include "formats/sink.h"
#include "formats/source.h"

/* Zeros stand for one that is closed. */
typedef struct dab_temporary {
    const char *folder;
    int fd;
    dab_sink *sink; /* appends; flush it before reading */
} dab_temporary;

/* `folder` must outlive the file; NULL stands for $TMPDIR or /tmp. A message says that the file was
 * to `purpose` the source, as in "sort". */
dab_status dab_temporary_open(dab_temporary *file, const char *folder, const char *purpose,
                              const dab_source *source);

void dab_temporary_close(dab_temporary *file);

dab_status dab_temporary_read(const dab_temporary *file, uint64_t offset, uint8_t *bytes,
                              size_t count);

#endif
