/* Terminals, signals, output files and names that are not plain text. */
#include "expect.h"

#include <signal.h>
#include <string.h>

TestSuite(manners, .init = make_store, .timeout = 120);

/* Feeds an import slowly, until it prints something or `rounds` have passed. */
static const char *feed_until_heard(const dialogue *d, int rounds) {
    static char ids[1 << 16];
    for (size_t i = 0; i + 2 < sizeof ids; i += 2)
        ids[i] = '7', ids[i + 1] = '\n';
    const char *heard = "";
    for (int i = 0; i < rounds && !*heard; i++) {
        tell(d, ids);
        heard = listen_for(d, 40);
    }
    return heard;
}

Test(manners, progress_shows_on_a_terminal_and_is_erased) {
    const dialogue d = start_dialogue("exec dabdb import s w -", true);
    CHECK(text_matches("\rimporting ... MiB...", feed_until_heard(&d, 500)), "no progress");
    end_dialogue(&d, 0, "...\r     ...\r");
}

Test(manners, there_is_no_progress_in_a_pipe_or_when_quiet) {
    const dialogue piped = start_dialogue("exec dabdb import s w -", false);
    SAME(strlen(feed_until_heard(&piped, 15)), 0);
    end_dialogue(&piped, 0, "");
    const dialogue quiet = start_dialogue("exec dabdb import s x - --quiet", true);
    SAME(strlen(feed_until_heard(&quiet, 15)), 0);
    end_dialogue(&quiet, 0, "");
}

static void interrupt(const dialogue *d, int number) {
    kill(d->process, number);
    end_dialogue(d, 128 + number, "");
}

Test(manners, an_interrupt_leaves_the_last_commit_and_no_new_store) {
    const dialogue script = start_dialogue("exec dabdb apply s", false);
    tell(&script, "set v 0\ncommit\nset v 1\nget v 1\n");
    hear(&script, "committed\n1\n");
    interrupt(&script, SIGINT);
    answers("mkdir d; dabdb get s v 0 1", "1\n0\n");

    const dialogue import = start_dialogue("exec dabdb import d/n w - --backend $BACKEND", false);
    feed_until_heard(&import, 3);
    succeeds("test -f d/n");
    interrupt(&import, SIGINT);
    succeeds("ls -A d");
    verify_store();
}

Test(manners, an_interrupted_export_leaves_the_old_file) {
    succeeds("mkdir d; echo old > d/out; dabdb set s v 0..50000000000 --grow");
    const dialogue d = start_dialogue("exec dabdb export s v -o d/out --replace", false);
    succeeds("until [ -s d/.dabdb-* ]; do sleep 0.01; done");
    interrupt(&d, SIGTERM);
    answers("ls -A d; cat d/out", "out\nold\n");
}

Test(manners, an_interrupt_ends_a_wait_for_the_lock_or_for_a_full_pipe) {
    succeeds("dabdb set s v 0..1000000 --grow");
    const dialogue holder = start_dialogue("exec dabdb apply s", false);
    tell(&holder, "begin\nget v 0\n");
    hear(&holder, "1\n");
    const dialogue waiter = start_dialogue("exec dabdb clear s v 0", true);
    hear(&waiter, "dabdb: waiting for another writer\r\n");
    interrupt(&waiter, SIGINT);
    end_dialogue(&holder, 0, "");

    const dialogue export = start_dialogue("exec dabdb export s v", false);
    hear(&export, "0\n1\n");
    kill(export.process, SIGINT);
    SAME(wait_for_shell(export.process), 128 + SIGINT);
    answers("dabdb count s v", "1000000\n");
}

Test(manners, closed_standard_streams_never_reach_the_store) {
    succeeds(
        "dabdb set s v 0 <&- >&- 2>&-; cp s s.before; dabdb set s nobody 0 2>&-; cmp s s.before");
    refuses("printf 'set v 1\\nget v 1\\n' | dabdb apply s >&-", 1,
            "cannot write to standard output: Bad file descriptor\ndabdb: ... undone");
    refuses("dabdb import s w - <&-", 1, "cannot read standard input: Bad file descriptor");
    verify_store();
}

