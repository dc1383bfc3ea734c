/* Vectors that are tuned for speed, with the cache off. */
#include "sections/sections.h"
#include "sections/set_work.h"

#include <algorithm>

namespace {

std::shared_ptr<Store> store_of(const Bitmap &bits, dab_tuning tuning) {
    auto store = std::make_shared<Store>();
    store->write([&](dab_txn *txn) {
        dab_fid *fid;
        must(dab_fid_create(txn, "v", 0, &fid));
        must(dab_fid_tune(fid, tuning));
        must(dab_fid_append_words(fid, bits.words().data(), bits.length()));
    });
    return store;
}

/* ---- Random bits ---- */

void compare_queries(Report &report, const Bitmap &bits, double density,
                     const std::shared_ptr<Store> &tuned) {
    const bool dense = density >= 0.1;
    const Structure ours = single_queries(tuned), peer = dense ? sdsl_rrr63(bits) : sdsl_sd(bits);
    const Structure writer = single_queries(tuned, DAB_WRITE);
    const Workload ranks = bits.ranks(), selects = bits.selects();
    const std::vector<double> times = medians(
        {timed(ours.rank, ranks), timed(peer.rank, ranks), timed(ours.select, selects),
         timed(peer.select, selects), timed(writer.rank, ranks), timed(writer.select, selects)});
    for (size_t i = 0; i < 2; i++) {
        const std::string query = i ? "Tuned select" : "Tuned rank";
        report.compare(at_density(query, density), Unit::SECONDS, times[2 * i], peer.name,
                       times[2 * i + 1], at_most(dense ? 0.7 : 3));
        report.compare(at_density(query + " by a writer", density), Unit::SECONDS, times[4 + i],
                       peer.name, times[2 * i + 1], NO_TARGET);
    }
}

/* Gives the seconds for each word. */
Trial decoding(const Bitmap &bits, const std::shared_ptr<Store> &store) {
    return [&bits, txn = Store::read(store)] {
        Words words(bits.words().size());
        dab_fid *const fid = open_fid(txn.get());
        const double taken =
            seconds([&] { must(dab_fid_read_words(fid, 0, bits.length(), words.data())); });
        expect(words == bits.words(), "the right bits are decoded");
        return taken / double(words.size());
    };
}

/* Both give the seconds for each edit, commit included. Every store gets the same edits. */
Trial flipping(const Bitmap &bits, const Store &store, size_t count) {
    return [&store, count, model = bits, seed = uint64_t(0)]() mutable {
        const double taken = flip_at_random(store, model, ++seed, count);
        store.expect_content(model.words(), model.length());
        return taken / double(count);
    };
}

Trial inserting(const Bitmap &bits, double density, const Store &store, size_t count) {
    return [&bits, density, &store, count, seed = uint64_t(0)]() mutable {
        const Words positions = random_numbers(++seed, count, bits.length());
        const Words dice = random_numbers(~seed, count, 1000);
        const auto insert_all = [&](dab_fid *fid) {
            for (size_t i = 0; i < count; i++)
                must(dab_fid_insert(fid, positions[i], double(dice[i]) < 1000 * density));
        };
        return seconds([&] { store.update(insert_all); }) / double(count);
    };
}

Words content_of(const std::shared_ptr<Store> &store, uint64_t length) {
    Words words((length + 63) / 64);
    must(dab_fid_read_words(open_fid(Store::read(store).get()), 0, length, words.data()));
    return words;
}

void compare_with_default(Report &report, const std::string &measure, double density,
                          const std::vector<double> &times, const Target &target) {
    report.compare(at_density(measure, density), Unit::SECONDS, times[0], "the default tuning",
                   times[1], target);
}

void compare_edits(Report &report, const Bitmap &bits, double density) {
    const size_t count = settings.scaled(200000);
    const unsigned repeats = settings.few_repeats();
    auto tuned = store_of(bits, DAB_TUNE_SPEED), usual = store_of(bits, DAB_TUNE_SIZE);
    compare_with_default(
        report, "Tuned flip", density,
        medians({flipping(bits, *tuned, count), flipping(bits, *usual, count)}, repeats),
        at_most(0.6));
    tuned = store_of(bits, DAB_TUNE_SPEED), usual = store_of(bits, DAB_TUNE_SIZE);
    compare_with_default(
        report, "Tuned insert", density,
        medians({inserting(bits, density, *tuned, count), inserting(bits, density, *usual, count)},
                repeats),
        at_most(0.6));
    const uint64_t length = bits.length() + repeats * count;
    tuned->expect_content(content_of(usual, length), length);
}

/* ---- Real sets ---- */

/* Gives the bytes that its lists then take. */
uint64_t tune_all(const RealSet &set) {
    uint64_t bytes = 0;
    set.store->write([&](dab_txn *txn) {
        for (size_t i = 0; i < set.names.size(); i++) {
            const std::string &name = set.names[i];
            dab_object_info info{};
            info.size = sizeof info;
            must(dab_tune(txn, name.c_str(), DAB_TUNE_SPEED));
            must(dab_object_stat(txn, name.c_str(), &info));
            expect_members(open_fid(txn, name), set.members[i]);
            bytes += info.stored_bytes;
        }
    });
    return bytes;
}

void compare_work(Report &report, const RealSet &set, const RoaringQueries &peer, Kind kind) {
    const Work work = work_on(set, kind);
    const auto txn = Store::read(set.store);
    Words ids(kind == READ ? *std::max_element(work.counts.begin(), work.counts.end()) + 1 : 0);
    std::vector<uint32_t> narrow_ids(ids.size());
    const auto ours = [&](size_t i) {
        return kind == READ ? read_matches(txn.get(), work.expressions[i], ids)
                            : count_matches(txn.get(), work.expressions[i]);
    };
    const auto theirs = [&](size_t i) {
        if (kind == READ)
            return peer.read(i, narrow_ids.data());
        return kind == PAIR ? peer.count_pair(i) : peer.count_union(i);
    };
    const std::vector<double> times = medians({passes(work, ours), passes(work, theirs)});
    report.compare(KIND_NAMES[kind] + (", " + set.name) + ", tuned", Unit::SECONDS, times[0],
                   "stored Roaring", times[1], at_most(kind == READ ? 2.5 : 3));
}

} // namespace

