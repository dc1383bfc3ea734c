/* The texts of a column, numbered in the order in which they were added, on packed pages. A text
 * may be there more than once, which is what lets a writer work in bounded memory.
 *
 * Pages that were read stay in memory, and their texts stay good, until the table trims them. */
#ifndef DAB_TABLE_DICTIONARY_H
#define DAB_TABLE_DICTIONARY_H

#include "table/handle.h"
#include "table/page.h"

enum { DAB_KEPT_TEXT_BYTES = 32 << 20 };

typedef struct dab_dictionary {
    uint64_t count; /* of texts */
    size_t page_count;
    size_t capacity;
    dab_text_page *pages;
} dab_dictionary;

/* The calls below need it open. */
dab_status dab_dictionary_open(dab_column *column);
void dab_dictionary_close(dab_column *column);

/* As dab_table_require(), and opens its dictionary if it has one. It trims the table's texts. */
dab_status dab_table_require_texts(dab_table *table, const char *name, dab_column **column);

/* Brings a page into memory. */
dab_status dab_dictionary_load(dab_column *column, dab_text_page *page);

dab_status dab_dictionary_text(dab_column *column, uint64_t code, const char **text);

/* Likewise, but it may give NULL instead where that spares it a page: for a text that surely comes
 * after `rival`, or with `descending` before it. `rival` may be NULL. */
dab_status dab_dictionary_challenger(dab_column *column, uint64_t code, const char *rival,
                                     bool descending, const char **text);

/* The texts get the next codes. None may lie in the dictionary's own pages. */
dab_status dab_dictionary_append(dab_column *column, const char *const *texts, size_t n);

/* Empties the texts of the pages that cannot be read, sets the bits in `kept` of all other codes,
 * and closes the dictionary. */
dab_status dab_dictionary_salvage(dab_column *column, uint64_t *kept);

/* Drops all pages from memory if they take more than that. */
void dab_table_trim_texts(dab_table *table, size_t most_bytes);

#endif
