#include "table/twin.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *const twin_names[] = {"small",  "wide", "sorted", "price", "day",
                                  "moment", "word", "name",   "few"};
const dab_column_type twin_types[] = {DAB_TYPE_INTEGER, DAB_TYPE_INTEGER, DAB_TYPE_INTEGER,
                                      DAB_TYPE_DECIMAL, DAB_TYPE_DATE,    DAB_TYPE_TIMESTAMP,
                                      DAB_TYPE_TEXT,    DAB_TYPE_TEXT,    DAB_TYPE_INTEGER};

void twin_add(twin_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text->length += (size_t)vsnprintf(text->text + text->length, sizeof text->text - text->length,
                                      format, arguments);
    va_end(arguments);
    CHECK(text->length < sizeof text->text, "the text is too long");
}

sqlite3_stmt *twin_prepare(twin *t, const char *format, ...) {
    char *sql;
    sqlite3_stmt *statement;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&sql, format, arguments);
    va_end(arguments);
    CHECK(length > 0 && sqlite3_prepare_v2(t->model, sql, length, &statement, NULL) == SQLITE_OK,
          "%s", sqlite3_errmsg(t->model));
    free(sql);
    return statement;
}

void twin_run(twin *t, sqlite3_stmt *statement) {
    CHECK(sqlite3_step(statement) == SQLITE_DONE, "%s", sqlite3_errmsg(t->model));
    sqlite3_finalize(statement);
}

static void make_multiples(dab_txn *txn, const char *name, uint64_t step) {
    dab_fid *fid;
    OK(dab_fid_create(txn, name, TWIN_FID_LENGTH, &fid));
    for (uint64_t id = 0; id < TWIN_FID_LENGTH; id += step)
        OK(dab_fid_set(fid, id, true));
}

void twin_open(twin *t, uint64_t seed, uint32_t cache_mib) {
    dab_options options = test_options();
    options.cache_mib = cache_mib;
    options.block_bytes = seed % 2 ? DAB_MIN_BLOCK_BYTES : 0;
    *t = (twin){.random = seeded(seed)};
    OK(dab_open(scratch_path("twin"), &options, &t->store));
    t->txn = begin_write(t->store);
    make_multiples(t->txn, "thirds", 3);
    make_multiples(t->txn, "rare", 997);
    OK(dab_table_create(t->txn, "t", &t->table));
    CHECK(sqlite3_open(":memory:", &t->model) == SQLITE_OK, "cannot open SQLite");
    twin_run(t, twin_prepare(t, "begin"));
    twin_run(t, twin_prepare(t, "create table t(id integer primary key)"));
    for (int c = 0; c < TWIN_COLUMNS; c++) {
        OK(dab_table_add_column(t->table, twin_names[c], twin_types[c]));
        twin_run(t, twin_prepare(t, "alter table t add %s %s", twin_names[c],
                                 twin_types[c] <= DAB_TYPE_DECIMAL ? "integer" : "text"));
    }
}

void twin_commit(twin *t) {
    commit_and_begin(t->store, &t->txn);
    OK(dab_table_open(t->txn, "t", &t->table));
}

void twin_close(twin *t) {
    OK(dab_commit(t->txn));
    dab_close(t->store);
    sqlite3_close(t->model);
    expect_verified(scratch_path("twin"));
}

/* ---- Values ---- */

static int64_t around_zero(rng *r, uint64_t reach) {
    return (int64_t)rng_below(r, 2 * reach + 1) - (int64_t)reach;
}

static void write_moment(int64_t seconds, bool with_time, char *text, size_t room) {
    struct tm parts;
    const time_t when = (time_t)seconds;
    CHECK(gmtime_r(&when, &parts), "no such time");
    strftime(text, room, with_time ? "%F %T" : "%F", &parts);
}

static int64_t random_integer(twin *t, int column) {
    rng *const r = &t->random;
    if (column == SMALL)
        return t->era ? around_zero(r, 30) : 10 * (int64_t)rng_below(r, 5);
    if (column == SORTED)
        return 1000000 + (int64_t)t->next_id / 50;
    if (column == FEW) /* which compaction gives a palette, and later eras outgrow it */
        return 982451653 *
               around_zero(r,
                           rng_below(r, 1 + rng_below(r, t->era > 1 ? 200000 : 12 + 300 * t->era)));
    if (t->era > 1 && rng_chance(r, 0.01))
        return rng_chance(r, 0.5) ? INT64_MIN : INT64_MAX;
    if (t->era && t->next_id % 4096 < 3000) /* so that many slices are even */
        return (int64_t)(rng_next(r) >> 24) - (INT64_C(1) << 38);
    return 5000 + around_zero(r, UINT64_C(1) << rng_below(r, t->era ? 62 : 12));
}

