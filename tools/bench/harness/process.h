/* Running other programs, without a shell. */
#ifndef BENCH_PROCESS_H
#define BENCH_PROCESS_H

#include "harness/measure.h"

using Command = std::vector<std::string>;

/* Fails unless the program exits with 0. */
void run(const Command &command);

/* Fails unless the program dies of SIGKILL. */
void run_until_killed(const Command &command);

struct Usage {
    double seconds;
    double peak_bytes; /* resident and not backed by a file, sampled every millisecond */
};

/* Gives the pieces of standard input, and then an empty one. */
using Input = std::function<std::string()>;

/* As run(). */
Usage run_watched(const Command &command, const Input &input = {});

#endif
