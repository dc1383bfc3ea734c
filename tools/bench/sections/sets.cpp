/* Queries across the real sets, against CRoaring. */
#include "harness/handle.h"
#include "harness/real_set.h"
#include "peers/roaring.h"
#include "sections/sections.h"

#include <algorithm>
#include <array>
#include <iterator>

namespace {

enum Kind { PAIR, UNION, NESTED, READ, KINDS };
enum Contender { WARM, NEW_TXN, COLD, LIVE, STORED, VIEWED, CONTENDERS };

constexpr size_t NESTED_OPERANDS = 5;
constexpr double LEAST_SECONDS = 0.01; /* of a timed stretch, at the full size */

const char *const KIND_NAMES[KINDS] = {"AND count of a pair", "Union of all",
                                       "Nested filter, counted", "Reading all ids"};

using Times = std::array<double, CONTENDERS>;

/* The queries of one kind on one set, and how many ids each must give. */
struct Work {
    Kind kind;
    std::vector<std::string> expressions;
    Words counts;
};

Words either(const Words &a, const Words &b) {
    Words result;
    std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(result));
    return result;
}

Words both(const Words &a, const Words &b) {
    Words result;
    std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(result));
    return result;
}

Work work_on(const RealSet &set, Kind kind) {
    Work work{kind, {}, {}};
    const std::vector<Words> &lists = set.members;
    const auto name = [&](size_t i) { return "\"" + set.names[i] + "\""; };
    const auto add = [&](const std::string &expression, uint64_t count) {
        work.expressions.push_back(expression);
        work.counts.push_back(count);
    };
    std::string all_names;
    Words all;
    for (size_t i = 0; i < lists.size(); i++) {
        if (kind == READ)
            add(name(i), lists[i].size());
        if (kind == PAIR && i + 1 < lists.size())
            add(name(i) + " and " + name(i + 1), both(lists[i], lists[i + 1]).size());
        if (kind == NESTED && i + NESTED_OPERANDS <= lists.size()) {
            const Words kept =
                both(either(lists[i], lists[i + 1]), either(lists[i + 2], lists[i + 3]));
            add("(" + name(i) + " or " + name(i + 1) + ") and (" + name(i + 2) + " or " +
                    name(i + 3) + ") and not " + name(i + 4),
                kept.size() - both(kept, lists[i + 4]).size());
        }
        if (kind == UNION) {
            all = either(all, lists[i]);
            all_names += (i ? " or " : "") + name(i);
        }
    }
    if (kind == UNION)
        add(all_names, all.size());
    return work;
}

/* Gives the seconds of one query. An untimed pass comes first, so that no contender finds the
 * processor's caches filled by another. */
Trial passes(const Work &work, const std::function<uint64_t(size_t)> &answer) {
    return [&work, answer] {
        Words counts(work.counts.size());
        const auto pass = [&] {
            for (size_t i = 0; i < counts.size(); i++)
                counts[i] = answer(i);
        };
        const double least = LEAST_SECONDS * double(settings.scaled(1000)) / 1000;
        const size_t count = 1 + size_t(least / wall_seconds(pass));
        const double taken = seconds([&] {
            for (size_t i = 0; i < count; i++)
                pass();
        });
        expect(counts == work.counts, "the queries count rightly");
        return taken / double(count * counts.size());
    };
}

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
