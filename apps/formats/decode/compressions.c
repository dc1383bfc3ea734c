/* Choosing the stage that decompresses a source. */
#include "formats/decode/compressions.h"

#include "base/error.h"
#include "formats/signatures.h"

dab_status dab_source_unzip(dab_source *source) {
    dab_compression compression;
    DAB_TRY(dab_source_compression(source, &compression));
    switch (compression) {
    case DAB_GZIP:
        return dab_push_gzip(source);
    case DAB_ZSTD:
        return dab_push_zstd(source);
    case DAB_XZ:
        return dab_push_xz(source);
    default:
        return DAB_OK;
    }
}
