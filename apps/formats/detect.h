/* Telling a FID's format by content, through compression and through hex or base64. */
#ifndef DAB_FORMATS_DETECT_H
#define DAB_FORMATS_DETECT_H

#include "formats/source.h"

/* *format is DAB_FORMAT_AUTO, which is settled, or a binary format with a signature, which is
 * obeyed unless the input is clearly in another. The source then gives what that format's reader
 * takes. */
dab_status dab_detect_format(dab_source *source, dab_format *format);

#endif
