/* Spellings of values that are read only for a column whose type was chosen, as they would not come
 * out as they went in: $12, full-width digits, and a spreadsheet's numbers for dates. */
#ifndef DAB_TABLE_SPELLING_H
#define DAB_TABLE_SPELLING_H

#include "formats/source.h"

#include <dabdb/table.h>

enum { DAB_RESPELLED_BYTES = 64 };

/* A spreadsheet counts days, and has this number for 1970-01-01. */
enum { DAB_SERIAL_OF_1970 = 25569 };

/* The plain spelling of a cell, in `room`. It is empty if the cell has no other. */
dab_bytes dab_respelled(dab_bytes cell, dab_column_type type, char room[DAB_RESPELLED_BYTES]);

#endif
