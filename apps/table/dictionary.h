/* The texts of a column, numbered in the order in which they were added, on deflated pages. A text
 * may be there more than once, which is what lets a writer work in bounded memory.
 *
 * Pages that were read stay in memory, and their texts stay good, until the table trims them. */
#ifndef DAB_TABLE_DICTIONARY_H
#define DAB_TABLE_DICTIONARY_H

#include "table/handle.h"

enum { DAB_KEPT_TEXT_BYTES = 32 << 20, DAB_MOST_ENTRY_BYTES = 9 };

typedef struct dab_text_page {
    uint64_t first_code;
    uint64_t offset;       /* among the pages' bytes */
    uint64_t entry_offset; /* in the directory */
    uint32_t count;
    uint32_t stored_bytes; /* 0 if all its texts are empty */
    uint32_t plain_bytes;
    uint32_t *starts; /* of its texts in `plain`; NULL unless it is in memory */
    char *plain;
} dab_text_page;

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

static inline const char *dab_page_text(const dab_text_page *page, uint32_t index) {
    return page->plain + page->starts[index];
}

dab_status dab_dictionary_text(dab_column *column, uint64_t code, const char **text);

/* The texts get the next codes. None may lie in the dictionary's own pages. */
dab_status dab_dictionary_append(dab_column *column, const char *const *texts, size_t n);

/* Writes the dictionary to empty vectors, with an empty text for each code whose bit in `kept` is
 * 0. Either vector may be NULL. */
dab_status dab_dictionary_copy(dab_column *column, const uint64_t *kept, dab_vector *directory,
                               dab_vector *pages);

/* Empties the texts of the pages that cannot be read, sets the bits in `kept` of all other codes,
 * and closes the dictionary. */
dab_status dab_dictionary_salvage(dab_column *column, uint64_t *kept);

/* Drops all pages from memory if they take more than that. */
void dab_table_trim_texts(dab_table *table, size_t most_bytes);

#endif
