/* The ids in what database shells and spreadsheets print. */
#include "formats/examples.h"

TestSuite(printouts, .init = start_fixture, .timeout = 120);

Test(printouts, an_outer_border_is_no_column) {
    static const example examples[] = {
        {"+---+----+\n| n | id |\n+---+----+\n| 5 | 11 |\n| 7 | 22 |\n+---+----+\n", "11 22 ", "2",
         ""},
        {"+---+----+\n| 5 | 11 |\n| 7 | 22 |\n+---+----+\n", "11 22 ", "2", ""},
        {"+---+----+\n| 5 | 11 |\n+---+----+\n| 7 | 22 |\n+---+----+\n", "11 22 ", "2", ""},
        {"+-+--+\n|n|id|\n+-+--+\n|5|11|\n+-+--+\n", "11 ", "2", ""},
        {"  +---+----+\n  | n | id |\n  +===+====+\n  | 5 | 11 |\n  +---+----+\n", "11 ", "2", ""},
        {"| n | id |\n|:-:|-|\n| 5 | 11 |\n|7|22\n", "11 22 ", "2", ""},
        {"n | id\n--- | ---\na \\| 5 | 11\n", "11 ", "id", ""},
        {"| 5 | 11 |\n| 7 | 22 |\n", "11 22 ", "2", ""},
        {"| n | id |\n| 7 | 22 |\n", "22 ", "2"},
        {"|11|\n|22|\n", "11 22 ", "2", ""},
        {"┌───┬────┐\n│ n │ id │\n├───┼────┤\n│ 5 │ 11 │\n└───┴────┘\n", "11 ", "2", ""},
        {"╔════╗\n║ id ║\n╠════╣\n║ 11 ║\n║  2 ║\n╚════╝\n", "2 11 ", NULL, ""},
        {" n │ id \n───┼────\n 5 │ 11\n(1 row)\n", "11 ", "id", ""},
        {" 5 │ 11\n 7 │ 22\n", "11 22 ", "2", ""},
        {"+-----+----+\n| n   | id |\n+-----+----+\n| 4|5 | 11 |\n+-----+----+\n", "11 ", "2", ""},
        {"+-------+\n| ids   |\n+-------+\n| 1,2,3 |\n+-------+\n", "1 2 3 "},
        {"+---+----+\n| n | id |\n+---+----+\n| 5 | 11 |\n+---+----+\n", "5 11 ", "all"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, types_and_footers_are_no_rows) {
    static const example examples[] = {
        {"\n    ID\n------\n    11\n    22\n\n2 rows selected.\n", "11 22 ", "id", ""},
        {"\n    ID\n------\n    11\n    22\n\n2 rows selected.\n", "11 22 ", NULL, ""},
        {"    ID\n------\n    11\n\n    ID\n------\n    22\n\n2 rows selected.\n", "11 22 ", "1",
         ""},
        {"    ID\n------\n    11\n    22\n\n2 Zeilen ausgewählt.\n", "11 22 ", "id",
         "in:6: skipped"},
        {"ID   N\n---- --\n  11 a\n\n  1 record(s) selected.\n", "11 ", "id", ""},
        {"id name\n11 a\n22 b\n2 row(s) retrieved.\n", "11 22 ", "id", "in:4: skipped"},
        {"id,name\n11,a\n\n(1 row(s) affected)\n", "11 ", "id", "in:4: skipped"},
        {"name,id\n2 rows selected,11\n", "11 ", "id", ""},
        {" id \n----\n 11\n(1 ligne)\n\nTime: 0.412 ms\n", "11 ", NULL, ""},
        {"+----+\n| id |\n+----+\n| 11 |\n+----+\n1 row in set, 1 warning (0.00 sec)\n", "11 ",
         NULL, ""},
        {"┌───────┐\n│  id   │\n│ int64 │\n├───────┤\n│    11 │\n└───────┘\n", "11 ", NULL, ""},
        {"┌───────┬───────┐\n│  id   │   n   │\n│ int64 │ int64 │\n├───────┼───────┤\n"
         "│    11 │     5 │\n│    22 │     5 │\n├───────┴───────┤\n│ 2 rows        │\n"
         "└───────────────┘\n",
         "11 22 ", "1", ""},
        {"┌───────┐\n│  id   │\n│ int64 │\n└───────┘\n 0 rows\n", "", "id", "holds no ids"},
        {"shape: (1, 2)\n┌─────┬─────┐\n│ n   ┆ id  │\n│ --- ┆ --- │\n│ i64 ┆ i64 │\n"
         "╞═════╪═════╡\n│ 5   ┆ 11  │\n└─────┴─────┘\n",
         "11 ", "2"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, a_rule_gives_the_widths_of_the_columns) {
    static const example examples[] = {
        {"name    id  note\n------  --  ----\nAl      11  ok\nBay 12  22\n", "11 22 ", "id", ""},
        {"name    id  note\n------  --  ----\nAl      11  ok\nBay 12  22\n", "11 22 ", "2", ""},
        {"name  id  n\n----  --  --\n      11  5\nAl        7\n", "11 ", "id",
         "in:4: skipped a row"},
        {"name  id  n\n----  --  --\n東京  11  5\n", "11 ", "id", ""},
        {"name  id  n\n----  --  --\n東京    11  5\n", "11 ", "id", ""},
        {"name  id  n\n----  --  --\nZoë  11  5\n", "11 ", "id", ""},
        {"NAME\t\t ID\n---------- --------\nBay 12\t\t 11\n", "11 ", "id", ""},
        {"name id n\n---- -- -\nAl 11 5\nBo 2 7\n", "2 11 ", "id"},
        {"name  id\n----  --\nAlexandria 11\n", "11 ", "id"},
        {"Report\n======\nname,id\nal,11\n", "11 ", "id"},
        {"Report\n------\n5 11\n7 22\n", "11 22 ", "2"},
        {"Report\n======\nid\n11\n", "11 ", "1"},
        {"+--------+\n| Report |\n+--------+\nn,id\n5,11\n", "11 ", "2"},
        {"+--------+\n| Report |\n+--------+\n\"11\"\n", "11 "},
        {"al 11\nbo 22\n=====\n", "11 22 ", "2"},
        {"1\n2\n-----\n3\n", "1 2 3 "},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, other_quotes_and_row_ends_are_told) {
    static const example examples[] = {
        {"'n','id'\n'a,5,''b''',11\nNULL,22\n", "11 22 ", "id", ""},
        {"'a,5,b',11\n", "11 ", "2", ""},
        {"n\x1fid\x1e"
         "a,5\nb\x1f"
         "11\x1e",
         "11 ", "id", ""},
        {"11\x1e"
         "22\x1e",
         "11 22 ", NULL, ""},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, records_give_the_field_of_that_name) {
    static const example examples[] = {
        {"   n = 5\n  id = 11\nidle = 1\n\n   n = 7\n  id = 22\nidle = 1\n", "11 22 ", "id", ""},
        {"id = 11\n", "11 ", "id", ""},
        {"-[ RECORD 1 ]\nn  | 5\nid | 11\n-[ RECORD 2 ]\nn  | 7\nid | 22\n", "11 22 ", "id", ""},
        {"+-[ RECORD 1 ]-+\n| id | 11 |\n+----+----+\n", "11 ", "id", ""},
        {"* Record 1\nn  5\nid 11\n", "11 ", "id", ""},
        {"*** 1. row ***\n n: 5\nid: 11\n1 row in set (0.00 sec)\n", "11 ", "id", ""},
        {"n|5\nid|11\n\nn|7\nid|22\n", "11 22 ", "id", ""},
        {"made = today\n\nid,n\n11,5\n", "11 ", "id"},
    };
    EACH(e, examples) expect_read(e);
    static const example refused[] = {
        {"id = 1\n n = a\nid = 2\n", "in:3: this record has \"id\" twice", "id"},
        {"name    id  note\nAl      11  ok\nBay 12  22\n", "in:3: \"Bay 12  22\" has one id by",
         "id"},
        {"INSERT INTO t(n,id,m) VALUES(1,2,3);\n", "this is SQL", "id"},
        {"<TR><TH>id</TH>\n</TR>\n", "this is HTML", "id"},
    };
    expect_each_refused(refused, sizeof refused / sizeof *refused);
}

Test(printouts, a_full_row_is_no_comment) {
    static const example examples[] = {
        {"n,id\na,1\n# of seats,2\nb,3\n", "1 2 3 ", "id", "in:3: took a line that starts with"},
        {"n,id\n# of seats,2\nb,3\n", "2 3 ", "2"},
        {"n,id\na,1\n# a note, of sorts\n# it's \"odd\n# 1,2,3\n", "1 ", "id",
         "a comment, and 2 more"},
        {"id,n\n1,a\n# 2,b\n", "1 ", "id", "in:3: skipped a comment"},
        {"n       id\n------  --\n# of a  11\n", "11 ", "id"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, totals_are_skipped_or_pointed_out) {
    static const char firms[] = "n,id\nShell,40\nBP,7\nTotal,19\n";
    static const example examples[] = {
        {"n,id\na,11\nb,22\nTotal,33\n", "11 22 ", "id",
         "in:4: skipped the row of totals \"Total,33\""},
        {"n,id\na,1\nb,2\nGrand Total:,3\n", "1 2 ", "2", "in:4: skipped the row of totals"},
        {"n;id\na;11\nb;22\nSumme;33\n", "11 22 ", "id", "--totals keep"},
        {"n,id\na,11\nb,22\nCount,2\n", "11 22 ", "id", "in:4: skipped the row of totals"},
        {"n,id\nTOTAL,33\na,11\nb,22\n", "11 22 ", "id", "in:2: skipped the row of totals"},
        {"n,id\na,5\nb,7\nEast Total,12\nc,20\nd,1\nWest Total,21\nTotal,33\n", "1 5 7 20 ", "id",
         "and others"},
        {"n,id\na,11\nb,22\n,33\n", "11 22 33 ", "id", "in:4: took 33 as an id"},
        {"n,id\na,11\nb,22\n,33\n", "11 22 ", "id", "", DAB_TOTALS_SKIP},
        {"n,id\na,11\nb,22\nTotal,33\n", "11 22 33 ", "id", "", DAB_TOTALS_KEEP},
        {"id,n\n11,5\nTotal,5\n", "11 ", "id", "", DAB_TOTALS_SKIP},
        {firms, "7 19 40 ", "id", "in:4: took 19 as an id"},
        {firms, "7 40 ", "id", "", DAB_TOTALS_SKIP},
        {"n,id\nShell,1\nBP,2\nTotal,3\nEni,4\n", "1 2 3 4 ", "id", ""},
        {"n,id\na,11\nb,22\nc,33\n", "11 22 33 ", "id", ""},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(printouts, what_is_cut_off_wrapped_or_out_of_line_is_refused) {
    static const example examples[] = {
        {"┌────┐\n│ id │\n├────┤\n│  1 │\n│  · │\n│ 99 │\n└────┘\n",
         "in:5: this printout leaves rows out"},
        {"+--+\n|id|\n+--+\n| 1|\n+--+\nonly showing top 1 row\n",
         "in:6: this printout leaves rows out", "id"},
        {"+-----+---+\n| id  | n |\n+-----+---+\n| 11  | a |\n+-----+---+\n| 300 | b |\n| 03  |   "
         "|\n+-----+---+\n",
         "in:6: \"300\n03\" takes several lines", "id"},
        {"id   n\n---  -\n11   a\n\n300  b\n03    \n", "takes several lines", "1"},
        {"+-----+\n| id  |\n+-----+\n| 11  |\n+-----+\n| 300 |\n| 03  |\n+-----+\n",
         "takes several lines"},
        {"name    id  n\n------  --  -\nAl B    11  5\nWarehouse 12  22\n",
         "in:4: \"Warehouse 12  22\" does not line up", "id"},
        {"+---+----+\n| n | id |\n+---+----+\n| 5 | 11 |\n+---+----+\n", "a table of 2 columns"},
        {"+---+----+\n| n | id |\n+---+----+\n| 5 | 11 |\n+---+----+\n", "there is no column 3",
         "3"},
        {"| n | id |\n|---|----|\n| 4 | 5 | 11 |\n", "in:3: this row has 3 cells", "id"},
        {"id,n\n11,5\nTotal,5\n", "in:3: \"Total\" is not an id; --totals skip", "id"},
    };
    expect_each_refused(examples, sizeof examples / sizeof *examples);
}
