/* Tables through the commands: what files become, and what comes out again. */
#include "expect.h"

TestSuite(tables, .init = make_store, .fini = verify_store, .timeout = 120);

/* `load TEXT OPTION...` makes the table "x" of what printf writes, and `types` lists its types. */
#define TOOLS                                                                                      \
    "load() { printf -- \"$1\" > f; dabdb import s x f --kind table --replace \"${@:2}\"; };"      \
    "types() { dabdb stat s x --json | jq -r '[.columns[].type] | join(\" \")'; };"                \
    "ask() { dabdb query s --table x \"$@\"; }; out() { dabdb export s x \"$@\"; };"

Test(tables, values_come_out_as_they_went_in) {
    answers(TOOLS "load 'i,d,day,at,zip,word,phone\\n"
                  "-9223372036854775808,1.0,0001-01-01,2001-01-01 00:01:00,00501,None,+4930\\n"
                  "9223372036854775807,-0.125,9999-12-31,1969-12-31 23:59:59.250,10115,NA,+331\\n"
                  ",,,,,\"a,\"\"b\"\"\\nc \",\\n\"\",,,,,,\\n'; types; out | cmp - f",
            "integer decimal date timestamp text text text\n");
    answers(TOOLS "load 'a\\n\"#x\"\\n\"\"\\n\"a;b\"\\n\"---\"\\n'; out | cmp - f;"
                  "out --format tsv | dabdb import s y - --kind table; dabdb export s y | cmp - f",
            "");
}

Test(tables, a_type_is_that_of_the_whole_file_even_from_a_pipe) {
    answers(TOOLS "{ echo a,b; seq 70000 | sed 's/$/,1.50/'; echo 0.5,x; } > f;"
                  "cat f | dabdb import s x - --kind table -q; types; out | cmp - f;"
                  "dabdb delete s x 0; dabdb compact s; out | cmp - <(sed 2d f)",
            "decimal text\n");
}

Test(tables, other_spellings_are_read_with_a_notice) {
    expect(TOOLS "load 'Sales\\n\\nday;sum;at\\n31.01.2024;1.234,50;2024-01-01T01:30+01:00\\n"
                 "1.2.2024;-0,25;2024-01-01T00:00:00Z\\n'; out",
           0,
           "day,sum,at\n2024-01-31,1234.50,2024-01-01 00:30:00\n2024-02-01,-0.25,2024-01-01 "
           "00:00:00\n",
           "...Sales...\n...\"sum\"...decimal comma...\n...\"at\"...UTC\n");
    answers(TOOLS "load 'a, b\\n\"Jan 5, 2024 1:05 PM\", x y\\n'; out",
            "a,b\n2024-01-05 13:05:00,x y\n");
    answers(TOOLS "load '1;2\\n3;4\\n' --no-header; out", "column1,column2\n1,2\n3,4\n");
}

Test(tables, a_notice_names_the_option_that_would_make_text_a_value) {
    expect(TOOLS "load 'a,b,c,d\\n3,\uff11\uff12,2024-01-31,NA\\n-$1.50,7,45000.5,NA\\n"
                 "2 \u20ac,8,2024-02-01,NA\\n$4,9,2024-02-02,5\\n'; types",
           0, "text text text text\n",
           "dabdb: f:3: column \"a\" is text, because of \"-$1.50\"; --type a=decimal...\n"
           "dabdb: f:2: column \"b\" is text...--type b=integer...\n"
           "dabdb: f:3: column \"c\" is text...--type c=timestamp...\n"
           "dabdb: f:2: column \"d\" is text, because of \"NA\"; if that means no value...\n");
    expect(TOOLS "t='--type a=decimal --type b=integer --type c=timestamp --null NA';"
                 "dabdb import s x f --kind table --replace $t; out | tail -n 4;"
                 "dabdb append s x --from f $t -q; ask true --count",
           0,
           "3,12,2024-01-31 00:00:00,\n-1.5,7,2023-03-15 12:00:00,\n"
           "2,8,2024-02-01 00:00:00,\n4,9,2024-02-02 00:00:00,5\n8\n",
           "dabdb: f:3: column \"a\": read \"-$1.50\"...\n...\"b\"...\n...\"c\"...\n");
    expect("dabdb append s x --from f --null NA", 1, "", "dabdb: f:2: column \"b\"...--type...\n");
    expect(TOOLS "load 'date,n\\n45000,45000\\n'; types", 0, "integer integer\n",
           "dabdb: f: column \"date\" has numbers...--type date=date\n");
    expect(TOOLS "load 'at,mass\\ns,kg\\n1,2.5\\n2,3.5\\n' --type at=text; types", 0, "text text\n",
           "dabdb: f:2: column \"mass\" is text, because of \"kg\"...--units...\n");
    answers(TOOLS "load 'at,mass\\ns,kg\\n1,2.5\\n' --units; out", "at,mass\n1,2.5\n");
    answers(TOOLS "load 'title\\n1984\\nEmma\\nUlysses\\nWalden\\n'; types", "text\n");
}

