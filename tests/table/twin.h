/* A table and its twin in SQLite, which get the same random rows and conditions.
 *
 * SQLite has a decimal as its value times 10^4, and dates and timestamps as ISO text. Beside the
 * table "t" lie the FIDs "thirds" and "rare", of the ids that 3 and 997 divide. */
#ifndef TESTS_TABLE_TWIN_H
#define TESTS_TABLE_TWIN_H

#include "support/store.h"

#include <dabdb.h>
#include <sqlite3.h>

enum { SMALL, WIDE, SORTED, PRICE, DAY, MOMENT, WORD, KEY, FEW, TWIN_COLUMNS };
enum { TWIN_SCALE = 4, TWIN_FID_LENGTH = 60000 };

extern const char *const twin_names[TWIN_COLUMNS];
extern const dab_column_type twin_types[TWIN_COLUMNS];

typedef struct twin {
    rng random;
    dab_store *store;
    dab_txn *txn;
    dab_table *table;
    sqlite3 *model;
    uint64_t next_id;
    uint32_t era; /* values get wider, finer and more often null as it grows */
} twin;

/* `cache_mib` is as in dab_options. */
void twin_open(twin *t, uint64_t seed, uint32_t cache_mib);
void twin_commit(twin *t);
void twin_close(twin *t);

/* A value as each of the two reads it. Both are empty for null. */
typedef struct twin_value {
    char ours[48];
    char theirs[48];
} twin_value;

twin_value twin_random_value(twin *t, int column);
void twin_append(twin *t, size_t rows);

typedef struct twin_text {
    size_t length;
    char text[1 << 17];
} twin_text;

__attribute__((format(printf, 2, 3))) void twin_add(twin_text *text, const char *format, ...);

/* The texts last until the next call. */
void twin_random_condition(twin *t, const char **ours, const char **theirs);

__attribute__((format(printf, 2, 3))) sqlite3_stmt *twin_prepare(twin *t, const char *format, ...);

/* Runs it to its end, and finalises it. */
void twin_run(twin *t, sqlite3_stmt *statement);

/* Fails the test unless a value of ours is that of the statement's row. */
void twin_expect_value(const dab_output *ours, size_t index, sqlite3_stmt *row, int column,
                       const char *context);

#endif
