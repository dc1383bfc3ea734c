/* Ranges of names, commands over very many objects, and syncing later. */
#include "expect.h"
#include "store/txn.h"
#include "support/store.h"

#include <dabdb/blob.h>
#include <stdio.h>

TestSuite(names, .init = make_store, .timeout = 120);

#define MAKE_KEYS "printf 'blob k%s x\\n' 1 2 3 5 | dabdb apply s"

Test(names, a_listing_starts_at_a_name_stops_at_a_limit_and_goes_either_way) {
    succeeds(MAKE_KEYS);
    answers("dabdb list s --from k3 | xargs", "k3 k5 q t v\n");
    answers("dabdb list s k --from k4; dabdb list s k --from a --limit 2", "k5\nk1\nk2\n");
    answers("dabdb list s --reverse | xargs", "v t q k5 k3 k2 k1 b\n");
    answers("dabdb list s k --reverse --from k4 | xargs", "k3 k2 k1\n");
    answers("dabdb list s k --reverse --from z --limit 1 --long", "blob\t1\tk5\n");
    succeeds("dabdb list s k --from l; dabdb list s --limit 0; dabdb list s --from '' --reverse");
    answers("printf '%s\\n' 'drop k2' 'list k --from k2 --limit 1' | dabdb apply s", "k3\n");
    refuses("dabdb list s --limit -1", 2, "N must be...");
    refuses("dabdb list s --from $(printf %0256d 0)", 1, "...longer than 255 bytes");
}

Test(names, a_drop_by_prefix_takes_just_those_names) {
    succeeds(MAKE_KEYS " && dabdb rename s q k");
    refuses("dabdb drop s --prefix ''", 2, "an empty --prefix would drop every object");
    refuses("dabdb drop s v --prefix k", 2, "...not both");
    refuses("dabdb drop s", 2, "NAME is missing...");
    refuses("dabdb drop s --prefix k4", 0, "no name starts with \"k4\"");
    answers("printf '%s\\n' 'drop --prefix k' abort 'list k5' | dabdb apply s", "k5\n");
    answers("dabdb drop s --prefix k && dabdb list s | xargs", "b t v\n");
    verify_store();
}

Test(names, commits_can_be_synced_later) {
    succeeds("dabdb set s v 0 --sync-later && dabdb sync s && dabdb copy s c --sync-later");
    answers("printf '%s\\n' sync 'set v 1' sync abort 'get v 0 1' | dabdb apply s --sync-later",
            "synced\nsynced\n1\n1\n");
    refuses("dabdb set s v 2 --sync-later --no-sync", 2, "...do not go together");
    refuses("echo 'set v 2 --sync-later' | dabdb apply s", 1, "...goes on the apply command...");
    refuses("dabdb sync missing; status=$?; test ! -e missing && exit $status", 1, "...missing...");
    verify_store();
}

Test(names, an_object_of_a_later_release_is_named_and_is_no_damage) {
    static const char message[] = "...\"m\" is of kind 9, which needs a newer release of dabdb";
    static const char *const commands[] = {"stat s",      "stat s m",          "length s m",
                                           "drop s m",    "compact s",         "copy s c",
                                           "recover s c", "drop s --prefix m", "new s m --replace"};
    dab_store *const store = open_store(scratch_path("s"));
    dab_txn *const txn = begin_write(store);
    dab_catalog_entry entry;
    bool found;
    OK(dab_blob_put(txn, "m", "x", 1));
    OK(dab_catalog_find(&txn->catalog, "m", &entry, &found));
    entry.owner.kind = (dab_kind)9;
    OK(dab_catalog_put(&txn->catalog, "m", entry.owner, entry.record, entry.record_bytes));
    OK(dab_commit(txn));
    dab_close(store);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++) {
        char script[64];
        snprintf(script, sizeof script, "dabdb %s", commands[i]);
        refuses(script, 1, message);
    }
    expect("dabdb list s", 1, "b\nm\nq\nt\nv\n", "dabdb: \"m\" is of kind 9...\n");
    expect("dabdb list s --long --limit 3", 1, "blob\t5\tb\nsequence\t4\tq\n", "dabdb: \"m\"...\n");
    expect("dabdb-verify s", 1, "", "dabdb-verify: s could not be checked in full: \"m\"...\n");
    answers("dabdb set s v 0 && dabdb get s v 0", "1\n");
}

/* AddressSanitizer needs more address space than any such limit leaves. */
#ifndef __SANITIZE_ADDRESS__
/* Their handles alone would take over 50 MB. */
Test(names, commands_over_many_objects_run_in_little_memory) {
    answers("seq 12000 | sed 's/.*/new n& --kind sequence\\nappend n& 200\\nadd f& &/' > script\n"
            "ulimit -d 40000; dabdb apply s script &&\n"
            "seq 12000 | sed 's/.*/get n& 0/' | dabdb apply s | uniq &&\n"
            "dabdb stat s --json > stat && dabdb list s --long | wc -l &&\n"
            "dabdb copy s c && dabdb-verify -q c",
            "200\n24004\n");
}
#endif
