#include "harness/real_set.h"

#include "harness/page.h"
#include "harness/process.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <iterator>
#include <sstream>

namespace {

namespace fs = std::filesystem;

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
    std::sort(files.begin(), files.end(), [](const fs::path &a, const fs::path &b) {
        return strverscmp(a.c_str(), b.c_str()) < 0;
    });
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

} // namespace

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
