/* Every peer and every block size side by side, as a table and as the plot. */
#include "harness/plot.h"
#include "sections/sections.h"

#include <algorithm>
#include <set>

namespace {

struct Entry {
    Structure structure;
    uint32_t block_bytes; /* 0 for a peer */
    bool updatable;
    Trial flip; /* seconds a flip, or empty */
};

Entry ours(const Bitmap &bits, uint32_t block_bytes) {
    dab_options options = DAB_OPTIONS_INIT;
    options.block_bytes = block_bytes;
    Structure structure = single_queries(std::make_shared<Store>(bits, options));
    structure.name += text(", blocks of %u B%s", block_bytes,
                           block_bytes == DAB_DEFAULT_BLOCK_BYTES ? " (default)" : "");
    const auto flip = [&bits, options] {
        const uint64_t flips = settings.scaled(200000);
        Bitmap changed = bits;
        const Store store(bits, options);
        const double taken = flip_at_random(store, changed, 1, flips);
        store.expect_content(changed.words(), changed.length());
        return taken / double(flips);
    };
    return {structure, block_bytes, true, flip};
}

Trial fenwick_flip(const Bitmap &bits) {
    return [&bits] {
        Bitmap changed = bits;
        const Words positions = random_numbers(1, query_count(), bits.length());
        const double taken = seconds([&] {
            for (const uint64_t position : positions)
                changed.flip(position);
        });
        expect(changed.ones() == rank_by_scan(changed.words().data(), changed.length()),
               "the Fenwick tree follows the flips");
        return taken / double(positions.size());
    };
}

std::vector<Entry> entries(const Bitmap &bits) {
    std::vector<Entry> all;
    for (const uint32_t block_bytes : std::set<uint32_t>{
             DAB_MIN_BLOCK_BYTES, 512, 1024, 2048, DAB_DEFAULT_BLOCK_BYTES, DAB_MAX_BLOCK_BYTES})
        all.push_back(ours(bits, block_bytes));
    for (const auto make : {sdsl_rrr255, sdsl_rrr63, sdsl_sd})
        all.push_back({make(bits), 0, false, {}});
    all.push_back({bits.structure(), 0, true, fenwick_flip(bits)});
    all.push_back({LmdbBitmap::structure(std::make_shared<LmdbBitmap>(bits)), 0, true, {}});
    all.push_back({sqlite_rows(bits), 0, true, {}});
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
    const size_t count = query_count() / 3;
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
        rows.back().push_back(entry.flip        ? shown(entry.flip(), Unit::SECONDS)
                              : entry.updatable ? "not timed"
                                                : "read-only");
        Point point{entry.structure.name, size, times[3 * i + 1], entry.updatable};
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
