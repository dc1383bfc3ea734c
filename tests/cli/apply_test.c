/* Scripts, dialogues and the write lock. */
#include "expect.h"

TestSuite(apply, .init = make_store, .timeout = 120);

Test(apply, queries_see_earlier_lines_and_the_end_commits_silently) {
    answers("printf 'set v 0\\nrank v 1\\ncommit\\nset v 1\\nabort\\nget v 1\\nset v 2' | "
            "dabdb apply s",
            "1\ncommitted\n0\n");
    answers("dabdb get s v 0 1 2", "1\n0\n1\n");
    verify_store();
}

Test(apply, a_bad_line_undoes_the_open_transaction_and_is_named) {
    expect("printf 'set v 0\\ncommit\\n\\nset v 1\\nsett v 2\\nset v 4\\n' > f; dabdb apply s f", 1,
           "committed\n",
           "dabdb: f: line 5: unknown command \"sett\"; did you mean \"set\"?\n"
           "dabdb: the changes since the last commit are undone\n");
    answers("dabdb get s v 0 1 4", "1\n0\n0\n");
    refuses("echo \"get 'v 1\" | dabdb apply s", 1,
            "standard input: line 1: the closing ' is missing");
    refuses("echo compact | dabdb apply s", 1, "...compact cannot be part of a script");
    refuses("echo import w - | dabdb apply s", 1, "...standard input is taken by the script");
    refuses("echo set v 1 --wait 0 | dabdb apply s", 1, "...--wait goes on the apply command...");
    refuses("echo commit now | dabdb apply s", 1, "...commit takes no arguments");
}

Test(apply, words_are_quoted_as_in_bash) {
    answers("dabdb apply s <<'EOF'\n"
            "  # a comment\n"
            "new 'x one'   # another\n"
            "new \"x \\\"two\\\"\"\n"
            "new x\\ th'r'ee#3\n"
            "new\t$'x\\tfour\\xff\\''\n"
            "new -- -x\n"
            "list x\nlist -- -\nEOF",
            "$'x\\tfour\\xff\\''\nx \"two\"\nx one\nx three#3\n-x\n");
}

Test(apply, scripts_come_in_any_encoding_and_line_end) {
    answers("printf 'set v 0\\r\\nrank v 4\\r\\n' | iconv -t UTF-16 | dabdb apply s", "2\n");
    answers("printf '\\357\\273\\277get v 0\\rget v 1\\r' | gzip | dabdb apply s", "1\n0\n");
}

Test(apply, answers_come_before_the_next_line_is_sent) {
    const dialogue d = start_dialogue("exec dabdb apply s", false);
    tell(&d, "set v 0\nrank v 4\n");
    hear(&d, "2\n");
    answers("dabdb get s v 0", "0\n");
    tell(&d, "commit\n");
    hear(&d, "committed\n");
    answers("dabdb get s v 0; dabdb set s v 1 --wait 0", "1\n");
    tell(&d, "get v 1\nnext v 50 --default none\n");
    hear(&d, "1\nnone\n");
    end_dialogue(&d, 0, "");
}

Test(apply, a_script_that_only_reads_takes_no_lock_and_keeps_its_snapshot) {
    const dialogue d = start_dialogue("exec dabdb apply s", false);
    tell(&d, "count v\n");
    hear(&d, "12\n");
    answers("dabdb set s v 0..100 --wait 0 && dabdb stat s", "...\noldest reader ...\n...\n");
    tell(&d, "count v\nabort\ncount v\n");
    end_dialogue(&d, 0, "12\n100\n");
}

Test(apply, a_second_writer_fails_times_out_or_waits) {
    const dialogue first = start_dialogue("exec dabdb apply s", false);
    tell(&first, "begin\ncount v\n");
    hear(&first, "12\n");
    refuses("dabdb set s v 0 --wait 0", 1, "...writer...");
    refuses("dabdb set s v 0 --wait 0.05", 1, "...writer...");
    answers("echo count v | dabdb apply s", "12\n");
    const dialogue second = start_dialogue("exec dabdb flip s v 0", true);
    hear(&second, "dabdb: waiting for another writer\r\n");
    tell(&first, "set v 0..2\n");
    end_dialogue(&first, 0, "");
    end_dialogue(&second, 0, "");
    answers("dabdb get s v 0 1", "0\n1\n");
    verify_store();
}

Test(apply, a_writer_that_waited_for_a_failed_creator_keeps_its_commit) {
    const dialogue creator = start_dialogue("exec dabdb apply n --backend $BACKEND", false);
    tell(&creator, "new a\nlist\n");
    hear(&creator, "a\n");
    const dialogue waiter = start_dialogue("exec dabdb new n b", true);
    hear(&waiter, "dabdb: waiting for another writer\r\n");
    tell(&creator, "nonsense\n");
    end_dialogue(&creator, 1, "...\n");
    end_dialogue(&waiter, 0, "");
    answers("dabdb list n", "b\n");
}
