/* The reader of rows and cells, as an importer of whole tables uses it. */
#include "formats/examples.h"
#include "formats/rows/rows.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(rows, .fini = forget_buffers, .timeout = 120);

static dab_dialect dialect;

/* Writes a row as "line:a/b/", with a quoted cell in <>. */
static void describe(FILE *out, const dab_row *row, bool with_details) {
    if (with_details)
        fprintf(out, "%d:", (int)row->line);
    for (size_t i = 0; i < row->count; i++)
        fprintf(out, with_details && row->cells[i].quoted ? "<%.*s>/" : "%.*s/",
                (int)row->cells[i].text.count, row->cells[i].text.at);
    fputc(' ', out);
}

static dab_status read_all(buffer input, size_t step, bool with_details, buffer *description) {
    char *text;
    size_t bytes;
    FILE *const out = open_memstream(&text, &bytes);
    dab_source *const source = trickle(input, step);
    dab_scanner scanner;
    dab_skipped skipped = {0};
    dab_rows *rows;
    OK(dab_scanner_open(source, &scanner));
    dab_status status =
        dab_rows_open(&scanner, &(dab_rows_wish){DAB_HEADER_BY_SHAPE}, &skipped, &rows);
    if (status == DAB_OK) {
        dialect = *dab_rows_dialect(rows);
        for (const dab_row *row = dab_rows_header(rows); row; status = dab_rows_next(rows, &row))
            describe(out, row, with_details);
    }
    dab_rows_close(rows);
    dab_source_close(source);
    fclose(out);
    *description = make_buffer(text, bytes);
    free(text);
    return status;
}

Test(rows, the_header_the_lines_and_the_quotes_are_told) {
    static const example examples[] = {
        {"a,b\n\"1\", x \n\n\"p\"\"\nq\",\n2,\"\"\n", "1:a/b/ 2:<1>/ x / 4:<p\"\nq>// 6:2/<>/ "},
        {"Sales, March;;\n;;\na;b;c\n1,5;2;3\n", "3:a/b/c/ 4:1,5/2/3/ "},
        {"Sales, March\n\na,b\n1,2\n", "3:a/b/ 4:1/2/ "},
        {"Made on,2024-03-01\na,b,c\n1,2,3\n4,5,6\n", "2:a/b/c/ 3:1/2/3/ 4:4/5/6/ "},
        {"# by Al, Bo\na,b\n# x,1\n# note\n", "2:a/b/ 3:# x/1/ "},
        {",a\n0,5\n", "1:/a/ 2:0/5/ "},
        {"n,2023,2024\nal,1,2\n", "1:n/2023/2024/ 2:al/1/2/ "},
        {"a,b\nr,1,2\ns,3,4\n", "1:a/b/ 2:r/1/2/ 3:s/3/4/ "},
        {"name\nAl Bo\n\"\"\nCy Do\n", "1:name/ 2:Al Bo/ 3:<>/ 4:Cy Do/ "},
        {"sep=:\na:b\n1:2", "2:a/b/ 3:1/2/ "},
        {" name  \n-------\n Al Bo\n(1 row)\n", "1:name/ 3:Al Bo/ "},
        {"  a  | b \n-----+---\n x  +| 1\n y   | \n C++ | 2\n", "1:a/b/ 3:x\ny/1/ 5:C++/2/ "},
        {" a |  b  \n---+-----\n 1 | x  +\n   | y\n 2 | C++\n", "1:a/b/ 3:1/x\ny/ 5:2/C++/ "},
        {" a | b \n---+---\n 1 | x\n   : y\n", "1:a/b/ 3:1/x\ny/ "},
        {"a b \n- -\n1 x+\n  y\n", "1:a/b/ 3:1/x\ny/ "},
        {"+---+\n|  a|\n+---+\n|C++|\n|  b|\n+---+\n", "2:a/ 4:C++/ 5:b/ "},
        {"| a | b |\n|---|---|\n| x\\|y | |\n", "1:a/b/ 3:x|y// "},
        {"", ""},
    };
    EACH(e, examples) {
        buffer read;
        OK(read_all(TEXT(e->text), 1, true, &read));
        CHECK(strcmp((char *)read.at, e->expected) == 0, "\"%s\" gave %s", e->text, read.at);
    }
}

/* ---- Random tables in every style ---- */

enum { MAX_ROWS = 12, MAX_COLUMNS = 5, WIDTH = 12 };

typedef struct style {
    const char *left, *between, *right;                /* of a row */
    const char *rule_left, *joint, *rule_right, *dash; /* no rule if NULL */
    bool boxed;
    uint8_t delimiter;
} style;

static const style styles[] = {
    {"", ",", "", .delimiter = ','},
    {"", ";", "", .delimiter = ';'},
    {"", "\t", "", .delimiter = '\t'},
    {"", "  ", "", "", "  ", "", "-"},
    {" ", " | ", " ", "-", "-+-", "-", "-"},
    {"| ", " | ", " |", "|-", "-|-", "-|", "-"},
    {"| ", " | ", " |", "+-", "-+-", "-+", "-", true},
    {"│ ", " │ ", " │", "├─", "─┼─", "─┤", "─", true},
};

