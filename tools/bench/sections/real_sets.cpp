/* Published bitmap indexes: their size, and set operations on them. */
#include "harness/page.h"
#include "sections/sections.h"

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <sstream>

namespace {

namespace fs = std::filesystem;

struct RealSet {
    std::string name;
    std::vector<std::string> names;
    std::vector<Words> members;
    std::shared_ptr<Store> store = std::make_shared<Store>();
};

Words numbers_in(std::string list) {
    std::replace(list.begin(), list.end(), ',', ' ');
    std::istringstream stream(list);
    return {std::istream_iterator<uint64_t>(stream), std::istream_iterator<uint64_t>()};
}

std::vector<fs::path> files_below(const fs::path &folder, const std::string &extension) {
    std::vector<fs::path> files;
    if (fs::is_directory(folder))
        for (const fs::path &path : fs::recursive_directory_iterator(folder))
            if (path.extension() == extension)
                files.push_back(path);
    std::sort(files.begin(), files.end());
    return files;
}

/* Imports each list of the archive as a FID, all in one transaction. */
RealSet load(const fs::path &archive) {
    const ScratchFile unpacked;
    run({"tar", "-xf", fs::absolute(archive), "-C", unpacked.folder});
    RealSet set;
    set.name = archive.stem().stem();
    set.store->write([&](dab_txn *txn) {
        for (const fs::path &file : files_below(unpacked.folder, ".txt")) {
            const std::string list = read_file(file);
            set.names.push_back(file.stem());
            set.members.push_back(numbers_in(list));
            dab_source *source;
            must(dab_source_from_memory(list.data(), list.size(), file.c_str(), &source));
            const std::shared_ptr<dab_source> closer(source, dab_source_close);
            must(dab_fid_import(txn, set.names.back().c_str(), source, nullptr, nullptr));
        }
    });
    expect(set.names.size() >= 2, archive.string() + " holds lists of ids");
    return set;
}

void for_each_set(Report &report, const std::function<void(const RealSet &)> &measure) {
    const std::vector<fs::path> archives = files_below(settings.real_sets, ".xz");
    report.skipped = archives.empty();
    if (report.skipped)
        report.paragraph("Skipped: there are no archives in " + settings.real_sets + ".");
    for (const fs::path &archive : archives)
        measure(load(archive));
}

void expect_members(dab_fid *fid, const Words &members) {
    dab_fid_cursor *cursor;
    must(dab_fid_cursor_open(fid, 0, &cursor));
    const std::shared_ptr<dab_fid_cursor> closer(cursor, dab_fid_cursor_close);
    Words stored(members.size() + 1);
    size_t count;
    must(dab_fid_cursor_read(cursor, stored.data(), stored.size(), &count));
    stored.resize(count);
    expect(stored == members, "a FID holds the right members");
}

void compare_size(Report &report, const RealSet &set) {
    const auto txn = Store::read(set.store);
    uint64_t roaring = 0;
    for (size_t i = 0; i < set.names.size(); i++) {
        expect_members(open_fid(txn.get(), set.names[i]), set.members[i]);
        roaring += roaring_bytes(set.members[i]);
    }
    report.compare("File of " + set.name, Unit::BYTES, double(set.store->file.bytes()), "Roaring",
                   double(roaring), at_most(0.75, 32));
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
    for_each_set(report, [&](const RealSet &set) { compare_size(report, set); });
}

void combine_section(Report &report) {
    std::vector<Row> rows{{"Set", "Operation", "Merge of sorted arrays", "dabdb, counted", "Ratio",
                           "dabdb, new FID", "Ratio"}};
    for_each_set(report, [&](const RealSet &set) { add_operations(rows, set); });
    if (!report.skipped)
        report.table("Time for one pair of neighbouring lists:", rows);
}
