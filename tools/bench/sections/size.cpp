/* Size against the entropy, fresh and after many small commits, and the file against its content.
 */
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

/* The worst file after any commit, on a vector that takes 16 MB at the full size. */
static void steady_commits(Report &report) {
    for (const uint64_t flips : {1U, 100U, 1000U}) {
        Bitmap bits(settings.bits(), 0.1);
        const Store store(bits, without_syncs());
        double file = 0, live = 1;
        for (uint64_t commit = 0; commit < COMMITS / 5; commit++) {
            flip_at_random(store, bits, commit, std::max<uint64_t>(settings.scaled(flips), 1));
            if (double(store.file.bytes()) * live > file * double(store.live_bytes())) {
                file = double(store.file.bytes());
                live = double(store.live_bytes());
            }
        }
        store.expect_content(bits.words(), bits.length());
        report.compare("Largest file in steady commits of " + grouped(flips) +
                           (flips > 1 ? " flips" : " flip"),
                       Unit::BYTES, file, "live bytes", live, at_most(1.3));
    }
}

/* What stays was written last, so it must move before the file can shrink. */
static void mass_drop(Report &report) {
    const Bitmap dropped(settings.bits(), 0.1);
    Bitmap kept(settings.bits() / 16, 0.1);
    const Store store(dropped, without_syncs());
    store.write([&](dab_txn *txn) {
        dab_fid *fid;
        must(dab_rename(txn, "v", "dropped"));
        must(dab_fid_create(txn, "v", 0, &fid));
        must(dab_fid_append_words(fid, kept.words().data(), kept.length()));
    });
    store.write([](dab_txn *txn) { must(dab_drop(txn, "dropped")); });
    for (uint64_t commit = 0; commit < 10; commit++)
        flip_at_random(store, kept, commit, 1);
    store.expect_content(kept.words(), kept.length());
    report.compare("File 10 small commits after dropping 16 parts in 17", Unit::BYTES,
                   double(store.file.bytes()), "live bytes", double(store.live_bytes()),
                   at_most(1.3, 128));
}

/* The smallest write budget makes the transaction offload again and again. */
static void beside_a_reader(Report &report, dab_backend backend, const std::string &name) {
    dab_options options = without_syncs();
    options.backend = backend;
    options.write_budget_mib = 1;
    Bitmap bits(settings.bits(), 0.1);
    const auto store = std::make_shared<Store>(bits, options);
    const uint64_t before = store->file.bytes();
    const auto reader = Store::read(store);
    flip_at_random(*store, bits, 1, settings.scaled(30000));
    store->expect_content(bits.words(), bits.length());
    report.compare("File after one large transaction beside a reader, " + name, Unit::BYTES,
                   double(store->file.bytes()), "the file before", double(before), at_most(2.3));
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

    steady_commits(report);
    mass_drop(report);
    beside_a_reader(report, DAB_BACKEND_MMAP, "mmap");
    beside_a_reader(report, DAB_BACKEND_LMDB, "LMDB");
}
