/* Queries across the real sets, against CRoaring. */
#include "sections/sections.h"
#include "sections/set_work.h"

#include <algorithm>
#include <array>

namespace {

enum Contender { WARM, NEW_TXN, COLD, LIVE, STORED, VIEWED, CONTENDERS };

using Times = std::array<double, CONTENDERS>;

template <class Id> void expect_list(const std::vector<Id> &ids, const Words &list) {
    expect(std::equal(list.begin(), list.end(), ids.begin()), "the right ids are read");
}

Times measure(const RealSet &set, const Work &work, const std::vector<RoaringQueries> &peers,
              uint64_t &cache_bytes) {
    const Handle cached(*set.store, DAB_DEFAULT_CACHE_MIB), uncached(*set.store, DAB_NO_CACHE);
    const auto warm = cached.read(), cold = uncached.read();
    Words ids(work.kind == READ ? *std::max_element(work.counts.begin(), work.counts.end()) + 1
                                : 0);
    std::vector<uint32_t> narrow_ids(ids.size());
    const auto ours = [&](dab_txn *txn, size_t i) {
        return work.kind == READ ? read_matches(txn, work.expressions[i], ids)
                                 : count_matches(txn, work.expressions[i]);
    };
    for (size_t i = 0; i < work.counts.size(); i++) {
        ours(warm.get(), i);
        if (work.kind == READ)
            expect_list(ids, set.members[i]);
    }
    std::vector<Trial> trials{passes(work, [&](size_t i) { return ours(warm.get(), i); }),
                              passes(work, [&](size_t i) { return ours(cached.read().get(), i); }),
                              passes(work, [&](size_t i) { return ours(cold.get(), i); })};
    for (const RoaringQueries &peer : peers)
        trials.push_back(passes(
            work, work.kind == PAIR    ? peer.count_pair
                  : work.kind == UNION ? peer.count_union
                  : work.kind == NESTED
                      ? peer.count_nested
                      : [&](size_t i) { return peer.read(i, narrow_ids.data()); }));
    const std::vector<double> found = medians(trials);
    if (work.kind == READ)
        expect_list(narrow_ids, set.members.back());
    cache_bytes = cached.cache_bytes();
    Times times;
    std::copy(found.begin(), found.end(), times.begin());
    return times;
}

struct Finding {
    std::string set;
    Times times;
    uint64_t cache_bytes;
};

void compare_with_targets(Report &report, Kind kind, const std::vector<Finding> &findings) {
    const Target of_stored[KINDS] = {at_most(1), at_most(1), NO_TARGET, at_most(1.5)};
    const Target of_live[KINDS] = {at_most(1.5), NO_TARGET, at_most(1), NO_TARGET};
    const std::string name = KIND_NAMES[kind];
    Times means{};
    for (const Finding &found : findings) {
        if (of_stored[kind].kind != Target::NONE)
            report.compare(name + ", " + found.set + ", warm", Unit::SECONDS, found.times[WARM],
                           "stored Roaring", found.times[STORED], of_stored[kind]);
        for (size_t i = 0; i < CONTENDERS; i++)
            means[i] += found.times[i] / double(findings.size());
    }
    report.compare(name + ", all sets, warm", Unit::SECONDS, means[WARM], "live Roaring",
                   means[LIVE], of_live[kind]);
    report.compare(name + ", all sets, cold", Unit::SECONDS, means[COLD], "stored Roaring",
                   means[STORED], NO_TARGET);
}

void show_all_times(Report &report, Kind kind, const std::vector<Finding> &findings) {
    std::vector<Row> rows{{"Set", "Warm", "Warm, new transaction", "Cold", "Live Roaring",
                           "Stored Roaring", "Viewed Roaring", "Cache"}};
    for (const Finding &found : findings) {
        rows.push_back({found.set});
        for (const double time : found.times)
            rows.back().push_back(shown(time, Unit::SECONDS));
        rows.back().push_back(shown(double(found.cache_bytes), Unit::BYTES));
    }
    report.table(std::string(KIND_NAMES[kind]) + ":", rows);
}

} // namespace

void sets_section(Report &report) {
    if (timed_roaring_version().empty()) {
        report.skipped = true;
        report.paragraph(ROARING_SKIPPED);
        return;
    }
    std::vector<Finding> findings[KINDS];
    for_each_set(report, [&](const RealSet &set) {
        expect(set.names.size() >= NESTED_OPERANDS, set.name + " has five lists or more");
        const std::vector<RoaringQueries> peers{roaring_queries(set.members, Residence::LIVE),
                                                roaring_queries(set.members, Residence::STORED),
                                                roaring_queries(set.members, Residence::VIEWED)};
        for (const Kind kind : {PAIR, UNION, NESTED, READ}) {
            Finding &found = findings[kind].emplace_back(Finding{set.name, {}, 0});
            found.times = measure(set, work_on(set, kind), peers, found.cache_bytes);
        }
    });
    if (report.skipped)
        return;
    report.paragraph("The peer is CRoaring " + timed_roaring_version() + ".");
    for (const Kind kind : {PAIR, UNION, NESTED, READ}) {
        compare_with_targets(report, kind, findings[kind]);
        show_all_times(report, kind, findings[kind]);
    }
}
