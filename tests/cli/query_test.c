/* query, add, remove and contains. The fixture's FID "v" has 3, 5 and 10..20 among 100. */
#include "expect.h"

TestSuite(sets, .init = make_store, .timeout = 120);

Test(sets, add_makes_a_store_and_a_set_that_grows) {
    succeeds("dabdb add new ids 7 3 7 1000000000000 10..12 5..5");
    answers("dabdb export new ids", "3\n7\n10\n11\n1000000000000\n");
    answers("dabdb contains new ids 3 4 1000000000001 18446744073709551615", "1\n0\n0\n0\n");
    succeeds("dabdb remove new ids 3 11..18446744073709551615 99999999999999");
    answers("dabdb export new ids; dabdb add new empty; dabdb list new", "7\n10\nempty\nids\n");
    succeeds("dabdb-verify new >/dev/null");
}

Test(sets, a_file_of_ids_is_read_as_import_reads_it) {
    succeeds("printf 'name,id\\na,200\\nb,4\\n' | dabdb add s v 0 --from - --column id -q");
    succeeds("seq 10 19 | dabdb import s tens - && dabdb export s tens --format roaring -o tens");
    answers("dabdb remove s v --from tens && dabdb export s v", "0\n3\n4\n5\n200\n");
    answers("seq 1000 200000 | dabdb add s v --from - && dabdb count s v", "199006\n");
    answers("seq 0 2 300000 | dabdb remove s v --from - && dabdb count s v", "99502\n");
    answers("dabdb list s", "b\nq\nt\ntens\nv\n");
    verify_store();
}

Test(sets, bad_ids_change_nothing) {
    refuses("printf '1\\n2\\n-3\\n' | dabdb add s v 50 --from -", 1, "standard input:3:...");
    refuses("dabdb add s v 18446744073709551615", 1, "...18446744073709551615...");
    refuses("dabdb add s v 1 x", 2, "\"x\" is not a position or a range...");
    refuses("dabdb add s v 1 --column id", 2, "--column needs --from");
    refuses("dabdb add s q 1", 1, "\"q\" is a sequence, not a fid");
    refuses("dabdb remove s missing 1", 1, "no object is named \"missing\"");
    expect("dabdb add new ids --from nowhere; ls new", 2, "", "dabdb: ...nowhere...\nls: ...\n");
}

Test(sets, query_lists_counts_pages_and_exports) {
    succeeds("dabdb add s 'day:1' 5 11 200; dabdb add s 'day:2' 3 11");
    answers("dabdb query s \"v AND any(prefix('day:'))\"", "3\n5\n11\n");
    answers("dabdb query s 'not v' --count; dabdb query s 'not (v or \"day:1\")' --count",
            "88\n188\n");
    answers("dabdb query s v --offset 1 --limit 2; dabdb query s v --limit 0", "5\n10\n");
    answers("dabdb query s v --offset 10 --limit 5 --count", "2\n");
    answers("dabdb query s '\"day:2\" xor 2..6' --format bits", "001011000001\n");
    answers("dabdb query s 'v and 4..11' --format roaring | dabdb import s r - && dabdb export s r",
            "5\n10\n");
    answers("dabdb query s 'not v and 0..1152921504606846976' --count --cache 0",
            "1152921504606846964\n");
}

Test(sets, query_stores_only_on_request) {
    refuses("dabdb query s 'v and 0..6' --into v", 1, "\"v\" already exists; --replace...");
    answers("dabdb query s 'v and 0..6' --into v --replace && dabdb export s v", "3\n5\n");
    expect("dabdb query none v; ls none", 2, "", "dabdb: ...none...\nls: ...\n");
    verify_store();
}

Test(sets, query_sees_the_earlier_lines_of_a_script) {
    answers("printf '%s\\n' 'add w 3 4' 'query \"v and w\"' 'query \"w xor 0..5\" --into x' "
            "'remove x 1' 'query x' 'contains x 1 2' abort 'list x' | dabdb apply s --cache 1",
            "3\n0\n2\n0\n1\n");
    refuses("echo 'query v --cache 1' | dabdb apply s", 1,
            "...--cache goes on the apply command...");
}

Test(sets, query_runs_beside_a_writer) {
    const dialogue writer = start_dialogue("dabdb apply s", false);
    tell(&writer, "add v 50\nquery v --count\n");
    hear(&writer, "13\n");
    answers("dabdb query s v --count --wait 0", "12\n");
    end_dialogue(&writer, 0, "");
}

Test(sets, a_bad_query_says_where_and_why) {
    refuses("dabdb query s 'v and'", 2, "column 6 of the expression: expected a name...");
    refuses("dabdb query s 'v or w'", 1, "no object is named \"w\"");
    refuses("dabdb query s 'v or q'", 1, "\"q\" is a sequence, not a fid");
    refuses("dabdb query s 'v or ?'", 2, "column 6 ...only programs can bind values");
    refuses("dabdb query s v --count --into w", 2, "--count and --into do not go together");
    refuses("dabdb query s v --format xml", 2, "\"xml\" is not a format of a FID...");
    refuses("dabdb query s $'v \"\\e[2J\"'", 2, "column 3 ...but found \"\\x1b[2J\"");
    refuses("dabdb query s 4294967295..4294967297 --format roaring", 1,
            "the result has a one at 4294967296...use roaring64");
}
