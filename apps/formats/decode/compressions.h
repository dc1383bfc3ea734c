/* Each of these puts a stage on the source that decompresses what it gave before. */
#ifndef DAB_FORMATS_DECODE_COMPRESSIONS_H
#define DAB_FORMATS_DECODE_COMPRESSIONS_H

#include "formats/source.h"

dab_status dab_push_gzip(dab_source *source);
dab_status dab_push_zstd(dab_source *source);
dab_status dab_push_xz(dab_source *source);

#endif
