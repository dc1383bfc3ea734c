/* A table from the inside. docs/format/tables.md has its parts and their bytes.
 *
 * Each value is a number: a text is its place in the column's dictionary, and so is a value in a
 * palette. The column's *coding* turns that number into a sign and a code, and each bit of those is
 * a vector. A row's position in those vectors is its *seat*. That is its id, until compaction takes
 * the seats of deleted rows away. Invariants:
 * 1. The live rows and a column's vectors have a bit for each seat, and seats are in order of id.
 * 2. A null has the code 0, and the code 0 has no sign.
 * 3. A deleted row's bits mean nothing. */
#ifndef DAB_TABLE_HANDLE_H
#define DAB_TABLE_HANDLE_H

#include "base/error.h"
#include "sets/kernels.h"
#include "store/object.h"
#include "table/coding.h"

enum { DAB_SCHEMA_PART, DAB_LIVE_PART, DAB_SEATED_PART, DAB_FIRST_COLUMN_PART };

/* The parts of a column, in the order of their numbers. */
typedef enum dab_column_role {
    DAB_ROLE_OUTLINE, /* these two only for text */
    DAB_ROLE_PAGES,
    DAB_ROLE_PALETTE = DAB_ROLE_PAGES,
    DAB_ROLE_NULLS,
    DAB_ROLE_SIGNS,
    DAB_ROLE_SLICES, /* the lowest bit; the others follow */
    DAB_COLUMN_PARTS = DAB_ROLE_SLICES + DAB_MOST_SLICES
} dab_column_role;

_Static_assert(DAB_FIRST_COLUMN_PART + DAB_MAX_COLUMNS * DAB_COLUMN_PARTS <= UINT16_MAX,
               "every part has a number");

typedef struct dab_column {
    dab_table *table;
    char name[DAB_MAX_NAME_BYTES + 1];
    uint32_t slot; /* which numbers its parts */
    dab_column_type type;
    uint32_t scale;
    uint32_t shown; /* the fewest digits after the point that its decimals are written with */
    dab_coding coding;
    uint32_t width;
    bool has_palette;
    dab_vector *parts[DAB_COLUMN_PARTS]; /* NULL until the column is opened */
    struct dab_palette *palette;         /* likewise */
    struct dab_dictionary *dictionary;   /* these two are NULL until they are needed */
    struct dab_encoder *encoder;
} dab_column;

struct dab_table {
    dab_vector *first;
    dab_vector *live;
    dab_vector *seated; /* a bit for each id, which is 1 if it has a seat */
    bool has_seated;    /* without it, all have */
    bool is_fresh;      /* nothing has changed since it was written whole */
    uint64_t version;   /* grows with each change */
    bool schema_stale;  /* until the change ends */
    size_t text_bytes;  /* of the dictionaries' pages that are in memory */
    uint32_t column_count;
    dab_column **columns;
};

static inline const char *dab_table_name(const dab_table *table) {
    return dab_vector_name(table->first);
}

static inline uint64_t dab_table_seats(const dab_table *table) {
    return dab_vector_length(table->live);
}

static inline uint64_t dab_table_next_id(const dab_table *table) {
    return dab_vector_length(table->seated ? table->seated : table->live);
}

static inline uint32_t dab_first_role(const dab_column *column) {
    return column->type == DAB_TYPE_TEXT ? DAB_ROLE_OUTLINE
           : column->has_palette         ? DAB_ROLE_PALETTE
                                         : DAB_ROLE_NULLS;
}

static inline uint32_t dab_past_roles(const dab_column *column) {
    return DAB_ROLE_SLICES + column->width;
}

static inline uint16_t dab_role_part(const dab_column *column, uint32_t role) {
    return (uint16_t)(DAB_FIRST_COLUMN_PART + column->slot * DAB_COLUMN_PARTS + role);
}

/* For a part of a column. */
static inline uint32_t dab_role_of(uint16_t part) {
    return (uint32_t)(part - DAB_FIRST_COLUMN_PART) % DAB_COLUMN_PARTS;
}

/* ---- handle.c ---- */

/* The handle of the table whose part 0 this is. Making one creates the parts of a new one. */
dab_status dab_table_of(dab_vector *first, dab_table **table);
dab_status dab_table_make(dab_vector *first, dab_table **table);

/* Frees what a table in the caller's memory holds. */
void dab_table_free_columns(dab_table *table);

/* The checks that every public call starts with. */
dab_status dab_table_readable(const dab_table *table);
dab_status dab_table_writable(const dab_table *table);

/* Ends a change that gave `status`, which poisons the transaction unless it is DAB_OK. */
dab_status dab_table_changed(dab_table *table, dab_status status);

/* NULL if there is none. It may not be open yet. */
dab_column *dab_table_look_up(const dab_table *table, const char *name);

/* Gives an open column, or says which there are. */
dab_status dab_table_require(dab_table *table, const char *name, dab_column **column);
dab_status dab_column_open(dab_column *column);

/* Adds a column of nulls, whose name and type have been checked. */
dab_status dab_table_make_column(dab_table *table, const char *name, dab_column_type type);

/* Adds a copy of a column to the list, and nothing to the store. */
dab_status dab_table_list_column(dab_table *table, const dab_column *model);

/* Fills in a caller's options, which may be NULL, or come from a program of a later release. */
dab_status dab_table_read_options(const void *given, size_t bytes, void *options);

/* ---- schema.c ---- */

/* Reads the columns into a table that has only `first`. */
dab_status dab_schema_load(dab_table *table);
dab_status dab_schema_save(dab_table *table);

#endif
