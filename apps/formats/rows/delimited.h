/* Cells as RFC 4180 has them, but with any delimiter and quote. Between quotes a cell may hold
 * delimiters and line ends. */
#ifndef DAB_FORMATS_ROWS_DELIMITED_H
#define DAB_FORMATS_ROWS_DELIMITED_H

#include "formats/rows/buffer.h"

/* Cuts the line that the buffer holds into cells. A quoted cell may go on in `scanner`, unless that
 * is NULL. */
dab_status dab_delimited_cut(dab_row_buffer *buffer, const dab_dialect *dialect,
                             dab_scanner *scanner);

/* Starts the buffer, loads a line and cuts it. */
dab_status dab_delimited_read(dab_row_buffer *buffer, const dab_dialect *dialect,
                              dab_scanner *scanner);

#endif
