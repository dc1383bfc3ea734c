/* Tables: rows with stable ids, which can be filtered, counted and grouped by their values.
 * docs/tables.md is the manual.
 *
 * Rows get the ids 0, 1, 2... and an id is never used again. Columns are named exactly. A change
 * that is refused for its arguments or its input changes nothing; one that fails half-way, as for
 * lack of space, poisons the transaction. */
#ifndef DABDB_TABLE_H
#define DABDB_TABLE_H

#include <dabdb/query.h>
#include <dabdb/tuning.h>

typedef struct dab_table dab_table;

/* Going past one of these is DAB_LIMIT. A column's name has up to DAB_MAX_NAME_BYTES. */
enum { DAB_MAX_COLUMNS = 960, DAB_MAX_TEXT_BYTES = 1 << 20, DAB_MAX_SCALE = 18 };
#define DAB_MAX_ROWS (UINT64_C(1) << 48)

/* Every value but text is an int64_t. Dates and timestamps lie in the years 1 to 9999. */
typedef enum dab_column_type {
    DAB_TYPE_INTEGER = 1,
    DAB_TYPE_DECIMAL = 2,   /* the value times 10^scale */
    DAB_TYPE_DATE = 3,      /* days since 1970-01-01 */
    DAB_TYPE_TIMESTAMP = 4, /* microseconds since 1970-01-01 00:00:00, in no time zone */
    DAB_TYPE_TEXT = 5       /* any bytes but NUL */
} dab_column_type;

/* "integer", "decimal", "date", "timestamp" or "text"; NULL for any other value. */
DAB_API const char *dab_column_type_name(dab_column_type type);

/* DAB_INVALID, with a message that lists the types, if none has that name. */
DAB_API dab_status dab_column_type_from_name(const char *name, dab_column_type *type);

/* ---- Tables and columns. A handle is closed as those of dabdb/handles.h are. ---- */

/* A new table has no columns. */
DAB_API dab_status dab_table_create(dab_txn *txn, const char *name, dab_table **table);
DAB_API dab_status dab_table_open(dab_txn *txn, const char *name, dab_table **table);
DAB_API dab_status dab_table_close(dab_table *table);

/* The caller sets `size` to sizeof the struct, here and below. */
typedef struct dab_table_info {
    uint32_t size;
    uint32_t columns;
    uint64_t rows;    /* that are not deleted */
    uint64_t next_id; /* so next_id - rows are deleted */
} dab_table_info;

typedef struct dab_column_info {
    uint32_t size;
    dab_column_type type;
    const char *name; /* lasts as long as the column and the handle */
    uint32_t scale;   /* a decimal's digits after the point; it grows when a value needs more */
} dab_column_info;

DAB_API dab_status dab_table_stat(dab_table *table, dab_table_info *info);

/* Columns are numbered from 0, in the order in which they came. */
DAB_API dab_status dab_table_column(dab_table *table, uint32_t number, dab_column_info *info);

/* DAB_NOT_FOUND, with a message that lists the columns, as from every call that names one. */
DAB_API dab_status dab_table_find_column(dab_table *table, const char *name, uint32_t *number);

/* What a column takes in the store. It takes time in proportion to the column's blocks. */
DAB_API dab_status dab_table_column_bytes(dab_table *table, uint32_t number, uint64_t *bytes);

/* The rows that are there get null. */
DAB_API dab_status dab_table_add_column(dab_table *table, const char *name, dab_column_type type);
DAB_API dab_status dab_table_drop_column(dab_table *table, const char *name);

/* ---- Questions ----
 * Each call that takes `rows` works on the live rows whose ids that query has, or on all if it is
 * NULL. Any query will do. Its place of reading does not move. */

/* The ids of the live rows for which a condition is true, such as: delay > ? and origin = 'ORD'.
 * Count, read, export or store them as those of any query. An unknown name is DAB_NOT_FOUND, and a
 * value of the wrong type is DAB_BAD_INPUT. */
