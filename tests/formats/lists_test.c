/* Id lists and tables as people save them. */
#include "formats/examples.h"

#include <stdio.h>

TestSuite(lists, .init = start_fixture, .timeout = 120);

Test(lists, any_order_and_any_separator_give_the_same_ids) {
    static const example examples[] = {
        {"3\n10\n200\n", "3 10 200 ", .notice = ""},
        {"200\n3\n10\n3\n200", "3 10 200 ", .notice = ""},
        {"3,10,200", "3 10 200 ", .notice = ""},
        {"200, 3, 10,\n", "3 10 200 "},
        {"3;10;200\n", "3 10 200 "},
        {"3\t10\t200", "3 10 200 "},
        {"3|10|200", "3 10 200 "},
        {"  3   10 200  \n", "3 10 200 "},
        {"5,3 9\n1;7\t2\n", "1 2 3 5 7 9 "},
        {"100,200,300\n", "100 200 300 ", .notice = ""},
        {"1,234\n", "1 234 ", .notice = "in:1: read 1 and 234 as two ids"},
        {"1,234,567\n", "1 234 567 ", .notice = "in:1: read 1 and 234 as two ids"},
        {"1\n3,5\n20\n", "1 3 5 20 ", .notice = "in:2: took every number"},
        {"001,002", "1 2 "},
        {"\n\n3\n\n,,\n \t\n\"\"\n10\n\n", "3 10 "},
        {"3,,\n10,,\n", "3 10 "},
        {",10\n,3\n", "3 10 "},
        {";007\n;008\n", "7 8 "},
        {"3,\n10,\n1", "1 3 10 "},
        {"3\n,10\n,1\n", "1 3 10 "},
        {"0\n18446744073709551614\n", "0 18446744073709551614 "},
        {"", "", .notice = "in: holds no ids"},
        {"\n \n", ""},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, wrapped_lines_are_one_list) {
    static const example examples[] = {
        {"9,2,7,\n4,8,1,\n3,6,5\n", "1 2 3 4 5 6 7 8 9 ", .notice = ""},
        {"1, 2, 3,\n4, 5, 6,\n", "1 2 3 4 5 6 "},
        {"100,200,\n300,400\n", "100 200 300 400 "},
        {"1 2 3\n4 5 6\n7\n", "1 2 3 4 5 6 7 ", .notice = ""},
        {"3, 1, 2\n11 10\n", "1 2 3 10 11 ", .notice = "took every number"},
        {"1,9\n2,8\n", "1 2 8 9 ", "all"},
        {"1,234\n2,345\n", "1 2 234 345 ", "all"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, a_number_may_be_spelt_as_programs_do) {
    static const example examples[] = {
        {"\"3\"\n\" 10 \"\n'200'\n", "3 10 200 "},
        {"\"3\",\"10\"", "3 10 "},
        {"\u201c3\u201d, \u201810\u2019", "3 10 "},
        {"=\"003\"\n'010\n", "3 10 "},
        {"3.0\n10.00\n200.\n+7\n", "3 7 10 200 "},
        {"\"3,0\"\n\"10,00\"\n", "3 10 "},
        {"3.000\n1234.000\n", "3 1234 "},
        {"3.000000000000000000e+00\n1.23E+2\n", "3 123 "},
        {"\u00a03\u00a0\n10\u202f\n\u200b200\n\u00a0\n", "3 10 200 "},
        {"\xe2\x80\xaa"
         "3\xe2\x80\xac\n\u200f10\n",
         "3 10 ", .notice = ""},
        {"12345678901234568.0\n", "12345678901234568 ", .notice = "in:1: this id has a point"},
        {"12345678901234567.0\n", "12345678901234567 ", .notice = ""},
        {"3\n\ufeff10\n\x1a", "3 10 "},
        {"000000000000000000000000000003\n", "3 "},
    };
    EACH(e, examples) expect_read(e);
    expect_read_as(&(example){"a code page", "3 10 "},
                   TEXT("N\xb0\n3\xa0\n\xa0"
                        "10\n"),
                   1);
    end_fixture();
}

Test(lists, titles_and_comments_are_skipped_and_named) {
    static const example examples[] = {
        {"id\n3\n10\n", "3 10 ", .notice = "in:1: skipped the header \"id\"\n"},
        {"Buyers of March 5, 2024\n\n\"user id\"\n3\n", "3 ",
         .notice = "in:1: skipped the title \"Buyers of March 5, 2024\"\nin:3: skipped the header"},
        {"\u7528\u6237\n3\n10\n", "3 10 ", .notice = "\u7528\u6237"},
        {"[Report]\n id\n----\n  3\n", "3 "},
        {"sep=;\nid\n3\n", "3 "},
        {"Ids, sorted\n3,10,200,4000\n", "3 10 200 4000 "},
        {"# 1 2 3\n3 # was 4\n// 5\n#note\n10\n", "3 10 ",
         .notice = "in:1: skipped a comment, and 3 more"},
        {"3\n## More\n#\n10\t#old\n", "3 10 ", .notice = "in:2: skipped a comment, and 2 more"},
        {"Count: 2,,\nOur ids\ncol1\n3\n10\n", "3 10 "},
        {"user_id\n", "", .notice = "holds no ids"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, a_database_shell_s_printout_is_read_without_its_frame) {
    static const example examples[] = {
        {" id \n----\n 10\n  3\n(2 rows)\n\n", "3 10 ", NULL, ""},
        {" id \n----\n 10\n  3\n(2 rows)\n\n", "3 10 ", "id", ""},
        {" name | id \n------+----\n A, 5 |  3\n(1 row)\n", "3 ", "id", ""},
        {" name | id \n------+----\n A, 5 |  3\n(1 row)\n", "3 ", "2", ""},
        {"id\n10\n3\n(2 rows)\n", "3 10 ", NULL, "in:4: skipped a ruled line or a count of rows"},
        {" id \n----\n(0 rows)\n", "", NULL, "holds no ids"},
        {"n  id\n-- --\n 1  3\n\n(1 rows affected)\n", "3 ", "id", ""},
        {"+----+\n| id |\n+----+\n|  3 |\n| 10 |\n+----+\n", "3 10 "},
        {"+---+----+\n| n | id |\n+---+----+\n| 1 |  3 |\n+---+----+\n", "3 ", "id"},
        {"| n | id |\n|:--|---:|\n| 1 | 3 |\n", "3 ", "id"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, one_pair_of_brackets_may_enclose_the_ids) {
    static const example examples[] = {
        {"[3, 10, 200]", "3 10 200 ", .notice = ""},
        {"[\n  200,\n  \"3\",\n  10.0\n]\n", "3 10 200 "},
        {"[1,234]", "1 234 ", .notice = ""},
        {"[4 3\n 2 1]", "1 2 3 4 "},
        {"{3, 10}", "3 10 "},
        {"(3, 10);", "3 10 "},
        {"[ ]", ""},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, a_column_is_found_by_name_or_number) {
    static const example examples[] = {
        {"name,id\nann,10\nbob,3\n", "3 10 ", "id", ""},
        {"name,id\nann,10\nbob,3", "3 10 ", "2", "in:1: skipped the header \"name,id\""},
        {"1,100\n2,200\n", "100 200 ", "2", ""},
        {"ID\n3\n\n10\n", "3 10 ", "id"},
        {"3\n10\n", "3 10 ", "1"},
        {"Id,id\n1,2\n", "2 ", "id"},
        {"price;id\n1,5;3\n2,25;10,0\n", "3 10 ", "id"},
        {"1,5;3\n2,25;10\n", "3 10 ", "2"},
        {"tags,id\na;b,3\nc;d,10\n", "3 10 ", "id"},
        {"full name\tuser id\nDoe, Ann\t3\n\t10\n", "3 10 ", "user id"},
        {" n | id \n a |  3\n", "3 ", "id"},
        {"name   id\nann     3\n bob   10\n", "3 10 ", "id"},
        {"3 Ann Doe\n10 Bob\n", "3 10 ", "1"},
        {"# score id\n0.5 3\n0.25 10\n", "3 10 ", "id"},
        {"#n,id\n1,3\n# 2,4\n#tag,10\n#note\n", "3 10 ", "id", "skipped a comment"},
        {"sep=:\nn:id\n1,2:3\n", "3 ", "id"},
        {"note,id\n\"a,\"\"b\"\"\n7,7\",3\n5\" nail,\"10\"\n", "3 10 ", "id"},
        {"\"n\", \"id\"\n\"a, b\", 3\n", "3 ", "id"},
        {"List by id, March\n,\nname,id\nann,3\n,\n", "3 ", "id", "in:1: skipped the title"},
        {"Report\n\nname,id\nann,3\n", "3 ", "2", "in:1: skipped the title"},
        {"id,name,\n3,ann,\n10\n", "3 10 ", "id"},
        {"id,n\n3,1,\n10,2,\n", "3 10 ", "id"},
        {"id,name\n3,ann,\n10,bob\n", "3 10 ", "id"},
        {"id name\n3 Ann Doe\n", "3 ", "id"},
        {"note\tid\n\"a\nb\"\t3\n\"c\td\"\t10\n", "3 10 ", "id"},
        {"name,id\nann,\nbob,3\ncy, \n", "3 ", "2",
         "in:2: skipped a row without an id, and 1 more"},
        {"name,2023,2024\nann,1,3\n", "3 ", "2024"},
        {"n,N\u00ba\n1,3\n", "3 ", "N\u00ba"},
        {"name,id\n", "", "id", "holds no ids"},
        {"name,id\n", "", "2", "holds no ids"},
        {"", "", "1"},
    };
    EACH(e, examples) expect_read(e);
    end_fixture();
}

Test(lists, what_may_be_a_table_or_has_thousands_separators_is_refused) {
    static const example examples[] = {
        {"1,2\n3,4\n", "in:1: this looks like a table of 2 columns"},
        {"1 2 3\n4 5 6\n", "table of 3 columns"},
        {"1\t10\n2\t\n3\t30\n", "--column"},
        {"1,10\n2\n3,30\n", "--column"},
        {"1,10,\n2,20,\n", "--column"},
        {"1,\n2,\n3,30\n", "--column"},
        {"1,\n,2\n", "--column"},
        {"a,b\n17,\n,3\n5\n", "--column"},
        {"id x y\n1 2 3\n4 5\n", "--column"},
        {"id,score\n1,100\n", "in:2: this looks like a table"},
        {"id score\n1 2\n", "--column"},
        {"id,name\n1,ann\n", "in:2: \"ann\" is not an id; if this is a table"},
        {"name,id\nann,1\nbob,2\n", "in:1: \"name,id\" is not an id, and no list"},
        {"1,234\n5,678\n", "in:1: \"1,234\" is ambiguous"},
        {"id\n7\n999\n1,234\n", "in:4: \"1,234\" is ambiguous"},
        {"1,234, 2,345, 17", "\"1,234\" is ambiguous"},
        {"1,000", "\"1,000\" is ambiguous"},
        {"12\n1 234 567\n", "in:2: \"1 234\" is ambiguous"},
        {"\"1,234\"\n", "\"1,234\" may be one number"},
        {"1\u00a0234\n", "may be one number"},
        {"1'234\n", "may be one number"},
        {"1.234.567\n", "may be one number"},
        {"1.234\n", "if the point separates thousands"},
        {"999\n1.000\n", "in:2: \"1.000\" is ambiguous"},
        {"all,none\n1,2\n", "choose it by its number", "all"},
    };
    expect_each_refused(examples, sizeof examples / sizeof *examples);
}

Test(lists, a_spoilt_number_or_a_stray_word_is_refused) {
    static const example examples[] = {
        {"1\n1.23E+15\n", "in:2: \"1.23E+15\" is in scientific notation"},
        {"1e+05\n2\n", "in:1: \"1e+05\" is in scientific notation"},
        {"9.007199254740993000e+15\n", "scientific notation"},
        {"-5\n2\n", "in:1: \"-5\" is negative"},
        {"\u22125\n2\n", "in:1:"},
        {"\uff15\n2\n", "in:1:"},
        {"1.5\n2\n", "in:1: \"1.5\" is not a whole number"},
        {"1.25e1\n", "in:1: \"1.25e1\""},
        {"0x10\n2\n", "in:1: \"0x10\" is not an id"},
        {"1\n5-10\n", "in:2: \"5-10\" is not an id"},
        {"1\n12\"3\n", "in:2:"},
        {"1\n18446744073709551615\n", "in:2: 18446744073709551615 is too large"},
        {"18446744073709551616\n", "in:1: \"18446744073709551616\" is too large"},
        {"1010101010101010101010101010\n", "--format bits"},
        {"1\n2\nthree\n4\n", "in:3: \"three\" is not an id"},
        {"1\n2\nTotal 3\n", "in:3: \"Total\""},
        {"1\n#N/A\n", "in:2: \"#N/A\""},
        {"1\n#REF!\n", "in:2: \"#REF!\""},
        {"1\n#Error\n", "in:2: \"#Error\""},
        {"1\n#n/a\n", "in:2: \"#n/a\""},
        {"1\n#\u041d/\u0414\n", "in:2:"},
        {"1\n########\n", "in:2:"},
        {"1,#x,3\n", "in:1: \"#x\""},
        {"1\n-\n", "in:2:"},
        {"1\n--2\n", "in:2:"},
        {"1\n(2 rows) 3\n", "in:2:"},
        {"NULL\n1\n", "in:1: \"NULL\" is not an id"},
        {"id\n\\N\n1\n", "in:2:"},
        {"id\nA12\n1\n", "in:2: \"A12\" is not an id"},
        {"<12>\n1\n", "in:1:"},
        {"\x1b[32m12\x1b[0m\n1\n", "in:1:"},
        {"\u0661\u0662\n1\n", "in:1:"},
        {"ids=1,2\n3\n", "mixes words and ids"},
        {"ids: 1,\n2\n", "mixes words and ids"},
        {"[null, 1]", "\"null\" is not an id"},
        {"#12\n13\n", "in:1: \"#12\""},
        {"ids: 1, 2, 3,\n4, 5\n", "in:1: \"ids: 1, 2, 3,\" mixes words and ids"},
        {"valid\n", "no list of ids follows"},
        {"[1, 2", "the closing \"]\" is missing"},
        {"[1, 2] 3", "follows the closing"},
        {"[1, 2}", "\"}\" is out of place"},
        {"[[1, 2], [3, 4]]", "\"[\" is out of place"},
        {"[1, null]", "\"null\" is not an id"},
        {"{\"ids\": [1, 2]}", "JSON object"},
        {"<?xml version=\"1.0\"?>\n<a/>", "as a tree"},
    };
    expect_each_refused(examples, sizeof examples / sizeof *examples);
}

Test(lists, a_row_that_does_not_fit_its_table_is_refused) {
    static const example examples[] = {
        {"name,key\nann,1\n", "in:1: no column is named \"id\" in \"name,key\"", "id"},
        {"", "it is empty", "id"},
        {"\"id\" \"x\"\n\"1\" 17 5\n", "in:2: this row has 3 cells", "id"},
        {"id  x\n17  5\n    6\n", "in:3: this row has 1 cell", "id"},
        {"name,id,note\nDoe, 5,17,\nbob,3,\n", "in:2: this row has 4 cells", "id"},
        {"name,id,note\nbob,3,\nDoe, 5,17,\n", "in:3: this row has 4 cells", "id"},
        {"id\tsize\n1\t\"big\n2\t5\"\n", "in:2: a cell opens with a quote", "id"},
        {"n,key\na,NA\nb,1\n", "in:2: \"NA\" is not an id", "2"},
        {"n,id\na,A12\nb,1\n", "in:2: \"A12\" is not an id", "2"},
        {"id,id\n1,2\n", "several columns are named", "id"},
        {"a,b\n1,2\n", "there is no column 3", "3"},
        {"1,2\n3,4\n", "there is no column 3", "3"},
        {"name,id\nann,1\nbob,2\n", "column 1 holds no ids", "1"},
        {"name,id\nDoe, 7,1\n", "in:2: this row has 3 cells, but line 1 has 2", "id"},
        {"name,id\nann,1\nbob\n", "in:3: this row has 1 cell,", "id"},
        {"id\n1,234\n", "in:2: this row has 2 cells", "id"},
        {"id\n1,234\n", "in:2: \"1,234\" is ambiguous", "1"},
        {"id,name\n1,234,ann\n", "in:2: this row has 3 cells", "1"},
        {",0\n0,17\n1,18\n", "in:1: \",0\" may be a header", "2"},
        {"Report 2024\n1 2\n3 4\n", "may be a header", "2"},
        {"999\n1,000\n", "in:2:", "1"},
        {"1,000\n999\n", "in:2:", "1"},
        {"a b c\n1 2 3\n4 6\n7 8 9\n", "in:3:", "b"},
        {"n,id\n\"a\nb\",1\nc,NULL\n", "in:4: \"NULL\" is not an id", "id"},
        {"id,n\n1,a\n#N/A,b\n", "in:3: \"#N/A\"", "id"},
        {"n,id\na,\"1,234\"\n", "in:2: \"1,234\" may be", "id"},
        {"n,id\na,\"1\"2\n", "in:2:", "id"},
        {"n,id\na,-1\n", "is negative", "2"},
        {"id,n\n1,\"a\n2,b\n", "in:2: a cell opens with a quote", "id"},
        {"id,n\n1,\"a\n2,\"b\n3,c\n", "in:2: a cell opens with a quote", "id"},
    };
    expect_each_refused(examples, sizeof examples / sizeof *examples);
}

Test(lists, other_kinds_of_file_are_named) {
    const dab_import_options options = options_for(DAB_FORMAT_AUTO);
    expect_refused(BYTES("PK\x03\x04\x14\0\n1\n"), options, "save it as CSV");
    expect_refused(BYTES("\xfd\x37zXZ\0\0\x04"), options, "the xz data is cut short");
    const buffer archive = make_buffer(NULL, 1024);
    memcpy(archive.at + 257, "ustar", sizeof "ustar");
    expect_refused(gzipped(archive), options, "tar archive");
    expect_refused(BYTES("BZh11AY&SY\x07"), options, "bzcat");
    expect_refused(BYTES("\x12\0\0\x80\x07\0\0\0\x31\xfe"), options, "--format raw");
    expect_refused(BYTES("\x12\x80\xfe\x07"), options, "no list of ids");
    end_fixture();
}

Test(lists, a_long_table_is_refused_before_its_end) {
    buffer table = make_buffer(NULL, 1 << 20);
    table.count = 0;
    for (int i = 0; i < 50000; i++)
        table.count += (size_t)sprintf((char *)table.at + table.count, "%d,%d\n", i, i % 7);
    expect_refused(joined(table, TEXT("never read\n")), options_for(DAB_FORMAT_AUTO), "a table");
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.column = "1";
    OK(import(table, options));
    SAME(imported_ones(), 50000);
    SAME(imported_length(), 50000);
    end_fixture();
}
