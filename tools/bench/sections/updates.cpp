/* Changing bits in place, and building and reading whole vectors. Commits are timed too. */
#include "sections/sections.h"

namespace {

/* Seconds a flip, in transactions of `count` flips, each with other positions. */
Trial flips(const Store &store, Bitmap &bits, uint64_t count) {
    return [&store, &bits, count, seed = count]() mutable {
        return flip_at_random(store, bits, ++seed, count) / double(count);
    };
}

/* Likewise, each time in a store that has just been imported. */
Trial first_flips(const Bitmap &original, uint64_t count) {
    return [&original, count, seed = count << 32]() mutable {
        Bitmap bits = original;
        const Store store(bits);
        const double taken = flip_at_random(store, bits, ++seed, count);
        store.expect_content(bits.words(), bits.length());
        return taken / double(count);
    };
}

/* Seconds a call, for a transaction that turns `zeros` zeros into `bits` by that many calls. */
Trial filling(const Bitmap &bits, uint64_t zeros, uint64_t calls,
              const std::function<void(dab_fid *)> &fill) {
    return [&bits, zeros, calls, fill] {
        const Store store(Bitmap(zeros, 0));
        const double taken = seconds([&] { store.update(fill); });
        store.expect_content(bits.words(), bits.length());
        return taken / double(calls);
    };
}

double decode_seconds(const std::shared_ptr<Store> &store, const Bitmap &bits) {
    Words words(bits.words().size(), 1);
    const double taken = seconds([&] {
        const auto txn = Store::read(store);
        must(dab_fid_read_words(open_fid(txn.get()), 0, bits.length(), words.data()));
    });
    expect(words == bits.words(), "the store gives the bits back");
    return taken;
}

} // namespace

void updates_section(Report &report) {
    const Bitmap original(settings.bits(), settings.density);
    Bitmap changed = original;
    const Store store(changed);

    const Bitmap goal(settings.bits() / 8, settings.density);
    const Words members = goal.members();
    const auto set_all = [&](dab_fid *fid) {
        for (const uint64_t member : members)
            must(dab_fid_set(fid, member, true));
    };
    const auto append_all = [&](dab_fid *fid) {
        for (uint64_t position = 0; position < goal.length(); position++)
            must(dab_fid_append(fid, goal.get(position)));
    };
    const uint64_t many = settings.scaled(1000000), few = settings.scaled(10000);
    const std::vector<double> times =
        medians({timed(single_queries(std::make_shared<Store>(original)).rank, original.ranks()),
                 flips(store, changed, many), flips(store, changed, few),
                 filling(goal, goal.length(), members.size(), set_all),
                 filling(goal, 0, goal.length(), append_all), first_flips(original, many)});
    store.expect_content(changed.words(), changed.length());

    const auto compare = [&](const std::string &measure, double time, const Target &target) {
        report.compare(measure, Unit::SECONDS, time, "our rank", times[0], target);
    };
    compare("Random flip, " + grouped(many) + " in a transaction", times[5], at_most(3.5));
    compare("The same, again and again in one store", times[1], NO_TARGET);
    compare("Random flip, " + grouped(few) + " in a transaction", times[2], NO_TARGET);
    compare("Ascending set", times[3], at_most(0.15));
    compare("Append of one bit", times[4], at_most(0.15));
}

void commits_section(Report &report) {
    Bitmap bits(settings.bits(), settings.density);
    const Store store(bits);
    const auto plain = std::make_shared<LmdbBitmap>(bits);
    const SqliteBitmap sqlite = sqlite_bitmap(bits);
    for (const size_t count : {size_t(1), size_t(1000)}) {
        uint64_t seed = count << 32;
        const Trial ours = [&] { return flip_at_random(store, bits, ++seed, count); };
        const auto theirs = [&](const std::function<void(const Words &)> &flip) -> Trial {
            return [&, flip] {
                const Words positions = random_numbers(seed, count, bits.length());
                return seconds([&] { flip(positions); });
            };
        };
        const Trial lmdb = theirs([&](const Words &positions) { plain->flip(positions); });
        const unsigned repeats = settings.repeats * (count == 1 ? 200 : 20);
        const std::vector<double> times = medians({ours, lmdb, theirs(sqlite.flip)}, repeats);
        const char *const measure =
            count == 1 ? "Durable commit of 1 flip" : "Durable commit of 1,000 flips";
        report.compare(measure, Unit::SECONDS, times[0], "bitmap in LMDB", times[1],
                       at_most(count == 1 ? 0.9 : 1));
        report.compare(std::string(measure) + ", beside SQLite", Unit::SECONDS, times[0],
                       "bitmap in SQLite, WAL, full sync", times[2], NO_TARGET);
    }
    store.expect_content(bits.words(), bits.length());
    sqlite.expect_content(bits);
    timed(LmdbBitmap::structure(plain).rank, bits.ranks().first(20))();
}

void bulk_section(Report &report) {
    for (const double density : DENSITIES) {
        const Bitmap bits(settings.bits(), density);
        std::shared_ptr<Store> store;
        const Trial build = [&] {
            store.reset();
            return seconds([&] { store = std::make_shared<Store>(bits); });
        };
        const std::vector<double> times =
            medians({build, sdsl_rrr63_build(bits), [&] { return decode_seconds(store, bits); },
                     sdsl_rrr63_decode(bits)},
                    settings.few_repeats());
        report.compare(at_density("Bulk build", density), Unit::SECONDS, times[0],
                       "`rrr_vector<63>`", times[1], at_most(1));
        report.compare(at_density("Full decode", density), Unit::SECONDS, times[2],
                       "`rrr_vector<63>`", times[3], at_most(1));
    }
}
