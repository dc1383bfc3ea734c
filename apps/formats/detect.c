#include "formats/detect.h"

#include "base/error.h"
#include "formats/binary/roaring_kinds.h"
#include "formats/decode/armor.h"
#include "formats/signatures.h"

#include <string.h>

/* The widths of Roaring can start alike, and then the user's word decides. */
static bool may_be(dab_format format, dab_bytes start) {
    return (format == DAB_FORMAT_ROARING && dab_may_be_roaring32(start)) ||
           (format == DAB_FORMAT_ROARING64 && dab_may_be_roaring64(start));
}

/* Sets *known unless the next bytes have no signature. */
static dab_status identify(dab_source *source, dab_format *format, bool *known) {
    const dab_signature *found;
    dab_bytes start;
    DAB_TRY(dab_source_signature(source, &found));
    if (found && found->compression != DAB_UNCOMPRESSED) {
        DAB_TRY(dab_source_unzip(source));
        DAB_TRY(dab_source_signature(source, &found));
    }
    DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &start));
    *known = may_be(*format, start);
    if (*known || !found || found->compression != DAB_UNCOMPRESSED)
        return DAB_OK;
    /* With its magic damaged, a deletion vector looks like some other kind of Roaring. */
    if (*format == DAB_FORMAT_DELETION_VECTOR && found->format == DAB_FORMAT_AUTO && !found->magic)
        return DAB_OK;
    if (found->format == DAB_FORMAT_AUTO)
        return dab_signature_refuse(found, source);
    if (*format != DAB_FORMAT_AUTO && *format != found->format)
        return DAB_FAIL_INPUT(source, 0, "this is in the format %s, not %s",
                              dab_format_name(found->format), dab_format_name(*format));
    *format = found->format;
    *known = true;
    return DAB_OK;
}

/* Without a mark, UTF-16 would be taken for a damaged bitmap, but no bitmap is taken for text. */
static dab_status may_be_text(dab_source *source, bool *text) {
    dab_bytes start;
    DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &start));
    *text = start.count >= 2 &&
            (!memchr(start.at, 0, start.count < 64 ? start.count : 64) ||
             memcmp(start.at, "\xff\xfe", 2) == 0 || memcmp(start.at, "\xfe\xff", 2) == 0);
    return DAB_OK;
}

dab_status dab_detect_format(dab_source *source, dab_format *format) {
    const bool stated = *format != DAB_FORMAT_AUTO;
    bool known;
    bool text = true;
    bool armored;
    DAB_TRY(identify(source, format, &known));
    if (stated && !known)
        DAB_TRY(may_be_text(source, &text));
    if (known || !text)
        return DAB_OK;
    DAB_TRY(dab_source_decode_text(source));
    DAB_TRY(dab_source_unarmor(source, stated, &armored));
    if (armored)
        DAB_TRY(identify(source, format, &known));
    *format = *format == DAB_FORMAT_AUTO ? DAB_FORMAT_INTS : *format;
    return DAB_OK;
}
