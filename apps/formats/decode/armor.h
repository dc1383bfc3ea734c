/* A bitmap written as hex or base64, alone or as the one value of a database shell's printout. */
#ifndef DAB_FORMATS_DECODE_ARMOR_H
#define DAB_FORMATS_DECODE_ARMOR_H

#include "formats/source.h"

/* If one of the first lines of decoded text starts such a bitmap, the source gives its bytes from
 * here on. Unless one is `expected`, what may as well be an id is left alone. */
dab_status dab_source_unarmor(dab_source *source, bool expected, bool *found);

#endif
