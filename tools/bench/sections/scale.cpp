/* What must not grow with the store, and what must grow no faster than it. */
#include "sections/sections.h"

#include <algorithm>

namespace {

constexpr uint64_t LARGER = 16;

/* Pipes random bits to an import in another process. */
Usage import_stream(const ScratchFile &file, uint64_t length, double density) {
    uint64_t done = 0;
    return run_watched({DABDB_PROBE, "import", file.path, "raw"}, [&] {
        const Words piece =
            random_words(density, done, std::min<uint64_t>(length / 64 - done, 8192));
        done += piece.size();
        return std::string(reinterpret_cast<const char *>(piece.data()), 8 * piece.size());
    });
}

/* Likewise, random ids as text, with some duplicates. Returns the peak memory. */
double import_unsorted_ids(uint64_t count) {
    const Store store;
    Words words(count / 8 + 1);
    uint64_t done = 0, length = 0;
    const Usage usage = run_watched({DABDB_PROBE, "import", store.file.path, "ints"}, [&] {
        const Words ids = random_numbers(done, std::min<uint64_t>(count - done, 8192), 8 * count);
        std::string lines;
        for (const uint64_t id : ids) {
            words[id / 64] |= UINT64_C(1) << id % 64;
            length = std::max(length, id + 1);
        }
        for (const uint64_t id : ids)
            (lines += std::to_string(id)) += '\n';
        done += ids.size();
        return lines;
    });
    words.resize((length + 63) / 64);
    store.expect_content(words, length);
    return usage.peak_bytes;
}

struct Opening {
    double open; /* seconds until a write transaction has begun */
    double rank; /* from then until its first answer */
};

/* Opens the store as a writer would, and checks one rank among its first bits. */
Opening open_and_rank(const ScratchFile &file, const Bitmap &start) {
    dab_store *store = nullptr;
    dab_txn *txn = nullptr;
    uint64_t rank = 0;
    const double open = wall_seconds([&] {
        must(dab_open(file.path.c_str(), nullptr, &store));
        must(dab_begin(store, DAB_WRITE, &txn));
    });
    const std::shared_ptr<dab_store> closer(store, dab_close);
    const double answer =
        wall_seconds([&] { must(dab_fid_rank(open_fid(txn), true, start.length(), &rank)); });
    expect(rank == start.ones(), "the store holds its last commit");
    return {open, answer};
}

void compare_start(Report &report, uint64_t length) {
    const Bitmap bits(length, settings.density);
    const Store store(bits);
    const LmdbBitmap plain(bits);
    uint64_t seed = 0, position = 0;
    const Trial ours = [&] {
        position = random_numbers(++seed, 1, length)[0];
        const Command command{DABDB_PROBE, "rank", store.file.path, std::to_string(position),
                              std::to_string(bits.rank(position))};
        return wall_seconds([&] { run(command); });
    };
    const Trial theirs = [&] {
        const Command command = plain.probe(position, bits.get(position));
        return wall_seconds([&] { run(command); });
    };
    const std::vector<double> times = medians({ours, theirs}, 40 * settings.repeats);
    report.compare("Process start, open and one rank, " + power_of_two(length) + " bits",
                   Unit::SECONDS, times[0], "get from LMDB", times[1], at_most(2));
}

void compare_opening_after_crash(Report &report) {
    const ScratchFile small, large;
    const Bitmap start(settings.bits() / 32, 0.5);
    import_stream(small, start.length(), 0.5);
    import_stream(large, settings.bits() * 32, 0.5);
    const std::string small_size = shown(double(small.bytes()), Unit::BYTES),
                      large_size = shown(double(large.bytes()), Unit::BYTES);
    const auto after_crash = [&](const ScratchFile &file, double Opening::*step) -> Trial {
        return [&, step] {
            run_until_killed({DABDB_PROBE, "crash", file.path});
            return open_and_rank(file, start).*step;
        };
    };
    const std::vector<double> times =
        medians({after_crash(large, &Opening::open), after_crash(small, &Opening::open),
                 after_crash(large, &Opening::rank), after_crash(small, &Opening::rank)},
                8 * settings.repeats);
    report.compare("Open after a killed writer, " + large_size, Unit::SECONDS, times[0], small_size,
                   times[1], ABOUT_EQUAL);
    report.compare("The first rank after that, " + large_size, Unit::SECONDS, times[2], small_size,
                   times[3], NO_TARGET);
}

} // namespace

