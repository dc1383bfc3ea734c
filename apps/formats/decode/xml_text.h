/* Making XML fit for expat, which knows few encodings, and only the names of XML 1.0's fourth
 * edition. A tree keeps no names and no text, so any spelling will do that keeps names apart. */
#ifndef DAB_FORMATS_DECODE_XML_TEXT_H
#define DAB_FORMATS_DECODE_XML_TEXT_H

#include "formats/source.h"

/* From here on, decoded text that starts on `line` is UTF-8, with names that expat takes. Text that
 * `was_wide` is UTF-8 already, whatever it declares. */
dab_status dab_source_decode_xml(dab_source *source, uint64_t line, bool was_wide);

#endif
