/* The answers of each command, for each kind of object. */
#include "expect.h"
#include "support/maxima.h"
#include "support/store.h"

TestSuite(objects, .init = make_store, .timeout = 120);

Test(objects, fid_queries_print_one_answer_a_line) {
    answers("dabdb get s v 3 4 99", "1\n0\n0\n");
    answers("dabdb rank s v 0 4 15 100", "0\n1\n7\n12\n");
    answers("dabdb rank --value 0 s v 15", "8\n");
    answers("dabdb select s v 0 11", "3\n19\n");
    answers("dabdb select s v 3 --value=0", "4\n");
    answers("dabdb next s v 5 6; dabdb next s v 10 --value 0", "5\n10\n20\n");
    answers("dabdb prev s v 5 9 100", "5\n5\n19\n");
    answers("dabdb count s v; dabdb count s v 5..11 7..7; dabdb length s v", "12\n2\n0\n100\n");
}

Test(objects, a_missing_answer_ends_the_answers_unless_there_is_a_default) {
    expect("dabdb select s v 0 12 1", 1, "3\n", "dabdb: no such answer: select 12 in \"v\"\n");
    answers("dabdb next s v 20 0 --default none", "none\n3\n");
    refuses("dabdb next s v 101 --default none", 1, "...101...");
}

Test(objects, updates_of_a_fid_last) {
    succeeds("dabdb set s v 0 97..99 && dabdb clear s v 3 11..20 && dabdb flip s v 4..6 7 7");
    answers("dabdb export s v", "0\n4\n10\n97\n98\n");
    succeeds("dabdb put s v 0 0 && dabdb insert s v 4 1 && dabdb delete s v 6..9");
    succeeds("dabdb resize s v 10 && dabdb append s v 1 0 && dabdb insert s v 1 1 --repeat 2");
    answers("dabdb delete s v 0 && dabdb export s v --format bits", "1100011001010\n");
    verify_store();
}

Test(objects, a_tuning_is_given_changed_and_shown) {
    succeeds("seq 5 9 | dabdb import s a - --tune speed && dabdb new s n --tune speed");
    succeeds("dabdb tune s q speed && dabdb tune s v speed && dabdb tune s n size");
    answers("for o in a n q v t; do dabdb stat s $o --json | jq -r .tuning; done",
            "speed\nsize\nspeed\nspeed\nsize\n");
    answers("dabdb query s 'a and v'; dabdb export s q", "5\nACCA");
    refuses("dabdb tune s t speed", 1, "\"t\" is a tree, which cannot be tuned for speed");
    refuses("dabdb new s x --kind blob --tune speed", 1, "\"x\" is a blob...");
    refuses("dabdb tune s v fast", 2, "...size...speed...");
    verify_store();
}

Test(objects, cost_follows_content_up_to_the_longest_vector) {
    succeeds("dabdb new s big && dabdb set s big 1099511627776 18446744073709551614 --grow");
    succeeds("dabdb flip s big 0..4294967296");
    answers("dabdb length s big; dabdb count s big; dabdb select s big 4294967297",
            "18446744073709551615\n4294967298\n18446744073709551614\n");
    answers("dabdb stat s big --json | jq '.stored_bytes < 1000, (.density | length)'",
            "true\n56\n");
    refuses("dabdb set s big 18446744073709551615 --grow", 1, "position ... is out of range...");
    verify_store();
}

Test(objects, a_sequence_has_the_values_0_to_255) {
    answers("dabdb get s q 0 1; dabdb rank s q 4 --value 67; dabdb rank s q 4 --value 84",
            "65\n67\n2\n0\n");
    answers(
        "dabdb select s q 1 --value 65; dabdb next s q 1 --value 65; dabdb prev s q 3 --value 67",
        "3\n3\n2\n");
    refuses("dabdb select s q 0 --value 84", 1, "no such answer: select 0 in \"q\"");
    succeeds("dabdb put s q 1 84 && dabdb insert s q 4 71 && dabdb delete s q 0");
    succeeds("dabdb insert s q 1 78 --repeat 70000 && dabdb delete s q 2..70000");
    answers("dabdb export s q", "TNNCAG");
    verify_store();
}