DAB_API dab_status dab_table_where(dab_table *table, const char *condition,
                                   const dab_query_options *options, dab_query **query);

/* Values that come out of a column, one for each row. Text is in `texts`, and all else in
 * `numbers`. A null is 0 or NULL there. */
typedef struct dab_output {
    const char *column;
    int64_t *numbers;
    const char **texts;
    bool *nulls;          /* may be NULL when fetching */
    dab_column_type type; /* the call sets these two */
    uint32_t scale;
} dab_output;

/* Fills the caller's arrays. The ids come in any order and may repeat; DAB_OUT_OF_RANGE if one is
 * no live row. The texts last until the next call on the table, or on a query of it after a
 * change. A change must not be given them without a copy. */
DAB_API dab_status dab_table_fetch(dab_table *table, const uint64_t *ids, size_t n,
                                   dab_output *outputs, size_t output_count);

/* The ids of the first `capacity` rows in the order of a column, after `offset` others. Null is the
 * least value, and ties go by ascending id. Memory follows offset + capacity, not the table. */
DAB_API dab_status dab_table_order(dab_table *table, dab_query *rows, const char *column,
                                   bool descending, uint64_t offset, uint64_t *ids, size_t capacity,
                                   size_t *count);

typedef enum dab_aggregate {
    DAB_AGGREGATE_COUNT = 0, /* of the rows; with a column, of its values that are not null */
    DAB_AGGREGATE_SUM = 1,   /* exact, or DAB_LIMIT if it does not fit an int64_t */
    DAB_AGGREGATE_MIN = 2,
    DAB_AGGREGATE_MAX = 3
} dab_aggregate;

/* It owns its arrays and texts, and may outlive the transaction. Later releases may add fields. */
typedef struct dab_groups {
    size_t count;
    dab_output keys;    /* ascending, with null first; all zeros without `group_by` */
    dab_output results; /* a sum, least or greatest of no values is null */
} dab_groups;

/* One result for each value of the column `group_by`, or just one if that is NULL. */
DAB_API dab_status dab_table_aggregate(dab_table *table, dab_query *rows, dab_aggregate aggregate,
                                       const char *column, const char *group_by,
                                       dab_groups **groups);

/* NULL is allowed. */
DAB_API void dab_groups_free(dab_groups *groups);

/* ---- Changes ---- */

/* Values that go into a column, one for each row: `numbers`, or `texts`, or neither for all null.
 * A column of any type takes texts, such as "-12.50" or "2001-01-01 00:01:00". A value that it
 * cannot hold exactly is DAB_BAD_INPUT. */
typedef struct dab_input {
    const char *column;
    const int64_t *numbers;
    const char *const *texts; /* NULL among them is null */
    const bool *nulls;        /* may be NULL */
    uint32_t scale;           /* of the numbers for a decimal column; any up to DAB_MAX_SCALE */
} dab_input;

/* Adds n rows, which are null in the columns left out. `first_id` may be NULL. */
DAB_API dab_status dab_table_append(dab_table *table, const dab_input *inputs, size_t input_count,
                                    size_t n, uint64_t *first_id);

/* Gives each row its own values. Of an id that repeats, the last counts. DAB_OUT_OF_RANGE if one is
 * no live row. */
DAB_API dab_status dab_table_update(dab_table *table, const uint64_t *ids, size_t n,
                                    const dab_input *inputs, size_t input_count);

/* Gives all the rows the one value of each input. `count` may be NULL, here and below. */
DAB_API dab_status dab_table_update_where(dab_table *table, dab_query *rows,
                                          const dab_input *inputs, size_t input_count,
                                          uint64_t *count);

/* An id that is no live row is passed over, and not counted. */
DAB_API dab_status dab_table_delete(dab_table *table, const uint64_t *ids, size_t n,
                                    uint64_t *count);
DAB_API dab_status dab_table_delete_where(dab_table *table, dab_query *rows, uint64_t *count);

/* ---- Import ---- */

typedef struct dab_column_choice {
    const char *column;
    dab_column_type type;
} dab_column_choice;

