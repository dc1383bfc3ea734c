/* Giving texts their codes. An encoder remembers as much of the dictionary as its share of a budget
 * allows, and adds again a text that it does not remember. */
#ifndef DAB_TABLE_ENCODER_H
#define DAB_TABLE_ENCODER_H

#include "table/dictionary.h"

enum { DAB_ENCODED_TEXTS = 1 << 16 };

/* Gives the code of each text that is not NULL, of up to DAB_ENCODED_TEXTS. */
dab_status dab_encode_texts(dab_column *column, const char *const *texts, size_t n, int64_t *codes);

/* NULL is allowed. */
void dab_encoder_free(struct dab_encoder *encoder);

#endif
