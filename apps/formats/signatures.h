/* The kinds of file that are known by their first bytes. This one table serves the choice of a
 * format, decompression, refusals, and the notice under the formats that take any bytes. */
#ifndef DAB_FORMATS_SIGNATURES_H
#define DAB_FORMATS_SIGNATURES_H

#include "formats/source.h"

typedef enum dab_compression { DAB_UNCOMPRESSED, DAB_GZIP, DAB_ZSTD, DAB_XZ } dab_compression;

typedef struct dab_signature {
    const char *what;   /* goes on from "this is" */
    const char *advice; /* where it cannot be read as it is */
    const char *magic;
    size_t magic_bytes;
    size_t offset;
    bool (*test)(dab_bytes start); /* beside the magic, if any */
    dab_format format;             /* that reads it, or DAB_FORMAT_AUTO */
    dab_compression compression;
} dab_signature;

/* `start` is the input's first DAB_WINDOW_BYTES or, if fewer, all of it. NULL if it is unknown. */
const dab_signature *dab_signature_of(dab_bytes start);

/* Likewise for what the source gives next. */
dab_status dab_source_signature(dab_source *source, const dab_signature **signature);

/* It waits for no more input than it takes to tell, which suits a dialogue. */
dab_status dab_source_compression(dab_source *source, dab_compression *compression);

/* Gives DAB_BAD_INPUT, with what the input is and what to do about it. */
dab_status dab_signature_refuse(const dab_signature *signature, const dab_source *source);

#endif
