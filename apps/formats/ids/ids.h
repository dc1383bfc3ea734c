/* The three ways in which text holds ids. Each reads to the end and gives the ids to the sorter. */
#ifndef DAB_FORMATS_IDS_IDS_H
#define DAB_FORMATS_IDS_IDS_H

#include "formats/fill/ranges.h"
#include "formats/ids/token.h"
#include "formats/rows/rows.h"

typedef struct dab_id_reader {
    const dab_import_options *options;
    dab_scanner scanner;
    dab_sorter sorter;
    dab_range_list ranges;
    dab_skipped skipped;
    dab_fractions fractions;
    uint64_t ids;
} dab_id_reader;

static inline bool dab_id_reader_takes(const dab_id_reader *reader, const dab_token *token) {
    return token->kind == DAB_TOKEN_ID || (token->is_range && reader->options->ranges);
}

/* A token that the reader takes. */
static inline dab_status dab_id_reader_add(dab_id_reader *reader, const dab_token *token,
                                           uint64_t line) {
    if (token->fraction != DAB_NO_FRACTION)
        dab_fractions_add(&reader->fractions, token, line);
    reader->ids++;
    if (token->kind != DAB_TOKEN_ID)
        return dab_range_list_add(&reader->ranges, &reader->sorter, line, token->id, token->end);
    return dab_sorter_add(&reader->sorter, line, token->id);
}

/* Every number is an id. Unless `any_layout`, what may be a table is refused. `printout`, unless
 * NULL, gives the lines. */
dab_status dab_read_list(dab_id_reader *reader, dab_rows *printout, bool any_layout);

/* The ids are one column of a table, given by its name or its number. */
dab_status dab_read_column(dab_id_reader *reader, const char *column);

/* The ids are under one key of JSON. Without a key, it only refuses and suggests one. */
dab_status dab_read_keyed(dab_id_reader *reader, const char *key);

#endif
