/* Published bitmap indexes: their size, and stored results of set operations on them. */
#include "harness/real_set.h"
#include "sections/sections.h"

#include <algorithm>

namespace {

void compare_size(Report &report, const RealSet &set, double &our_total, double &roaring_total) {
    const auto txn = Store::read(set.store);
    uint64_t roaring = 0;
    for (size_t i = 0; i < set.names.size(); i++) {
        expect_members(open_fid(txn.get(), set.names[i]), set.members[i]);
        roaring += roaring_bytes(set.members[i]);
    }
    report.compare("File of " + set.name, Unit::BYTES, double(set.store->file.bytes()), "Roaring",
                   double(roaring), at_most(0.75, 32));
    our_total += double(set.store->file.bytes());
    roaring_total += double(roaring);
}

/* `result` has room for both arrays, and is cut to size. */
void merge_into(Words &result, dab_set_operation operation, const Words &a, const Words &b) {
    auto end = result.begin();
    if (operation == DAB_AND)
        end = std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), end);
    else if (operation == DAB_OR)
        end = std::set_union(a.begin(), a.end(), b.begin(), b.end(), end);
    else if (operation == DAB_XOR)
        end = std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(), end);
    else
        end = std::set_difference(a.begin(), a.end(), b.begin(), b.end(), end);
    result.erase(end, result.end());
}

/* Times the operation on each list and the next. Returns the seconds a pair: merged as arrays,
 * counted, and stored. */
std::vector<double> time_pairs(const RealSet &set, dab_set_operation operation) {
    const size_t pairs = set.names.size() - 1;
    std::vector<Words> results(pairs);
    const Trial merge = [&] {
        for (size_t i = 0; i < pairs; i++)
            results[i].resize(set.members[i].size() + set.members[i + 1].size());
        return seconds([&] {
            for (size_t i = 0; i < pairs; i++)
                merge_into(results[i], operation, set.members[i], set.members[i + 1]);
        });
    };
    const auto combine = [&](bool stored) {
        dab_txn *txn;
        must(dab_begin(set.store->handle, stored ? DAB_WRITE : DAB_READ, &txn));
        const std::shared_ptr<dab_txn> aborter(txn, dab_abort);
        std::vector<dab_fid *> fids(pairs + 1), made(pairs);
        for (size_t i = 0; i <= pairs; i++)
            fids[i] = open_fid(txn, set.names[i]);
        Words counts(pairs);
        const double taken = seconds([&] {
            for (size_t i = 0; i < pairs; i++)
                must(stored ? dab_fid_combine(txn, std::to_string(i).c_str(), operation, &fids[i],
                                              2, nullptr, &made[i])
                            : dab_fid_combine_count(operation, &fids[i], 2, nullptr, &counts[i]));
        });
        for (size_t i = 0; i < pairs; i++)
            if (stored)
                expect_members(made[i], results[i]);
            else
                expect(counts[i] == results[i].size(), "a set operation counts rightly");
        return taken;
    };
    std::vector<double> times =
        medians({merge, [&] { return combine(false); }, [&] { return combine(true); }});
    for (double &time : times)
        time /= double(pairs);
    return times;
}

void add_operations(std::vector<Row> &rows, const RealSet &set) {
    const std::pair<dab_set_operation, const char *> operations[] = {
        {DAB_AND, "and"}, {DAB_OR, "or"}, {DAB_XOR, "xor"}, {DAB_ANDNOT, "andnot"}};
    for (const auto &[operation, name] : operations) {
        const std::vector<double> times = time_pairs(set, operation);
        rows.push_back({set.name, name, shown(times[0], Unit::SECONDS),
                        shown(times[1], Unit::SECONDS), text("%.2f", times[1] / times[0]),
                        shown(times[2], Unit::SECONDS), text("%.2f", times[2] / times[0])});
    }
}

} // namespace

void real_sets_section(Report &report) {
    double ours = 0, roaring = 0;
    for_each_set(report, [&](const RealSet &set) { compare_size(report, set, ours, roaring); });
    if (!report.skipped)
        report.compare("Files of all sets", Unit::BYTES, ours, "Roaring", roaring, NO_TARGET);
}

void combine_section(Report &report) {
    std::vector<Row> rows{{"Set", "Operation", "Merge of sorted arrays", "dabdb, counted", "Ratio",
                           "dabdb, new FID", "Ratio"}};
    for_each_set(report, [&](const RealSet &set) { add_operations(rows, set); });
    if (!report.skipped)
        report.table("Time for one pair of neighbouring lists:", rows);
}