void scale_section(Report &report) {
    const Bitmap small(settings.bits(), settings.density),
        large(LARGER * small.length(), settings.density);
    const std::string small_name = power_of_two(small.length()) + " bits",
                      large_name = power_of_two(large.length()) + " bits";
    std::shared_ptr<Store> small_store, large_store;
    const auto build = [](std::shared_ptr<Store> &store, const Bitmap &bits) -> Trial {
        return [&] {
            store.reset();
            return seconds([&] { store = std::make_shared<Store>(bits); });
        };
    };
    const std::vector<double> builds =
        medians({build(large_store, large), build(small_store, small)}, settings.few_repeats());
    report.compare("Bulk build of " + large_name, Unit::SECONDS, builds[0], "16 x " + small_name,
                   LARGER * builds[1], ABOUT_EQUAL);
    report.compare("File of " + large_name, Unit::BYTES, double(large_store->file.bytes()),
                   "16 x " + small_name, double(LARGER * small_store->file.bytes()), at_most(1.01));

    const std::vector<double> ranks =
        medians({timed(single_queries(large_store).rank, large.ranks()),
                 timed(single_queries(small_store).rank, small.ranks()),
                 timed(sdsl_rrr63(large).rank, large.ranks()),
                 timed(sdsl_rrr63(small).rank, small.ranks())});
    report.compare("Random rank in " + large_name, Unit::SECONDS, ranks[0], small_name, ranks[1],
                   at_most(ranks[2] / ranks[3]));
    report.paragraph("The target for rank is the slowdown of `rrr_vector<63>`, from " +
                     shown(ranks[3], Unit::SECONDS) + " to " + shown(ranks[2], Unit::SECONDS) +
                     ".");
}

void memory_section(Report &report) {
    const auto peak_of_import = [](uint64_t length) {
        const ScratchFile file;
        const Usage usage = import_stream(file, length, settings.density);
        open_and_rank(file, Bitmap(settings.bits(), settings.density));
        return usage.peak_bytes;
    };
    const auto measure = [](uint64_t length) {
        return "Peak memory of importing " + power_of_two(length) + " bits";
    };
    const uint64_t bits = settings.bits();
    const double large = peak_of_import(LARGER * bits), largest = peak_of_import(32 * bits);
    report.compare(measure(LARGER * bits), Unit::BYTES, large, power_of_two(bits) + " bits",
                   peak_of_import(bits), ABOUT_EQUAL);
    report.compare(measure(32 * bits), Unit::BYTES, largest, power_of_two(LARGER * bits) + " bits",
                   large, NO_TARGET);
    report.compare(measure(32 * bits), Unit::BYTES, largest, "256 MiB", 256 << 20, below(1));
    const uint64_t ids = settings.scaled(100000000);
    report.compare("Peak memory of importing " + grouped(ids) + " unsorted ids", Unit::BYTES,
                   import_unsorted_ids(ids), "256 MiB", 256 << 20, below(1));
}

void opening_section(Report &report) {
    for (const uint64_t length : {settings.bits() / 256, settings.bits(), LARGER * settings.bits()})
        compare_start(report, length);
    compare_opening_after_crash(report);
}

void verify_section(Report &report) {
    const ScratchFile small, large;
    import_stream(small, settings.bits(), settings.density);
    import_stream(large, 10 * settings.bits(), settings.density);
    double peaks[2] = {};
    const auto verify = [](const ScratchFile &file, double &peak) -> Trial {
        return [&] {
            const Usage usage = run_watched({DABDB_PROBE, "verify", file.path});
            peak = std::max(peak, usage.peak_bytes);
            return usage.seconds;
        };
    };
    const std::vector<double> times =
        medians({verify(large, peaks[0]), verify(small, peaks[1])}, settings.few_repeats());
    const std::string small_size = shown(double(small.bytes()), Unit::BYTES),
                      large_size = shown(double(large.bytes()), Unit::BYTES);
    report.compare("Verifying " + large_size, Unit::SECONDS, times[0], "10 x " + small_size,
                   10 * times[1], ABOUT_EQUAL);
    report.compare("Peak memory of verifying " + large_size, Unit::BYTES, peaks[0], small_size,
                   peaks[1], NO_TARGET);
    report.compare("Peak memory of verifying " + large_size, Unit::BYTES, peaks[0], "the file",
                   double(large.bytes()), NO_TARGET);
}
