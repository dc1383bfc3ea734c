/* Cuts the power at every call of a piece of work, and checks each state that it may leave. */
#ifndef TESTS_CRASH_POWER_CUTS_H
#define TESTS_CRASH_POWER_CUTS_H

#include "crash/power/disk.h"

typedef struct trial {
    const char *steps;
    uint64_t scale;
    uint32_t tries_a_cut;
    safeguard omitted;
    bool of_copy; /* cuts a copy of what the steps built, instead of the steps */
    /* From one state in so many, the work goes on with its next step, and that is cut too. The
     * steps must keep to one durability. */
    uint32_t again_every;
} trial;

typedef struct tally {
    uint64_t states;        /* a file that a step leaves twice counts once */
    uint64_t second_states; /* those of them after a second cut */
    uint64_t bad_states;
    char first_failure[1200];
} tally;

/* Stops at the first bad state. */
void trial_run(rng *r, const trial *setup, tally *sum);

#endif