void tuning_section(Report &report) {
    /* The file is largest at 0.15, and 0.25 has leaves of pairs. */
    for (const double density : {0.5, 0.25, 0.15, 0.1, 0.01, 0.001}) {
        const Bitmap bits(settings.bits(), density);
        const auto tuned = store_of(bits, DAB_TUNE_SPEED);
        report.compare(at_density("Tuned file", density), Unit::BYTES, double(tuned->file.bytes()),
                       "H", bits.entropy(), at_most(1.25, 32));
        if (std::count(std::begin(DENSITIES), std::end(DENSITIES), density))
            compare_queries(report, bits, density, tuned);
        compare_with_default(
            report, "Tuned decoding of a word", density,
            medians({decoding(bits, tuned), decoding(bits, store_of(bits, DAB_TUNE_SIZE))}),
            NO_TARGET);
    }
}

void tuned_edits_section(Report &report) {
    for (const double density : DENSITIES)
        compare_edits(report, Bitmap(settings.bits(), density), density);
}

void tuned_sets_section(Report &report) {
    const bool timed = !timed_roaring_version().empty();
    for_each_set(report, [&](const RealSet &set) {
        uint64_t roaring = 0;
        for (const Words &members : set.members)
            roaring += roaring_bytes(members);
        /* The names and records of very short lists outweigh their ids. */
        const bool is_tiny = roaring < 256 * set.members.size();
        report.compare("Stored bytes of " + set.name + ", tuned", Unit::BYTES,
                       double(tune_all(set)), "Roaring", double(roaring),
                       is_tiny ? NO_TARGET : at_most(0.8));
        if (!timed)
            return;
        const RoaringQueries peer = roaring_queries(set.members, Residence::STORED);
        for (const Kind kind : {PAIR, UNION, READ})
            compare_work(report, set, peer, kind);
    });
    if (!timed && !report.skipped)
        report.paragraph(ROARING_SKIPPED);
}
