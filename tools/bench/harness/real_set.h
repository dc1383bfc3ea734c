/* Published bitmap indexes: archives of lists of ids. */
#ifndef BENCH_REAL_SET_H
#define BENCH_REAL_SET_H

#include "harness/report.h"
#include "harness/store.h"

struct RealSet {
    std::string name;
    std::vector<std::string> names;
    std::vector<Words> members;
    std::shared_ptr<Store> store = std::make_shared<Store>(); /* with each list as a FID */
};

/* Skips the report if there is no archive. */
void for_each_set(Report &report, const std::function<void(const RealSet &)> &measure);

void expect_members(dab_fid *fid, const Words &members);

#endif
