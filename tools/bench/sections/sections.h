/* The sections of the benchmark. Each builds what it needs, so any of them runs alone. */
#ifndef BENCH_SECTIONS_H
#define BENCH_SECTIONS_H

#include "harness/report.h"
#include "peers/peers.h"

constexpr double DENSITIES[] = {0.5, 0.1, 0.01, 0.001};

/* What "linear", "flat" and "the same" allow for noise. */
constexpr Target ABOUT_EQUAL = at_most(1.25);

inline std::string at_density(const std::string &measure, double density) {
    return measure + text(", density %g", density);
}

/* The name of a length that is a power of two. */
inline std::string power_of_two(uint64_t length) {
    return text("2^%d", __builtin_ctzll(length));
}

/* size.cpp */
void size_section(Report &report);
void churn_section(Report &report);

/* real_sets.cpp */
void real_sets_section(Report &report);
void combine_section(Report &report);

/* sets.cpp, cache.cpp, adds.cpp, key_value.cpp */
void sets_section(Report &report);
void cache_section(Report &report);
void adds_section(Report &report);
void key_value_section(Report &report);

/* tables.cpp */
void tables_section(Report &report);

/* python.cpp */
void python_section(Report &report);

/* queries.cpp */
void queries_section(Report &report);
void batches_section(Report &report);
void backend_section(Report &report);
void threads_section(Report &report);

/* curve.cpp */
void curve_section(Report &report);

/* updates.cpp */
void updates_section(Report &report);
void commits_section(Report &report);
void bulk_section(Report &report);

/* edits.cpp */
void edits_section(Report &report);

/* tuning.cpp */
void tuning_section(Report &report);
void tuned_edits_section(Report &report);
void tuned_sets_section(Report &report);

/* scale.cpp */
void scale_section(Report &report);
void memory_section(Report &report);
void opening_section(Report &report);
void verify_section(Report &report);

/* sequences.cpp, trees.cpp, adapters.cpp, lower_bound.cpp */
void sequences_section(Report &report);
void trees_section(Report &report);
void adapters_section(Report &report);
void lower_bound_section(Report &report);

#endif
