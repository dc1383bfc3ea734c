/* Power cuts at every write and sync of the mmap backend. After each, the store must verify, and
 * hold a commit that its durability allows. DABDB_SOAK_ROUNDS repeats it all with further seeds. */
#include "crash/power/cuts.h"
#include "crash/workload.h"

#include <stdio.h>
#include <stdlib.h>

static void survive(uint64_t seed, trial setup, uint64_t least_states) {
    const char *const rounds = getenv("DABDB_SOAK_ROUNDS");
    least_states =
        rounds ? least_states * strtoull(rounds, NULL, 10) : least_states / (SANITIZED ? 10 : 1);
    rng r = seeded(seed);
    tally sum = {0};
    do
        trial_run(&r, &setup, &sum);
    while (sum.states < least_states && !sum.bad_states);
    CHECK(!sum.bad_states, "%s", sum.first_failure);
    CHECK(!setup.again_every || sum.second_states, "there was no second cut");
    printf("%s: %" PRIu64 " crash states, %" PRIu64 " of them after a second cut\n",
           criterion_current_test->name, sum.states, sum.second_states);
}

Test(power, creation_and_growth_survive_every_cut) {
    survive(1, (trial){"oefef", 1500, .tries_a_cut = 24}, 1000);
}

Test(power, reusing_pages_survives_every_cut) {
    survive(2, (trial){"ofeeaeheeeheeoeaee", 700, .tries_a_cut = 16}, 1500);
}

/* The reader pins more extents than the commit record holds. */
#define LONG_FREE_LIST "ofheeeeeeeeeeeeeeeeeeeeeeheeec"

Test(power, a_free_list_on_pages_survives_every_cut) {
    survive(3, (trial){LONG_FREE_LIST, 300, .tries_a_cut = 8}, 700);
}

Test(power, compaction_survives_every_cut) {
    survive(4, (trial){"ofeEeecelceec", 1500, .tries_a_cut = 12}, 1000);
}

Test(power, a_kill_or_a_failed_sync_and_then_a_cut_are_survived) {
    survive(5, (trial){"Kofekoexoekokolesdxoe", 700, .tries_a_cut = 16}, 1200);
}

/* Three offloads give the page table a second level, and dropping them takes it away. The commits
 * after that give the space back. */
Test(power, offloading_and_shrinking_survive_every_cut) {
    survive(6, (trial){"ofeASSSeDeeAece", 1500, .tries_a_cut = 1}, 40);
    survive(7, (trial){"lfSeSeeDeese", 1500, .tries_a_cut = 1}, 40);
}

Test(power, a_copy_is_whole_or_absent_after_every_cut) {
    survive(8, (trial){"ofee", 1500, .tries_a_cut = 8, .of_copy = true}, 50);
}

Test(power, unsynced_commits_are_lost_whole_and_synced_ones_not_at_all) {
    survive(9, (trial){"lfeeseaehesseeheoeese", 700, .tries_a_cut = 16}, 1500);
}

Test(power, the_durabilities_can_take_turns) {
    survive(10, (trial){"lfeedeleeneeleesneesdenede", 500, .tries_a_cut = 12}, 700);
}

Test(power, a_second_cut_in_the_first_write_after_a_crash_is_survived) {
    survive(11, (trial){"ofeee", 500, .tries_a_cut = 8, .again_every = 6}, 1200);
    survive(12, (trial){"lfsEeesEe", 1000, .tries_a_cut = 16, .again_every = 24}, 1200);
}

Test(power, the_move_to_format_2_is_one_step) {
    survive(13, (trial){"ofe1oasee", 500, .tries_a_cut = 12, .again_every = 16}, 500);
    survive(14, (trial){"ofe1lsee", 500, .tries_a_cut = 12, .again_every = 16}, 500);
    survive(15, (trial){"ofe1okoe", 500, .tries_a_cut = 12}, 200);
}

static void expect_failure(trial setup) {
    enum { ROUNDS = 100 };
    rng r = seeded(16);
    tally sum = {0};
    for (int round = 0; round < ROUNDS && !sum.bad_states; round++)
        trial_run(&r, &setup, &sum);
    CHECK(sum.bad_states, "%" PRIu64 " states were fine without safeguard %d", sum.states,
          setup.omitted);
    printf("without safeguard %d, state %" PRIu64 ": %s\n", setup.omitted, sum.states,
           sum.first_failure);
}

Test(power, taking_out_any_sync_or_check_is_noticed) {
    static const struct {
        const char *steps;
        uint32_t again_every;
    } needing[GUARD_COUNT] = {[SYNC_OF_NEW_FILE] = {"o"},
                              [SYNC_OF_FOLDER] = {"o"},
                              [SYNC_OF_FOLDER_AGAIN] = {"Kof"},
                              [SYNC_OF_PAGES] = {"ofe1oe"},
                              [SYNC_OF_RECORD] = {"of"},
                              [SYNC_OF_TWINS] = {"onfle"},
                              [SYNC_ON_REQUEST] = {"lfs"},
                              [SYNC_BEFORE_MENDING] = {"ofkoe"},
                              [SYNC_AFTER_MENDING] = {"lfsEee", 1000},
                              [WRITES_OF_MENDING] = {"lfsEee", 1000},
                              [WRITES_AFTER_FAILED_SYNC] = {"ofxoe"},
                              [CHECK_OF_DATA] = {"ofe"},
                              [CHECK_OF_TABLE] = {"ofe"},
                              [CHECK_OF_FREE_LIST] = {LONG_FREE_LIST}};
    for (safeguard omitted = GUARD_NONE + 1; omitted < GUARD_COUNT; omitted++)
        expect_failure((trial){needing[omitted].steps, 1000, 16, omitted,
                               .again_every = needing[omitted].again_every});
    expect_failure((trial){"lSS", 300, 4, SYNC_OF_PAGES});
    for (safeguard omitted = SYNC_OF_NEW_FILE; omitted <= SYNC_OF_FOLDER; omitted++)
        expect_failure((trial){"of", 700, 32, omitted, .of_copy = true});
}
