/* Reading a source out of order, as a file whose table of contents comes last needs. A pipe cannot
 * seek, so all but a short input is copied to a temporary file. */
#ifndef DAB_FORMATS_DECODE_SPOOL_H
#define DAB_FORMATS_DECODE_SPOOL_H

#include "formats/source.h"

typedef struct dab_spool dab_spool;

/* Takes the rest of the source, which then gives only what is selected. The source frees the spool.
 * `folder` may be NULL. */
dab_status dab_source_spool(dab_source *source, const char *folder, dab_spool **spool,
                            uint64_t *size);

/* The source gives these bytes next, and then ends. They lie within the size. */
void dab_spool_select(dab_spool *spool, uint64_t offset, uint64_t count);

/* Copies bytes that lie within the size. */
dab_status dab_spool_read(const dab_spool *spool, uint64_t offset, uint8_t *bytes, size_t count);

#endif
