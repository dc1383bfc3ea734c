/* create, copy, compact, recover and dabdb-verify. */
#include "expect.h"

TestSuite(stores, .init = make_store, .timeout = 120);

#define SAME_OBJECTS(other)                                                                        \
    "dump() { for o in $(dabdb list $1); do echo export $o; done | dabdb apply $1; };"             \
    "cmp <(dump s) <(dump " other ") && dabdb-verify -q " other

/* A FID of 200,000 random bits that takes up most of the file. */
static void add_noise(void) {
    succeeds("awk 'BEGIN { srand(1); for (i = 0; i < 200000; i++) if (rand() < 0.5) print i }' | "
             "dabdb import s noise - --length 200000");
}

Test(stores, create_makes_an_empty_store_on_either_backend) {
    answers("dabdb create e --backend $BACKEND && dabdb list e && dabdb-verify e",
            "ok: objects 0, blocks 0, pages ...\n");
    answers("dabdb create m && dabdb stat m", "backend            mmap\n...\n");
}

Test(stores, a_copy_keeps_the_backend_unless_told) {
    succeeds("dabdb copy s same && dabdb stat same | grep -q \"^backend *$BACKEND\"");
    succeeds("other=$(printf 'mmap\\nlmdb\\n' | grep -v $BACKEND); dabdb copy s c --backend $other "
             "&& dabdb stat c | grep -q \"^backend *$other\"");
    succeeds(SAME_OBJECTS("same") "&&" SAME_OBJECTS("c"));
}

Test(stores, compact_keeps_the_content_and_gives_space_back) {
    add_noise();
    succeeds("dabdb copy s c && for i in {1..20}; do echo combine x$i or noise v; done | "
             "dabdb apply s && dabdb drop s x{1..20}");
    succeeds("before=$(stat -c %s s); dabdb compact s && test $(stat -c %s s) -lt $((before / 2))");
    succeeds(SAME_OBJECTS("c"));
    verify_store();
}

Test(stores, a_sound_store_verifies_and_recovers_whole) {
    answers("dabdb-verify s --json | jq -c '[.ok, .faults, .objects]'", "[true,[],4]\n");
    expect("dabdb recover s r", 0, "", "dabdb: r holds 4 objects, with 0 losses\n");
    succeeds(SAME_OBJECTS("r"));
    expect("dabdb-verify missing --json | jq .ok", 0, "false\n", "dabdb-verify: ...missing...\n");
}

/* Flips a bit in the page that compresses worst, which holds nothing but blocks. */
static void damage_a_block(void) {
    succeeds("page=$(for ((p = 0; p < $(stat -c %s s) / 4096; p++)); do\n"
             "  echo $(dd if=s bs=4096 skip=$p count=1 status=none | gzip | wc -c) $p\n"
             "done | sort -n | tail -1 | cut -d' ' -f2); at=$((page * 4096 + 2000))\n"
             "printf \"\\\\$(printf %o $(($(od -An -tu1 -j$at -N1 s) ^ 1)))\" |\n"
             "  dd of=s bs=1 seek=$at conv=notrunc status=none; cp s s.damaged");
}

Test(stores, damage_is_status_3_and_is_named) {
    add_noise();
    damage_a_block();
    expect("dabdb-verify s", 3, "...\nblock, ...fid \"noise\", positions ...\n...\n",
           "dabdb-verify: s is damaged, with ...\n");
    expect("dabdb-verify s --json > report", 3, "", "...\n");
    answers("jq '.ok, any(.faults[]; .object == \"noise\" and .begin < .end)' report",
            "false\ntrue\n");
    refuses("dabdb export s noise -o out", 3, "...page...");
    expect("dabdb recover s r", 3, "...\nblock, ...fid \"noise\", positions ...\n...\n",
           "dabdb: r holds 5 objects, with ...\n");
    answers("cmp s s.damaged; test ! -e out && dabdb-verify -q r && dabdb count r v", "12\n");
}
