/* When a store moves from format 1 to format 2, and what release 1.0.0 makes of that. */
#include "copy.h"
#include "support/shell.h"
#include "support/store.h"

#include <dabdb.h>
#include <dabdb/sync.h>
#include <stdlib.h>

TestSuite(move, .timeout = 120);

static uint32_t version_of(dab_store *store) {
    dab_txn *const txn = begin_read(store);
    const uint32_t version = store_info(txn).format_version;
    dab_abort(txn);
    return version;
}

Test(move, only_a_commit_that_changes_something_moves_a_store) {
    for (dab_durability durability = DAB_DURABLE; durability <= DAB_SYNC_LATER; durability++) {
        const char *const path = golden_copy(1);
        SAME(run_shell("rm -f golden.dab-lock && cp golden.dab before").status, 0);
        dab_options options = test_options();
        options.durability = durability;
        dab_store *store;
        OK(dab_open(path, &options, &store));
        dab_txn *const old = begin_read(store);
        dab_txn *txn = begin_write(store);
        OK(dab_drop(txn, "dense"));
        dab_abort(txn);
        OK(dab_commit(begin_write(store)));
        OK(dab_sync(store));
        expect_verified(path);
        SAME(version_of(store), 1);
        SAME(run_shell("cmp golden.dab before").status, 0);

        txn = begin_write(store);
        OK(dab_drop(txn, "dense"));
        OK(dab_commit(txn));
        SAME(version_of(store), 2);
        SAME(store_info(old).format_version, 1);
        dab_close(store);
        expect_verified(path);
    }
}

/* DABDB_RELEASE_1 is the path of the command `dabdb` of release 1.0.0. One process of it has the
 * store open between two writes, and another is in the middle of reading it. */
Test(move, release_1_finishes_its_reading_and_refuses_to_write) {
    if (!getenv("DABDB_RELEASE_1"))
        cr_skip_test("DABDB_RELEASE_1 is not set");
    golden_copy(1);
    const shell_result result = run_shell(
        "set -e; old=$DABDB_RELEASE_1; mkfifo to_writer from_writer from_reader\n"
        "$old apply golden.dab < to_writer > from_writer 2>&1 & writer=$!\n"
        "exec 3> to_writer 4< from_writer\n"
        "printf 'set tenth 0\\ncommit\\n' >&3; read -r line <&4; echo $line\n"
        "$old export golden.dab dense > before\n"
        "$old export golden.dab dense > from_reader 3>&- & exec 5< from_reader\n"
        "read -r first <&5\n"
        "dabdb drop golden.dab dense\n"
        "for step in 2 3 4 5; do seq 0 $step 900000 | dabdb import golden.dab new - --replace; "
        "done\n"
        "(echo $first; cat <&5) | cmp - before; cp golden.dab moved\n"
        "printf 'set tenth 1\\ncommit\\n' >&3; exec 3>&-; cat <&4\n"
        "wait $writer || echo status $?\n"
        "cmp golden.dab moved; dabdb-verify golden.dab > /dev/null; dabdb get golden.dab tenth 0");
    CHECK(result.status == 0 &&
              text_matches("committed\n...format version 2...\n...\nstatus 1\n1\n", result.output),
          "status %d:\n%s%s", result.status, result.output, result.errors);
}