Test(manners, no_file_is_overwritten_unasked) {
    succeeds("echo old > out; chmod 640 out; ln -s out link");
    refuses("dabdb export s b -o out", 1, "out already exists; --replace overwrites it");
    refuses("dabdb export s b -o s --replace", 1, "s is the store itself");
    refuses("dabdb export s b >> s", 1, "standard output is the store itself");
    refuses("dabdb copy s out", 1, "...out...exists...");
    refuses("dabdb recover s out", 1, "...out...exists...");
    answers("cat out; dabdb export s b -o link --replace; stat -c %a out; cat out",
            "old\n640\nhello");
    answers("dabdb export s b -o /dev/null && dabdb export s b -o /dev/stdout", "hello");
}

Test(manners, a_full_disk_is_noticed) {
    refuses("dabdb rank s v 1 > /dev/full", 1,
            "cannot write to standard output: No space left on device");
    refuses("dabdb export s v > /dev/full", 1, "...No space left on device");
    refuses("dabdb export s v -o /dev/full", 1, "...No space left on device");
    refuses("dabdb --help > /dev/full", 1, "...No space left on device");
    refuses("printf 'set v 0\\nget v 0\\n' | dabdb apply s > /dev/full", 1,
            "cannot write to standard output...\ndabdb: ... undone");
    succeeds("mkdir d; dabdb set s v 0..1000000 --grow");
    refuses("ulimit -f 100; dabdb export s v -o d/out", 1, "...File too large");
    succeeds("ls -A d");
}

Test(manners, a_store_that_cannot_grow_keeps_its_last_commit) {
    succeeds("seq 0 3 1500000 > ids; mkdir d");
    expect("ulimit -f $(($(stat -c %s s) / 1024 + 8)); dabdb import s w ids", 1, "",
           "dabdb: s: ...\n");
    answers("dabdb list s; dabdb import s w ids && dabdb count s w", "b\nq\nt\nv\n500001\n");
    expect("ulimit -f 64; dabdb copy s d/copy", 1, "", "dabdb: ...\n");
    expect("ulimit -f 64; dabdb import d/new w ids --backend $BACKEND", 1, "",
           "dabdb: d/new: ...\n");
    succeeds("ls -A d");
    verify_store();
}

Test(manners, a_closed_pipe_ends_the_work_with_status_1_and_no_message) {
    succeeds("dabdb set s v 0..50000000000 --grow");
    answers("dabdb export s v | head -1; echo ${PIPESTATUS[0]}", "0\n1\n");
    answers("yes count v | dabdb apply s | head -1; echo ${PIPESTATUS[1]}", "50000000000\n1\n");
}

Test(manners, binary_formats_are_not_written_to_a_terminal) {
    const dialogue d = start_dialogue("exec dabdb export s v --format roaring", true);
    end_dialogue(&d, 1, "dabdb: roaring is binary, and is not written to a terminal...\n");
}

Test(manners, names_stay_text_in_listings_messages_and_json) {
    succeeds("for n in 'n \"q\" \\ é' $'n\\e[2J\\n' $'n\\xe9\\xc0\\xaf' $'n\\xe2\\x80\\xae' "
             "$'n\\xc2\\x9b' \"\\$'\"; do dabdb new s \"$n\"; done");
    answers("dabdb list s n; dabdb list s '$'",
            "$'n\\x1b[2J\\n'\nn \"q\" \\ é\n$'n\\xc2\\x9b'\n"
            "$'n\\xe2\\x80\\xae'\n$'n\\xe9\\xc0\\xaf'\n$'$\\''\n");
    answers("dabdb list s -0 | tr -cd '\\0' | wc -c", "10\n");
    answers("dabdb stat s $'n\\e[2J\\n' --json",
            "{\"name\": \"n\\u001b[2J\\u000a\", \"kind\"...\n");
    answers("dabdb stat s 'n \"q\" \\ é' --json | jq -r .name", "n \"q\" \\ é\n");
    answers("dabdb stat s $'n\\xe9\\xc0\\xaf' --json",
            "{\"name\": \"n\\ufffd\\ufffd\\ufffd\", \"name_hex\": \"6ee9c0af\", ...\n");
    refuses("dabdb get s $'\\e]0;x\\a\\xff' 0", 1, "...\\x1b]0;x\\x07\\xff...");
    answers("dabdb list s | grep '^\\$' | sed 's/^/drop /' | dabdb apply s; dabdb list s",
            "b\nn \"q\" \\ é\nq\nt\nv\n");
}