static void print_rule(FILE *out, const style *s, size_t columns) {
    for (size_t i = 0; i < columns * WIDTH; i++)
        fprintf(out, "%s%s", !i ? s->rule_left : i % WIDTH ? "" : s->joint, s->dash);
    fprintf(out, "%s\n", s->rule_right);
}

static void print_cell(FILE *out, const style *s, const char *text, bool to_the_right) {
    int characters = 0;
    for (const char *at = text; *at; at++)
        characters += (*at & 0xc0) != 0x80;
    if (!s->delimiter) {
        fprintf(out, "%*s%s%*s", to_the_right ? WIDTH - characters : 0, "", text,
                to_the_right ? 0 : WIDTH - characters, "");
    } else if (strpbrk(text, "\",;|")) {
        fputc('"', out);
        for (; *text; text++)
            fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
        fputc('"', out);
    } else {
        fputs(text, out);
    }
}

static void print_table(rng *r, const style *s, FILE *out, FILE *model) {
    static const char *const names[MAX_COLUMNS] = {"id", "full name", "a", "Größe", "note"};
    static const char *const texts[] = {"",    "7",   "12.5", "Bay 12",   "a,b",         "x;y",
                                        "4|5", "Zoë", "C++",  "5\" nail", "twelve bytes"};
    const size_t columns = 2 + rng_below(r, MAX_COLUMNS - 1);
    const size_t count = 1 + rng_below(r, MAX_ROWS);
    if (rng_chance(r, 0.3))
        fputs("Our report\n\n", out);
    for (size_t row = 0; row <= count; row++) {
        if (s->dash && (row == 1 || (!row && s->boxed)))
            print_rule(out, s, columns);
        const size_t filled = rng_below(r, columns);
        for (size_t i = 0; i < columns; i++) {
            const size_t choices = sizeof texts / sizeof *texts - (i == filled);
            const char *const text = row ? texts[(i == filled) + rng_below(r, choices)] : names[i];
            fputs(i ? s->between : s->left, out);
            print_cell(out, s, text, i % 2);
            fprintf(model, "%s/", text);
        }
        fprintf(out, "%s\n", s->right);
        fputc(' ', model);
    }
    if (s->boxed)
        print_rule(out, s, columns);
    if (rng_chance(r, 0.5))
        fprintf(out, "(%zu rows)\n", count);
}

Test(rows, a_table_gives_the_same_cells_in_every_style) {
    rng r = seeded(13);
    for (int round = 0; round < 1600; round++) {
        const style *const s = &styles[round % (sizeof styles / sizeof *styles)];
        char *text;
        char *expected;
        size_t bytes[2];
        FILE *const out = open_memstream(&text, &bytes[0]);
        FILE *const model = open_memstream(&expected, &bytes[1]);
        print_table(&r, s, out, model);
        fclose(out);
        fclose(model);
        buffer read;
        OK(read_all(TEXT(text), 1 + rng_below(&r, 100), false, &read));
        CHECK(strcmp((char *)read.at, expected) == 0, "round %d:\n%s\ngave %s", round, text,
              read.at);
        SAME(dialect.delimiter, s->delimiter);
        free(text);
        free(expected);
        forget_buffers();
    }
}

/* ---- Limits ---- */

static void expect_past_limit(const char *start, char filling, size_t bytes, const char *message) {
    const buffer input = make_buffer(NULL, bytes);
    memset(input.at, filling, bytes);
    memcpy(input.at, start, strlen(start));
    for (size_t at = 1000; start[strlen(start) - 1] == '"' && at < bytes; at += 1000)
        input.at[at] = '\n';
    SAME(read_all(input, SIZE_MAX, false, &(buffer){0}), DAB_LIMIT);
    CHECK(strstr(dab_last_error(), message), "the message is: %s", dab_last_error());
    forget_buffers();
}

Test(rows, a_cell_and_a_row_have_limits) {
    expect_past_limit("a,b\n1,", 'x', DAB_MAX_CELL_BYTES + 7, "in:2: a cell is longer than 16 MiB");
    expect_past_limit("a,b\n1,\"", 'x', DAB_MAX_CELL_BYTES + 4000, "in:2: a cell is longer");
    expect_past_limit("a,b\n1,2\n", 'x', DAB_MAX_ROW_BYTES + 9,
                      "in:3: the row is longer than 64 MiB");
    expect_past_limit("a,b\n1,2\n", ',', DAB_MAX_ROW_CELLS + 8, "in:3: the row has more than");

    const buffer input = make_buffer(NULL, DAB_MAX_CELL_BYTES + 6);
    memset(input.at, 'x', input.count);
    memcpy(input.at, TEXT("a,b\n1,").at, 6);
    buffer read;
    OK(read_all(input, SIZE_MAX, false, &read));
    SAME(read.count, DAB_MAX_CELL_BYTES + strlen("a/b/ 1// "));
}