twin_value twin_random_value(twin *t, int column) {
    static const int64_t price_steps[] = {10000, 100, 1};
    static const int64_t moment_steps[] = {86400, 60, 1};
    const uint32_t era = t->era < 2 ? t->era : 2;
    rng *const r = &t->random;
    twin_value v = {0};
    if (column != SORTED && rng_chance(r, column % 2 ? 0.1 * era : 0.05))
        return v;
    if (column == PRICE) {
        const int64_t price = around_zero(r, 3000) * price_steps[era];
        snprintf(v.theirs, sizeof v.theirs, "%" PRId64, price);
        snprintf(v.ours, sizeof v.ours, "%.*f", 2 * (int)era, (double)price / 10000);
        return v;
    }
    if (column == DAY)
        write_moment(86400 * around_zero(r, era ? 40000 : 20), false, v.ours, sizeof v.ours);
    else if (column == MOMENT)
        write_moment(946684800 + moment_steps[era] * around_zero(r, 2000), true, v.ours,
                     sizeof v.ours);
    else if (column == WORD)
        snprintf(v.ours, sizeof v.ours, "%s%" PRIu64, rng_chance(r, 0.2) ? "\u00e9" : "w",
                 rng_below(r, 1 + rng_below(r, 8 + 100 * era)));
    else if (column == KEY)
        snprintf(v.ours, sizeof v.ours, "key, %" PRIu64, rng_below(r, 200000));
    else
        snprintf(v.ours, sizeof v.ours, "%" PRId64, random_integer(t, column));
    memcpy(v.theirs, v.ours, sizeof v.ours);
    return v;
}

void twin_append(twin *t, size_t rows) {
    twin_value *const values = calloc(rows * TWIN_COLUMNS, sizeof *values);
    const char **const texts = calloc(rows * TWIN_COLUMNS, sizeof *texts);
    sqlite3_stmt *const insert = twin_prepare(t, "insert into t values (?,?,?,?,?,?,?,?,?,?)");
    dab_input inputs[TWIN_COLUMNS];
    uint64_t first;
    CHECK(values && texts, "out of memory");
    for (size_t row = 0; row < rows; row++, t->next_id++) {
        sqlite3_bind_int64(insert, 1, (int64_t)t->next_id);
        for (int c = 0; c < TWIN_COLUMNS; c++) {
            twin_value *const v = &values[c * rows + row];
            *v = twin_random_value(t, c);
            texts[c * rows + row] = *v->ours ? v->ours : NULL;
            sqlite3_bind_text(insert, c + 2, *v->ours ? v->theirs : NULL, -1, NULL);
        }
        CHECK(sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK, "%s",
              sqlite3_errmsg(t->model));
    }
    for (int c = 0; c < TWIN_COLUMNS; c++)
        inputs[c] = (dab_input){.column = twin_names[c], .texts = texts + c * rows};
    OK(dab_table_append(t->table, inputs, TWIN_COLUMNS, rows, &first));
    SAME(first, t->next_id - rows);
    sqlite3_finalize(insert);
    free(values);
    free(texts);
}

void twin_expect_value(const dab_output *ours, size_t index, sqlite3_stmt *row, int column,
                       const char *context) {
    char room[48];
    const char *text = room;
    CHECK(ours->nulls[index] == (sqlite3_column_type(row, column) == SQLITE_NULL),
          "null differs at %zu: %s", index, context);
    if (ours->nulls[index])
        return;
    if (ours->type == DAB_TYPE_TEXT) {
        text = ours->texts[index];
    } else if (ours->type <= DAB_TYPE_DECIMAL) {
        int64_t number = ours->numbers[index];
        for (uint32_t scale = ours->scale; ours->type == DAB_TYPE_DECIMAL && scale < TWIN_SCALE;
             scale++)
            number *= 10;
        snprintf(room, sizeof room, "%" PRId64, number);
    } else {
        const bool is_date = ours->type == DAB_TYPE_DATE;
        write_moment(is_date ? 86400 * ours->numbers[index] : ours->numbers[index] / 1000000,
                     !is_date, room, sizeof room);
    }
    const char *const theirs = (const char *)sqlite3_column_text(row, column);
    CHECK(!strcmp(text, theirs), "%s is not %s at %zu: %s", text, theirs, index, context);
}