/* In (()(()())) the root 0 has the children 1 and 3, and 3 has 4 and 6. */
Test(objects, every_tree_query_reaches_its_function) {
    answers("printf 'tree t %s\\n' nodes leaves 'parent 1 4' 'first-child 3' 'last-child 3' "
            "'next-sibling 1' 'prev-sibling 6' 'child 0 1 3 0' 'child-rank 6' 'degree 0' "
            "'depth 6 0' 'height 0' 'deepest-node 0' 'subtree-size 3' 'is-leaf 1 3' "
            "'is-ancestor 3 6 6 3' 'lca 4 6 1 6' | dabdb apply s | xargs",
            "5 3 0 3 4 6 3 4 3 4 1 2 2 0 2 4 3 1 0 1 0 3 0\n");
    answers("printf 'tree t %s\\n' 'level-ancestor 6 2' 'level-next 1' 'level-prev 6' "
            "'level-leftmost 2' 'level-rightmost 2' 'preorder-rank 6' 'preorder-select 2' "
            "'postorder-rank 6' 'postorder-select 1' 'inorder-rank 3' 'inorder-select 1' "
            "'leaf-rank 6' 'leaf-select 2' 'leftmost-leaf 0' 'rightmost-leaf 0' 'find-close 3' "
            "'find-open 7' 'enclose 7' 'excess 4' 'range-min 3..9' 'range-max 0..10' "
            "| dabdb apply s | xargs",
            "0 3 4 4 6 4 3 2 4 1 3 2 6 1 6 8 6 3 3 8 4\n");
    answers("dabdb get s t 1 2; dabdb rank s t 5; dabdb select s t 1 --value 0", "1\n0\n4\n5\n");
    refuses("dabdb tree s t parent 0", 1, "no such answer: parent 0 in \"t\"");
}

Test(objects, tree_edits_keep_the_balance) {
    answers("dabdb tree s t insert 1..3 && dabdb export s t", "((())(()()))\n");
    answers("dabdb tree s t delete 5 && dabdb tree s t insert-leaf 1 && dabdb export s t",
            "(()(())()())\n");
    answers("dabdb tree s t delete-subtree 3 && dabdb export s t", "(()()())\n");
    refuses("dabdb tree s t insert 1..4", 1, "...");
    refuses("dabdb tree s t insert-subtrees 1 '(()'", 1, "...");
    refuses("dabdb delete s t 1", 1, "\"t\" is a tree, not a fid, sequence or table");
    verify_store();
}

Test(objects, blobs_keep_their_bytes) {
    answers("dabdb blob s b; dabdb get s b 1; dabdb blob s b $'two\\nlines'; dabdb blob s b",
            "hello\n101\n$'two\\nlines'\n");
    succeeds("printf 'a\\0\\377' > f && dabdb import s raw f --kind blob && dabdb export s raw | "
             "cmp - f");
    refuses("dabdb blob s raw", 1, "\"raw\" holds a NUL; dabdb export gives its bytes");
    verify_store();
}

Test(objects, set_operations_pad_the_shorter_operand) {
    succeeds("echo 5 19 200 | dabdb import s w -");
    answers("dabdb combine s d and v w && dabdb export s d", "5\n19\n");
    answers("for op in and or xor andnot; do dabdb combine-count s $op v w; done",
            "2\n13\n11\n10\n");
    refuses("dabdb combine s w andnot w v", 1, "\"w\" already exists; --replace overwrites it");
    answers("dabdb combine s w andnot w v --replace && dabdb export s w", "200\n");
    verify_store();
}

Test(objects, names_are_listed_renamed_and_dropped) {
    succeeds("dabdb rename s v bits && dabdb drop s q t");
    answers("dabdb list s; dabdb list s bi; dabdb list s x", "b\nbits\nbits\n");
    answers("dabdb list s -l", "blob\t5\tb\nfid\t100\tbits\n");
    refuses("dabdb rename s bits b", 1, "\"b\" already exists; --replace overwrites it");
    answers("dabdb rename s b b --replace && dabdb rename s bits b --replace && dabdb list s -l",
            "fid\t100\tb\n");
    answers("dabdb new s b --kind tree --replace && dabdb list s -l", "tree\t0\tb\n");
    verify_store();
}

