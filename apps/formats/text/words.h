/* What the text around ids means: comments, headers and missing values. */
#ifndef DAB_FORMATS_TEXT_WORDS_H
#define DAB_FORMATS_TEXT_WORDS_H

#include "formats/source.h"

/* Whether the text is this word, in any case. */
bool dab_spells(dab_bytes text, const char *word);

/* "# ", "#note" and "//" start one. A spreadsheet's #N/A, #Error or ###### does not. */
bool dab_starts_comment(dab_bytes text);

/* Such as "id", "user_ids" or "OrderID". */
bool dab_names_ids(dab_bytes word);

/* Whether a word above the first id stands for an id, and so is no header. NULL does, and so does
 * A12 below a header that names ids. */
bool dab_stands_for_id(dab_bytes word, bool below_header);

/* Whether a line starts a list after a label, as "ids: 1, 2" does. */
bool dab_is_labelled_list(dab_bytes line);

bool dab_is_xml_declaration(dab_bytes line);

/* Whether the text is a number of any kind, and nothing else. */
bool dab_is_numeral(dab_bytes text);

/* Whether a line starts with a number, or with a label and a list, and so is no title. */
bool dab_may_hold_ids(dab_bytes line);

#endif