/* ---- Conditions ---- */

static twin_text our_text, their_text;

static void both(const char *text) {
    twin_add(&our_text, "%s", text);
    twin_add(&their_text, "%s", text);
}

/* Literals may be finer or wider than any value so far. */
static void add_literal(twin *t, int column) {
    const uint32_t era = t->era;
    const uint64_t next_id = t->next_id;
    t->era = (uint32_t)rng_below(&t->random, era + 2);
    t->next_id = rng_below(&t->random, next_id + 100);
    const twin_value v = twin_random_value(t, column);
    t->era = era;
    t->next_id = next_id;
    const char *const quote = *v.ours && twin_types[column] > DAB_TYPE_DECIMAL ? "'" : "";
    const char *const half = *v.ours && column == SMALL && rng_chance(&t->random, 0.2) ? ".5" : "";
    twin_add(&our_text, "%s%s%s%s", quote, *v.ours ? v.ours : "null", half, quote);
    twin_add(&their_text, "%s%s%s%s", quote, *v.ours ? v.theirs : "null", half, quote);
}

static void add_comparison(twin *t) {
    static const char *const signs[] = {
        " = ",          "!=",        " <> ",          "<",     " <= ",     " > ", ">=", " is null",
        " IS NOT NULL", " between ", " not between ", " in (", " not in ("};
    const int column = (int)rng_below(&t->random, TWIN_COLUMNS);
    const char *const sign = signs[rng_below(&t->random, sizeof signs / sizeof *signs)];
    both(twin_names[column]);
    both(sign);
    if (strcasestr(sign, "null"))
        return;
    add_literal(t, column);
    if (strstr(sign, "between")) {
        both(" and ");
        add_literal(t, column);
    } else if (strchr(sign, '(')) {
        for (uint64_t more = rng_below(&t->random, rng_chance(&t->random, 0.2) ? 200 : 4);
             more--;) {
            both(", ");
            add_literal(t, column);
        }
        both(")");
    } else if (strchr(sign, '>') && rng_chance(&t->random, 0.3)) {
        both(" and ");
        both(twin_names[column]);
        both(" < ");
        add_literal(t, column);
    }
}

static void add_set(twin *t) {
    const uint64_t begin = rng_below(&t->random, t->next_id + 1);
    const uint64_t end = begin + rng_below(&t->random, t->next_id + 1);
    const uint64_t choice = rng_below(&t->random, 8);
    if (choice < 5) {
        twin_add(&our_text, choice < 2 ? "thirds" : "rare");
        twin_add(&their_text, "id %% %d = 0 and id < %d", choice < 2 ? 3 : 997, TWIN_FID_LENGTH);
    } else if (choice < 7) {
        twin_add(&our_text, "%" PRIu64 "..%" PRIu64, begin, end);
        twin_add(&their_text, "id >= %" PRIu64 " and id < %" PRIu64, begin, end);
    } else {
        both(begin % 2 ? "true" : "false");
    }
}

static void add_condition(twin *t, uint32_t depth);

/* Two of three are true, as SQL's logic has it. */
static void add_majority(twin *t, uint32_t depth) {
    twin_add(&our_text, "atleast(2");
    twin_add(&their_text, "select (a and b) or (a and c) or (b and c) from (select 0");
    for (int name = 'a'; name <= 'c'; name++) {
        both(", ");
        add_condition(t, depth);
        twin_add(&their_text, " as %c", name);
    }
    both(")");
}

static void add_condition(twin *t, uint32_t depth) {
    const uint64_t choice = rng_below(&t->random, depth ? 16 : 6);
    both("(");
    if (choice < 5) {
        add_comparison(t);
    } else if (choice == 5) {
        add_set(t);
    } else if (choice < 8) {
        both("not ");
        add_condition(t, depth - 1);
    } else if (choice == 8) {
        add_majority(t, depth - 1);
    } else {
        add_condition(t, depth - 1);
        twin_add(&our_text, choice == 9 ? " xor " : choice < 13 ? " and " : " or ");
        twin_add(&their_text, choice == 9 ? " <> " : choice < 13 ? " and " : " or ");
        add_condition(t, depth - 1);
    }
    both(")");
}

void twin_random_condition(twin *t, const char **ours, const char **theirs) {
    our_text.length = their_text.length = 0;
    add_condition(t, (uint32_t)rng_below(&t->random, 4));
    *ours = our_text.text;
    *theirs = their_text.text;
}
