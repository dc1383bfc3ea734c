/* Size against the entropy: fresh, and after many small commits. */
#include "sections/sections.h"

#include <algorithm>
#include <random>

static constexpr Target FRESH = at_most(1.04, 32);
static constexpr uint64_t COMMITS = 1000;

void size_section(Report &report) {
    std::vector<Row> rows{{"Density", "dabdb", "`rrr_vector<255>`", "`rrr_vector<63>`",
                           "`sd_vector`", "Roaring", "Fenwick bitmap"}};
    for (const double density : DENSITIES) {
        const Bitmap bits(settings.bits(), density);
        const Store store(bits);
        store.expect_content(bits.words(), bits.length());
        report.compare(at_density("File after import", density), Unit::BYTES,
                       double(store.file.bytes()), "H", bits.entropy(), FRESH);
        Row row{text("%g", density)};
        for (const uint64_t bytes :
             {store.file.bytes(), sdsl_rrr255(bits).bytes, sdsl_rrr63(bits).bytes,
              sdsl_sd(bits).bytes, roaring_bytes(bits.members()), bits.structure().bytes})
            row.push_back(text("%.3f", double(bytes) / bits.entropy()));
        rows.push_back(row);
    }
    report.table("Size as a multiple of H:", rows);
}

/* Syncs change no size, and these rows have thousands of commits. */
static dab_options without_syncs() {
    dab_options options = DAB_OPTIONS_INIT;
    options.durability = DAB_NO_SYNC;
    return options;
}

static void compare_then_compact(Report &report, const std::string &history, const Store &store,
                                 const Bitmap &bits) {
    report.compare("Live bytes after " + history, Unit::BYTES, double(store.live_bytes()), "H",
                   bits.entropy(), at_most(1.10));
    report.compare("File after " + history, Unit::BYTES, double(store.file.bytes()), "H",
                   bits.entropy(), NO_TARGET);
    must(dab_compact(store.handle, nullptr, nullptr));
    report.compare("Compacted file after " + history, Unit::BYTES, double(store.file.bytes()), "H",
                   bits.entropy(), FRESH);
    store.expect_content(bits.words(), bits.length());
}

void churn_section(Report &report) {
    const uint64_t flips = settings.scaled(1000);
    for (const double density : {0.1, 0.01}) {
        Bitmap bits(settings.bits(), density);
        const Store store(bits, without_syncs());
        for (uint64_t commit = 0; commit < COMMITS; commit++)
            flip_at_random(store, bits, commit, flips);
        compare_then_compact(report, at_density("random flips", density), store, bits);
    }

    const Bitmap bits(settings.bits(), 0.01);
    Words members = bits.members();
    std::shuffle(members.begin(), members.end(), std::mt19937_64(1));
    const Store store(Bitmap(bits.length(), 0), without_syncs());
    for (uint64_t commit = 0, done = 0; commit < COMMITS; commit++)
        store.update([&](dab_fid *fid) {
            for (; done < members.size() * (commit + 1) / COMMITS; done++)
                must(dab_fid_set(fid, members[done], true));
        });
    compare_then_compact(report, "random sets from empty to density 0.01", store, bits);
}
