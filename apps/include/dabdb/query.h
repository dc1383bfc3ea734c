/* Queries across sets, such as: (red or blue) and not "sold:2026" and 1000..2000
 *
 * A query stores nothing, takes no lock, and evaluates only as much as it is asked for. It sees the
 * changes of its transaction, also those made after it was opened. docs/queries.md has the syntax.
 *
 * Close a query before or after its transaction ends. After that end, other calls give DAB_INVALID.
 * A call that evaluates gives DAB_CANCELLED if the progress callback returns false, and
 * DAB_NOT_FOUND if an operand has been dropped. dabdb/store.h lists the failures of all calls. */
#ifndef DABDB_QUERY_H
#define DABDB_QUERY_H

#include <dabdb/formats.h>

typedef struct dab_query dab_query;

/* An expression past one of these is DAB_LIMIT. Each FID of a prefix() counts as an operand. */
enum {
    DAB_MAX_QUERY_BYTES = 1 << 22,
    DAB_MAX_QUERY_NESTING = 200,
    DAB_MAX_QUERY_OPERANDS = 100000
};

typedef enum dab_value_type {
    DAB_VALUE_FID = 1,  /* an operand; of any store, and open while the query is used */
    DAB_VALUE_NAME = 2, /* an operand, by its name in `text` */
    DAB_VALUE_TEXT = 3, /* the argument of prefix(); text, a date or a timestamp to compare with */
    DAB_VALUE_NUMBER = 4,  /* an end of a range, or the K of atleast(); a number to compare with */
    DAB_VALUE_INTEGER = 5, /* the same, with a sign */
    DAB_VALUE_DECIMAL = 6, /* a number to compare with, written in `text` as -12.50 or 1e-5 */
    DAB_VALUE_NULL = 7,    /* in a comparison */
} dab_value_type;

/* What a ? in the expression stands for. It is never read as syntax. */
typedef struct dab_value {
    dab_value_type type;
    union {
        dab_fid *fid;
        const char *text;
        uint64_t number;
        int64_t integer;
    };
} dab_value;

/* Start from DAB_QUERY_OPTIONS_INIT. Zero is every field's default. */
typedef struct dab_query_options {
    uint32_t size;
    /* The result is cut to a page: without its first `offset` ids, and with `has_limit` to at most
     * `limit` ids. Every call below sees only that page. */
    bool has_limit;
    uint64_t offset;
    uint64_t limit;
    const dab_value *values; /* one for each ?, in order; needed only while the query is opened */
    size_t value_count;
    dab_progress_fn *progress; /* counts positions, during any call that evaluates */
    void *context;
} dab_query_options;

#define DAB_QUERY_OPTIONS_INIT                                                                     \
    { sizeof(dab_query_options), false, 0, 0, NULL, 0, NULL, NULL }

/* Parses the expression, and gives a query that the caller closes. `options` may be NULL. A
 * malformed expression is DAB_BAD_INPUT, with its column and the cause. A name that is missing or
 * no FID is DAB_NOT_FOUND or DAB_WRONG_KIND. Names and prefixes are looked up once, here. */
DAB_API dab_status dab_query_open(dab_txn *txn, const char *expression,
                                  const dab_query_options *options, dab_query **query);

/* Frees the query. It cannot fail. NULL is allowed. */
DAB_API void dab_query_close(dab_query *query);

/* ---- The whole result. These do not move the place of reading. ---- */

/* The length of the longest operand. All ids are below it, and `not` is taken within it. */
DAB_API dab_status dab_query_length(dab_query *query, uint64_t *length);

/* Counts the ids of the result. */
DAB_API dab_status dab_query_count(dab_query *query, uint64_t *ones);

/* Tells whether the result has no ids. It stops at the first one. */
DAB_API dab_status dab_query_is_empty(dab_query *query, bool *empty);

/* Writes the result to the sink, as dab_fid_export() would if it were stored, and fails
 * likewise. */
DAB_API dab_status dab_query_export(dab_query *query, dab_format format, dab_sink *sink);

/* Makes a new FID of the result, in a write transaction of any store. With `replace`, an object
 * of that name, even an operand, gives way to it; without, the name gives DAB_EXISTS. `fid` may
 * be NULL. A cancelled call stores nothing. */
DAB_API dab_status dab_query_store(dab_query *query, dab_txn *txn, const char *name, bool replace,
                                   dab_fid **fid);

/* ---- Reading the ids in ascending order ---- */

/* Copies the next ids into `positions`. *count falls short of `capacity` only at the end, which
 * is no failure. The rest of the array may be written over. */
DAB_API dab_status dab_query_read(dab_query *query, uint64_t *positions, size_t capacity,
                                  size_t *count);

/* Reading goes on with the first id at or after `position`, which may lie behind or past the end.
 */
DAB_API dab_status dab_query_seek(dab_query *query, uint64_t position);

/* Passes over the next `count` ids, or all that are left, without listing them. `skipped` may be
 * NULL. */
DAB_API dab_status dab_query_skip(dab_query *query, uint64_t count, uint64_t *skipped);

#endif
