/* The queries that are timed on the real sets. */
#ifndef BENCH_SET_WORK_H
#define BENCH_SET_WORK_H

#include "harness/handle.h"
#include "harness/real_set.h"
#include "peers/roaring.h"

enum Kind { PAIR, UNION, NESTED, READ, KINDS };

constexpr size_t NESTED_OPERANDS = 5;

inline const char *const KIND_NAMES[KINDS] = {"AND count of a pair", "Union of all",
                                              "Nested filter, counted", "Reading all ids"};

/* The queries of one kind on one set, and how many ids each must give. */
struct Work {
    Kind kind;
    std::vector<std::string> expressions;
    Words counts;
};

Work work_on(const RealSet &set, Kind kind);

/* Gives the seconds of one query. An untimed pass comes first, so that no contender finds the
 * processor's caches filled by another. */
Trial passes(const Work &work, const std::function<uint64_t(size_t)> &answer);

#endif