/* How 01/02/2024 is read. Without a choice, some date of the column must tell. */
typedef enum dab_date_order {
    DAB_DATES_AUTO = 0,
    DAB_DATES_DAY_FIRST = 1,
    DAB_DATES_MONTH_FIRST = 2
} dab_date_order;

/* Start from DAB_TABLE_IMPORT_OPTIONS_INIT. Zero is every field's default. */
typedef struct dab_table_import_options {
    uint32_t size;
    bool replace;      /* an object of that name gives way, once the import has succeeded */
    bool no_header;    /* the first row holds values, and the columns are column1, column2... */
    char decimal_mark; /* '.' or ','; by default the file must tell */
    bool has_units;    /* the row after the header holds no values, and is passed over */
    dab_date_order dates;
    const dab_column_choice *types; /* the other columns get the type that all their cells have */
    size_t type_count;
    const char *const *nulls; /* cells that mean null as an empty one does, such as "NA" */
    size_t null_count;
    const char *temp_dir; /* for a copy of the cells; $TMPDIR or /tmp by default */
    dab_tuning tuning;    /* of a new table */
} dab_table_import_options;

#define DAB_TABLE_IMPORT_OPTIONS_INIT                                                              \
    {                                                                                              \
        sizeof(dab_table_import_options), false, false, 0, false, DAB_DATES_AUTO, NULL, 0, NULL,   \
            0, NULL, DAB_TUNE_SIZE                                                                 \
    }

/* Makes a new table of a CSV file or the like. `options` and `table` may be NULL. A bad row is
 * DAB_BAD_INPUT, with its line and column, and then nothing is stored. */
DAB_API dab_status dab_table_import(dab_txn *txn, const char *name, dab_source *source,
                                    const dab_table_import_options *options, dab_table **table);

/* Appends the rows of a file, whose header names columns of the table in any order. A type that
 * is chosen must be the column's own. Bad input changes nothing. A cancellation after the input has
 * ended poisons the transaction. */
DAB_API dab_status dab_table_append_from(dab_table *table, dab_source *source,
                                         const dab_table_import_options *options, uint64_t *count);

/* ---- Export ---- */

typedef enum dab_table_format {
    DAB_TABLE_CSV = 0,
    DAB_TABLE_TSV = 1,
    DAB_TABLE_EXCEL = 2,  /* CSV in which a spreadsheet takes no text for a formula */
    DAB_TABLE_JSONL = 3,  /* a JSON object on each line */
    DAB_TABLE_ALIGNED = 4 /* for a terminal, with control characters escaped */
} dab_table_format;

/* "csv", "tsv", "excel", "jsonl" or "aligned"; else DAB_INVALID, with a message that lists them. */
DAB_API dab_status dab_table_format_from_name(const char *name, dab_table_format *format);

/* Start from DAB_TABLE_EXPORT_OPTIONS_INIT. Zero is every field's default. */
typedef struct dab_table_export_options {
    uint32_t size;
    dab_table_format format;
    const char *const *columns; /* all by default */
    size_t column_count;
    const char *order_by; /* the row ids by default */
    bool descending;
    bool has_limit; /* the page is cut after ordering */
    uint64_t offset;
    uint64_t limit;
} dab_table_export_options;

#define DAB_TABLE_EXPORT_OPTIONS_INIT                                                              \
    { sizeof(dab_table_export_options), DAB_TABLE_CSV, NULL, 0, NULL, false, false, 0, 0 }

/* Writes a header and the rows. `rows` and `options` may be NULL. */
DAB_API dab_status dab_table_export(dab_table *table, dab_query *rows,
                                    const dab_table_export_options *options, dab_sink *sink);

/* Writes `limit` groups at most, after `offset` others, under a header such as value,count. A
 * result without groups has no header, and is an empty line if it is null. */
DAB_API dab_status dab_groups_export(const dab_groups *groups, dab_table_format format,
                                     uint64_t offset, uint64_t limit, dab_sink *sink);

#endif
