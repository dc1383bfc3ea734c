/* CRoaring as a timed peer. Its bitmaps are run-optimised, and their members are below 2^32. */
#ifndef BENCH_ROARING_H
#define BENCH_ROARING_H

#include "harness/store.h"

/* Its release, if that is 4 or later. Otherwise this is empty, and nothing below may be used, as
 * older releases are too slow to be a fair peer. */
std::string timed_roaring_version();

/* What to print in the place of its rows. */
extern const char *const ROARING_SKIPPED;

enum class Residence {
    LIVE,   /* already in memory */
    STORED, /* read from its portable bytes for each query */
    VIEWED  /* likewise, but in place and unchecked */
};

/* Each call takes the number of its first bitmap, and gives a count of ids. */
struct RoaringQueries {
    std::function<uint64_t(size_t)> count_pair;
    std::function<uint64_t(size_t)> count_union;
    std::function<uint64_t(size_t)> count_nested; /* (a or b) and (c or d) and not e */
    std::function<uint64_t(size_t, uint32_t *ids)> read;
};

RoaringQueries roaring_queries(const std::vector<Words> &lists, Residence residence);

/* One bitmap as one value in LMDB, with durable commits. Returns the seconds that it takes to read
 * it, add the ids, write it and commit. */
double add_to_roaring_in_lmdb(const Words &members, const Words &ids, uint64_t expected_count);

#endif