Test(objects, a_general_dabtree_is_listed_and_measured_but_not_read) {
    const dab_label_family maximum = family_of_maxima(4);
    dab_store *const store = open_store(scratch_path("s"));
    dab_txn *const txn = begin_write(store);
    dab_dabtree *tree;
    OK(dab_dabtree_create(txn, "g", &maximum, NULL, 64, &tree));
    OK(dab_commit(txn));
    dab_close(store);
    answers("dabdb list s g -l; dabdb length s g", "dabtree\t64\tg\n64\n");
    answers("(dabdb stat s g --json; dabdb stat s --json) | jq -c '[.length, .entropy_bytes]'",
            "[64,null]\n[null,null]\n");
    refuses("dabdb export s g", 1, "\"g\" is a dabtree, not a fid, sequence, tree, blob or table");
    succeeds("dabdb rename s g h && dabdb drop s h");
    verify_store();
}

Test(objects, every_format_of_a_fid_comes_back_the_same) {
    succeeds("dabdb resize s v 104 && for f in ints bits raw redis roaring roaring64; do\n"
             "  dabdb export s v --format $f -o $f && dabdb import s $f $f --format $f &&\n"
             "  dabdb export s $f | cmp - ints || exit; done");
    answers("od -An -tx1 -N2 raw; od -An -tx1 -N2 redis", " 28 fc\n 14 3f\n");
    answers("dabdb import s x roaring64 && dabdb length s x", "20\n");
    verify_store();
}

Test(objects, import_takes_each_file_a_column_and_a_length) {
    succeeds("mkdir d; echo 1 > d/one.csv.txt; echo 2,3 > d/two; dabdb import s --each d/*");
    answers("dabdb list s -l", "...\nfid\t2\tone.csv\n...\nfid\t4\ttwo\n...\n");
    refuses("echo 7 > two.txt; dabdb import s --each --replace d/two two.txt", 1,
            "... and ... would both be named \"two\"");
    expect("printf 'name,id\\nx,7\\ny,2\\n' > t.csv; dabdb import s c t.csv --column id --length 9",
           0, "", "...\n");
    answers("dabdb export s c --format bits", "001000010\n");
    expect("printf 'id\\n4\\n' > h; dabdb import s h h", 0, "", "dabdb: h:1: skipped ...\n");
    succeeds("dabdb import s h h --replace --quiet");
    answers("echo '<a><b/><c/></a>' | dabdb import s x - --kind tree && dabdb export s x",
            "(()())\n");
    answers("printf banana | dabdb import s y - --kind sequence && dabdb count s y --value 97",
            "3\n");
    verify_store();
}

Test(objects, stat_accounts_for_every_byte) {
    succeeds("seq 0 7 99999 | dabdb import s m - --length 200000");
    /* log2 C(200000, 14286) is 74239.3 bits. */
    answers("dabdb stat s m --json | jq -c '[.kind, .length, .ones, .entropy_bytes, .stored_bytes "
            "== .code_bytes + .header_bytes + .index_bytes + .catalog_bytes]'",
            "[\"fid\",200000,14286,9280,true]\n");
    answers("dabdb stat s --json | jq --argjson size $(stat -c %s s) --arg b $BACKEND "
            "'.backend == $b and .objects == 5 and .file_bytes == $size and .live_bytes > 0 and "
            ".file_bytes == .live_bytes + .free_bytes + .pinned_bytes'",
            "true\n");
    answers("dabdb stat s m", "name               m\nkind               fid\n...\n"
                              "ratio to entropy   ...\n"
                              "density            |############################"
                              "                            |\npeak density       0.143\n");
    /* The third and fourth stretches are 3..5 and 5..7, and the twelfth is 19..21. */
    answers("LC_ALL=C.UTF-8 dabdb stat s v | grep ^density", "density ...|  ▄▄  █████▄   ...|\n");
    answers("for o in q t b; do dabdb stat s $o --json; done | jq -c '[.kind, .length, "
            ".distinct_symbols, .nodes, .leaves, .entropy_bytes]'",
            "[\"sequence\",4,2,null,null,1]\n[\"tree\",10,null,5,3,1]\n"
            "[\"blob\",5,null,null,null,5]\n");
}
