/* How far a character moves a printout's line on. Programs disagree: they pad by bytes, by
 * characters, or by the columns of a terminal. */
#ifndef DAB_FORMATS_ROWS_WIDTH_H
#define DAB_FORMATS_ROWS_WIDTH_H

#include "formats/source.h"

typedef enum dab_measure {
    DAB_BY_COLUMNS,
    DAB_BY_CHARACTERS,
    DAB_BY_BYTES,
    DAB_MEASURES
} dab_measure;

/* Takes the first character of `text`, which has one, and returns the position after it. */
size_t dab_advance(dab_bytes *text, size_t position, dab_measure measure);

#endif
