/* Every peer and every block size side by side, as a table and as the plot. */
#include "harness/plot.h"
#include "sections/sections.h"

#include <algorithm>
#include <set>

namespace {

struct Entry {
    Structure structure;
    uint32_t block_bytes; /* 0 for a peer */
    Trial flip;           /* seconds a flip; empty if it is read-only */
};

uint64_t flip_count() {
    return settings.scaled(200000);
}

Entry ours(const Bitmap &bits, uint32_t block_bytes) {
    dab_options options = DAB_OPTIONS_INIT;
    options.block_bytes = block_bytes;
    Structure structure = single_queries(std::make_shared<Store>(bits, options));
    structure.name += text(", blocks of %u B%s", block_bytes,
                           block_bytes == DAB_DEFAULT_BLOCK_BYTES ? " (default)" : "");
    const auto flip = [&bits, options] {
        Bitmap changed = bits;
        const Store store(bits, options);
        const double taken = flip_at_random(store, changed, 1, flip_count());
        store.expect_content(changed.words(), changed.length());
        return taken / double(flip_count());
    };
    return {structure, block_bytes, flip};
}

Trial fenwick_flip(const Bitmap &bits) {
    return [&bits] {
        Bitmap changed = bits;
        const Words positions = random_numbers(1, flip_count(), bits.length());
        const double taken = seconds([&] {
            for (const uint64_t position : positions)
                changed.flip(position);
        });
        expect(changed.ones() == rank_by_scan(changed.words().data(), changed.length()),
               "the Fenwick tree follows the flips");
        return taken / double(positions.size());
    };
}

/* Its flips change the peer, so they come after its queries. `reader` gives the peer as it is. */
Entry database(const Bitmap &bits, const std::function<Structure()> &reader,
               const std::function<void(const Words &)> &flip) {
    const auto flip_and_check = [&bits, reader, flip] {
        Bitmap changed = bits;
        Workload gets{random_numbers(1, flip_count(), bits.length()), Words(flip_count())};
        for (const uint64_t position : gets.arguments)
            changed.flip(position);
        changed.structure().get(gets.arguments, gets.expected);
        const double taken = seconds([&] { flip(gets.arguments); });
        timed(reader().get, gets)();
        return taken / double(flip_count());
    };
    return {reader(), 0, flip_and_check};
}

std::vector<Entry> entries(const Bitmap &bits) {
    std::vector<Entry> all;
    for (const uint32_t block_bytes : std::set<uint32_t>{
             DAB_MIN_BLOCK_BYTES, 512, 1024, 2048, DAB_DEFAULT_BLOCK_BYTES, DAB_MAX_BLOCK_BYTES})
        all.push_back(ours(bits, block_bytes));
    for (const auto make : {sdsl_rrr255, sdsl_rrr63, sdsl_sd})
        all.push_back({make(bits), 0, {}});
    all.push_back({bits.structure(), 0, fenwick_flip(bits)});
    const auto plain = std::make_shared<LmdbBitmap>(bits);
    all.push_back(database(
        bits, [plain] { return LmdbBitmap::structure(plain); },
        [plain](const Words &positions) { plain->flip(positions); }));
    const SqliteRows rows = sqlite_rows(bits);
    all.push_back(database(
        bits, [rows] { return rows.structure; }, rows.flip));
    return all;
}

/* A scan takes time in proportion to its argument, so one at the median stands for all. */
Workload median_query(const Workload &workload) {
    const Workload sorted = workload.sorted();
    const size_t middle = sorted.arguments.size() / 2;
    return {{sorted.arguments[middle]}, {sorted.expected[middle]}};
}

Panel measure(Report &report, double density) {
    const Bitmap bits(settings.bits(), density);
    const size_t count = query_count() / 5;
    const Workload gets = bits.gets().first(count), ranks = bits.ranks().first(count),
                   selects = bits.selects().first(count);
    const std::vector<Entry> all = entries(bits);
    std::vector<Trial> trials;
    for (const Entry &entry : all) {
        const Structure &structure = entry.structure;
        trials.push_back(timed(structure.get, gets));
        trials.push_back(timed(structure.rank, structure.scans ? median_query(ranks) : ranks));
        trials.push_back(
            timed(structure.select, structure.scans ? median_query(selects) : selects));
    }
    const std::vector<double> times = medians(trials);

    Panel panel{
        at_density("Random rank in " + power_of_two(bits.length()) + " bits", density), {}, {}};
    std::vector<Row> rows{{"Structure", "Size / H", "Get", "Rank", "Select", "Flip"}};
    for (size_t i = 0; i < all.size(); i++) {
        const Entry &entry = all[i];
        const double size = double(entry.structure.bytes) / bits.entropy();
        rows.push_back({entry.structure.name, text("%.3f", size)});
        for (size_t query = 0; query < 3; query++)
            rows.back().push_back(shown(times[3 * i + query], Unit::SECONDS));
        rows.back().push_back(entry.flip ? shown(entry.flip(), Unit::SECONDS) : "read-only");
        Point point{entry.structure.name, size, times[3 * i + 1], bool(entry.flip)};
        if (entry.block_bytes)
            point.label = entry.block_bytes == DAB_DEFAULT_BLOCK_BYTES ? "dabdb" : "";
        (entry.block_bytes ? panel.curve : panel.peers).push_back(point);
    }
    report.table(text("Density %g:", density), rows);
    return panel;
}

} // namespace

void curve_section(Report &report) {
    report.plot = plot_svg({measure(report, 0.1), measure(report, 0.01)});
}