Test(tables, what_can_be_read_in_two_ways_is_text_until_an_option_decides) {
    expect(TOOLS "load 'a,b,c\\n01/02/2024,\"1,234\",NA\\n,,5\\n'; types", 0, "text text text\n",
           "dabdb: f:2: column \"a\" is text...--dates day-first...\n"
           "dabdb: f:2: column \"b\" is text...--decimal comma...\n"
           "dabdb: f:2: column \"c\" is text, because of \"NA\"...--null\n");
    answers(
        TOOLS
        "dabdb import s y f --kind table -q --dates month-first --decimal comma --null NA --null -;"
        "dabdb export s y",
        "a,b,c\n2024-01-02,1.234,\n,,5\n");
    answers(TOOLS "load 'a,b\\n007,7\\n' --type a=integer --type b=text; types; out",
            "integer text\na,b\n7,7\n");
}

Test(tables, a_bad_row_names_its_line_and_column_and_stores_nothing) {
    succeeds(TOOLS "load 'a,b\\n1,2\\n'");
    refuses(TOOLS "load 'a,b\\n1,2\\n3,4\\n5\\n'", 1,
            "f:4: the row ends before column 2, \"b\"...");
    refuses(TOOLS "load 'a,b\\n1,2\\n3,4\\n5,6,7\\n'", 1, "f:4: the row has a cell in column 3...");
    refuses(TOOLS "load 'a,b\\n1,2\\n3,x\\n' --type b=integer", 1,
            "f:3: column \"b\" takes...\"x\"");
    refuses(TOOLS "load 'a,b\\n1,2\\n' --type c=date", 1, "f:1: a type is given for \"c\"...");
    refuses(TOOLS "load \"$(seq -s, -f c%g 961)\\n\"", 1,
            "f:1: there are 961 columns...960 at most");
    refuses("printf 'b,a\\n5,6\\n7,8.5\\n' | dabdb append s x --from -", 1,
            "...:3: column \"a\" takes...");
    refuses("printf 'a,c\\n5,6\\n' | dabdb append s x --from -", 1,
            "...:1: table \"x\" has no column \"c\"...");
}

Test(tables, text_stays_text_in_every_format) {
    succeeds(TOOLS
             "load '=h,n\\n=1+1,-1\\n@a,2\\n-b,\\n\"\\033[2J\"\"\\\\\\\\\\n\",4\\n\\351,5\\n' -q");
    answers(TOOLS "ask 0..3 --columns '*' --format excel",
            "\ufeff\"'=h\",n\r\n\"'=1+1\",-1\r\n\"'@a\",2\r\n\"'-b\",\r\n");
    answers(TOOLS "ask 2..5 --columns =h,n --format jsonl",
            "{\"=h\":\"-b\",\"n\":null}\n{\"=h\":\"\\u001b[2J\\\"\\\\\\\\\\n\",\"n\":4}\n{\"=h\":"
            "\"\\u00e9\",\"n\":5}\n");
    const dialogue d = start_dialogue("exec dabdb query s 'n > 2' --table x --columns n,=h", true);
    end_dialogue(&d, 0, "n  =h\r\n4  \\x1b[2J\"\\\\\\n\r\n5  \\xe9\r\n");
}

Test(tables, questions_and_changes) {
    succeeds(TOOLS "load 'k,\"a,b\"\\nx,3\\n,1\\ny,3\\nx,\\nx,2\\n'");
    answers(TOOLS
            "ask true --group-by k; ask true --group-by k --max a,b --offset 1 --limit 1;"
            "ask false --min k; ask v; ask true --order-by a,b --descending --limit 3 --offset 1;"
            "ask true --columns a,b,k --limit 1",
            "value,count\n,1\nx,3\ny,1\nvalue,max\nx,3\n\n3\n2\n4\n1\n\"a,b\",k\n3,x\n");
    answers(TOOLS
            "dabdb apply s <<'END'\ndelete x 0\ndelete x --where 'k is null'\n"
            "update x --where 2..4 k= a,b=-9\nalter x --add z=date\nabort\ndelete x 1..3\n"
            "update x --where \"k = 'x'\" k=a=b\nEND\n"
            "dabdb rename s x y; dabdb compact s; dabdb copy s c --backend lmdb; dabdb length c y;"
            "dabdb query c true --table y; dabdb export c y; dabdb drop s y",
            "3\n0\n3\n4\nk,\"a,b\"\na=b,3\na=b,\na=b,2\n");
}

Test(tables, wrong_usage_is_named) {
    succeeds(TOOLS "load 'a\\n1\\n'");
    refuses("dabdb query s v --sum a", 2, "--sum needs --table");
    refuses(TOOLS "ask true --sum a --count", 2, "--sum is one aggregate too many");
    refuses(TOOLS "ask true --columns a --group-by a", 2, "--columns does not go with...");
    refuses(TOOLS "ask true --columns a,b", 1, "table \"x\" has no column \"b\"; it has \"a\"");
    refuses(TOOLS "out --format roaring", 2, "a table has no format \"roaring\"...");
    refuses("dabdb query s true --table v", 1, "\"v\" is a fid, not a table");
    refuses("dabdb update s x a=2", 2, "--where is missing...");
    refuses("dabdb import s y f --type a=text", 2, "--type needs --kind table");
}
