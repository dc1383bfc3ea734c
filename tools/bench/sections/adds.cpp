/* Adding batches of scattered ids to a set, durably. */
#include "harness/real_set.h"
#include "peers/roaring.h"
#include "sections/sections.h"

#include <algorithm>

namespace {

Words without_repeats(Words ids) {
    std::sort(ids.begin(), ids.end());
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    return ids;
}

/* Each run has a new store, which has had a few commits, so that it has free pages to reuse. */
double time_adding(uint64_t universe, const Words &members, const Words &expected,
                   const std::function<void(dab_fid *)> &add) {
    const auto store = std::make_shared<Store>();
    for (int commit = 0; commit < 4; commit++)
        store->write([&](dab_txn *txn) {
            dab_fid *fid;
            if (commit)
                must(dab_drop(txn, "v"));
            must(dab_fid_create(txn, "v", 0, &fid));
            must(dab_fid_append_positions(fid, members.data(), members.size()));
            must(dab_fid_resize(fid, universe));
        });
    const double taken = seconds([&] { store->update(add); });
    expect_members(open_fid(Store::read(store).get()), expected);
    return taken;
}

void compare_batch(Report &report, uint64_t universe, const Words &members, size_t count,
                   const Target &target) {
    const Words ids = random_numbers(count, count, universe);
    Words expected = members;
    expected.insert(expected.end(), ids.begin(), ids.end());
    expected = without_repeats(expected);
    const auto in_one_call = [&](dab_fid *fid) { must(dab_fid_add_many(fid, ids.data(), count)); };
    const auto in_a_loop = [&](dab_fid *fid) {
        for (const uint64_t id : ids)
            must(dab_fid_set(fid, id, true));
    };
    std::vector<Trial> trials{[&] { return time_adding(universe, members, expected, in_one_call); },
                              [&] { return time_adding(universe, members, expected, in_a_loop); }};
    if (!timed_roaring_version().empty())
        trials.emplace_back([&] { return add_to_roaring_in_lmdb(members, ids, expected.size()); });
    const std::vector<double> times = medians(trials);
    const std::string measure = "Adding and committing " + grouped(count) + " ids";
    report.compare(measure, Unit::SECONDS, times[0], "a loop of sets", times[1], target);
    if (times.size() > 2)
        report.compare(measure, Unit::SECONDS, times[0], "Roaring in LMDB", times[2], NO_TARGET);
}

} // namespace

void adds_section(Report &report) {
    const uint64_t universe = settings.scaled(10000000);
    Words members;
    for (uint64_t seed = 1; members.size() < universe / 20; seed++) {
        const Words more = random_numbers(seed << 32, universe / 20 - members.size(), universe);
        members.insert(members.end(), more.begin(), more.end());
        members = without_repeats(members);
    }
    compare_batch(report, universe, members, universe / 100, at_most(0.4));
    for (const uint64_t one_in : Words{300, 1000, 2000, 10000})
        compare_batch(report, universe, members, universe / one_in, at_most(1));
    compare_batch(report, universe, members, 10, ABOUT_EQUAL); /* which is the loop itself */
    if (timed_roaring_version().empty())
        report.paragraph(ROARING_SKIPPED);
}
