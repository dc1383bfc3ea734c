/* The cells of a table, as RFC 4180 has them but with any delimiter. Between double quotes a cell
 * may hold delimiters and line ends. The delimiter ' ' stands for any stretch of blanks. */
#ifndef DAB_FORMATS_TEXT_CSV_H
#define DAB_FORMATS_TEXT_CSV_H

#include "formats/text/token.h"

/* Reads a cell into the token's text, without its quotes. *last says that it ended its row. */
dab_status dab_csv_read_cell(dab_scanner *scanner, uint8_t delimiter, dab_token *cell, bool *last);

/* Takes a first line such as "sep=;", and returns its delimiter, or else 0. */
uint8_t dab_csv_declared_delimiter(dab_scanner *scanner);

/* The delimiter that cuts the coming rows most evenly. */
uint8_t dab_csv_guess_delimiter(dab_scanner *scanner);

#endif
