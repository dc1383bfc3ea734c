/* Each mistake gets its own message and status, and changes nothing. */
#include "expect.h"

TestSuite(errors, .init = make_store, .timeout = 120);

Test(errors, a_missing_name_or_the_wrong_kind) {
    refuses("dabdb rank s nobody 0", 1, "...\"nobody\"...");
    refuses("dabdb set s nobody 0", 1, "...\"nobody\"...");
    refuses("dabdb drop s v nobody", 1, "...\"nobody\"...");
    refuses("dabdb set s q 0", 1, "\"q\" is a sequence, not a fid");
    refuses("dabdb rank s b 0", 1, "\"b\" is a blob, not a fid, sequence or tree");
    refuses("dabdb put s v 0 2", 1, "\"v\" is a fid, whose values are 0 and 1, not 2");
    refuses("dabdb export s t --format ints", 1,
            "\"t\" is a tree, which cannot be exported as ints");
    refuses("dabdb new s ''", 1, "...name...");
    refuses("dabdb new s $(printf %0256d 0)", 1, "...255...");
}

Test(errors, a_position_out_of_range) {
    refuses("dabdb get s v 100", 1, "...100...");
    refuses("dabdb rank s v 101", 1, "...101...");
    refuses("dabdb set s v 0 100 1", 1,
            "100 is out of range: the length of \"v\" is 100; --grow extends it");
    refuses("dabdb insert s q 5 65", 1, "...5...");
    refuses("dabdb delete s v 90..101", 1, "...101...");
}

Test(errors, a_file_that_is_no_store_is_left_alone) {
    succeeds("seq 10000 > text; cp text text.before");
    refuses("dabdb rank text v 0", 1, "text...not a dabdb store...");
    refuses("dabdb new text v", 1, "text...not a dabdb store...");
    refuses("dabdb create text", 1, "...text...exists...");
    expect("dabdb-verify text", 1, "", "dabdb-verify: text...not a dabdb store...\n");
    answers("cmp text text.before; ls text*", "text\ntext.before\n");
}

Test(errors, a_malformed_line_stores_nothing) {
    succeeds("printf '1\\n2\\nthree\\n4\\n' > bad; echo 1 > a");
    refuses("dabdb import s w bad", 1, "bad:3: ...three...");
    refuses("dabdb import s v bad --replace", 1, "bad:3: ...");
    refuses("dabdb import s --each a bad", 1, "bad:3: ...");
    refuses("dabdb import s v a", 1, "\"v\" already exists; --replace overwrites it");
    refuses("dabdb import s w missing", 1, "cannot open missing: No such file or directory");
    refuses("dabdb import s w s --kind blob", 1, "s is the store itself");
    refuses("echo '(()' | dabdb import s w - --kind tree", 1, "standard input...");
}

Test(errors, only_a_new_or_an_import_that_succeeds_makes_a_store) {
    succeeds("mkdir d");
    refuses("dabdb list d/s", 1, "...d/s...");
    refuses("dabdb set d/s v 1", 1, "...d/s...");
    refuses("dabdb apply d/s", 1, "...d/s...");
    refuses("dabdb new d/s '' --backend $BACKEND", 1, "...");
    refuses("echo 1 x 2 | dabdb import d/s v - --backend $BACKEND", 1, "standard input:1: ...");
    expect("printf 'new v\\nset v 1\\n' | dabdb apply d/s --backend $BACKEND", 1, "", "...\n");
    succeeds("ls -A d");
    answers("dabdb new d/s v --backend $BACKEND --block-bytes 512 && dabdb list d/s && "
            "dabdb stat d/s --json | jq --arg b $BACKEND '.backend == $b, .max_block_bytes'",
            "v\ntrue\n512\n");
}

Test(errors, wrong_usage_is_status_2) {
    refuses("dabdb", 2, "usage: ...");
    refuses("dabdb rank s v", 2, "POS is missing; usage: dabdb rank STORE NAME POS...");
    refuses("dabdb rename s a b c", 2, "\"c\" is one word too many; usage: ...");
    refuses("dabdb rank s v 1 -5", 2, "POS must be a whole number from 0 to ..., not \"-5\"");
    refuses("dabdb rank s v 18446744073709551616", 2, "POS must be ...");
    refuses("dabdb set s v 1 2..x", 2, "\"2..x\" is not a position or a range A..B ...");
    refuses("dabdb set s v 9..3", 2, "the range 9..3 ends before it starts");
    refuses("dabdb put s q 0 256", 2, "VALUE must be a whole number from 0 to 255, not \"256\"");
    refuses("dabdb list -", 2, "a store must be a file, not standard input or output");
    refuses("dabdb copy s -", 2, "a store must be a file, not standard input or output");
    refuses("dabdb rank s v 1 --value", 2, "--value needs its VALUE");
    refuses("dabdb set s v 1 --grow=yes", 2, "--grow takes no value");
    refuses("dabdb set s v 1 --wait nan", 2, "SECONDS must be ...");
    refuses("dabdb tree s t lca 1 3 4", 2, "NODE is missing; usage: lca NODE NODE");
    refuses("dabdb import s w - --kind sequence --format ints", 2, "ints is not a format of a ...");
    refuses("dabdb new s w --kind tree --length 4", 2, "--length is for a FID, not a tree");
    expect("dabdb-verify", 2, "", "dabdb-verify: STORE is missing; usage: dabdb-verify STORE\n");
}

Test(errors, a_mistyped_word_gets_a_suggestion) {
    refuses("dabdb rnak s v 1", 2, "unknown command \"rnak\"; did you mean \"rank\"?");
    refuses("dabdb ls s", 2, "unknown command \"ls\"; did you mean \"list\"?");
    refuses("echo comit | dabdb apply s", 1, "...; did you mean \"commit\"?");
    refuses("echo ROLLBACK | dabdb apply s", 1, "...; did you mean \"abort\"?");
    refuses("echo dabdb list s | dabdb apply s", 1, "...a command without \"dabdb\" and STORE");
    refuses("dabdb xyzzy", 2, "unknown command \"xyzzy\"; dabdb --help lists them");
    refuses("dabdb new s w --lenght=5", 2, "unknown option ...; did you mean \"--length\"?");
    refuses("dabdb export s v --format roarnig", 2, "...; did you mean \"roaring\"?");
    refuses("dabdb combine s d AND v v", 2, "...; did you mean \"and\"?");
    refuses("dabdb tree s t subtree_size 0", 2, "...; did you mean \"subtree-size\"?");
}
