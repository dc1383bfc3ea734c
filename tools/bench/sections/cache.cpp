/* The cache of decoded blocks: shared by threads, under point queries, and far too small. */
#include "harness/handle.h"
#include "sections/sections.h"

#include <malloc.h>

#include <algorithm>
#include <thread>

namespace {

/* FIDs of random bits named s0, s1 and so on, and the count of each one's AND with the next. */
struct Collection {
    Collection(size_t count, size_t words_each) {
        store.write([&](dab_txn *txn) {
            Words before;
            for (size_t i = 0; i < count; i++) {
                const Words words = random_words(settings.density, i * words_each, words_each);
                dab_fid *fid;
                must(dab_fid_create(txn, text("s%zu", i).c_str(), 0, &fid));
                must(dab_fid_append_words(fid, words.data(), 64 * words.size()));
                if (i)
                    add_pair(i, before, words);
                before = words;
            }
        });
    }

    void add_pair(size_t second, const Words &a, const Words &b) {
        expressions.push_back(text("s%zu and s%zu", second - 1, second));
        counts.push_back(0);
        for (size_t i = 0; i < a.size(); i++)
            counts.back() += uint64_t(__builtin_popcountll(a[i] & b[i]));
    }

    /* `step` 2 uses each set once. Returns whether all counts are right. */
    bool count_pairs(dab_txn *txn, size_t step,
                     const std::function<void()> &after_each = {}) const {
        bool right = true;
        for (size_t i = 0; i < counts.size(); i += step) {
            right &= count_matches(txn, expressions[i]) == counts[i];
            if (after_each)
                after_each();
        }
        return right;
    }

    Store store;
    std::vector<std::string> expressions;
    Words counts;
};

/* Gives queries a second. */
Trial throughput(const Collection &sets, const Handle &handle, size_t threads, size_t passes) {
    return [&sets, &handle, threads, passes] {
        std::vector<uint8_t> right(threads, true);
        const double taken = wall_seconds([&] {
            std::vector<std::thread> running;
            for (size_t i = 0; i < threads; i++)
                running.emplace_back([&, i] {
                    const auto txn = handle.read();
                    for (size_t pass = 0; pass < passes; pass++)
                        right[i] = sets.count_pairs(txn.get(), 1) && right[i];
                });
            for (std::thread &thread : running)
                thread.join();
        });
        expect(std::count(right.begin(), right.end(), 0) == 0, "the threads count rightly");
        return double(threads * passes * sets.counts.size()) / taken;
    };
}

void compare_threads(Report &report) {
    const Collection sets(200, settings.scaled(3200));
    for (const bool warm : {true, false}) {
        const Handle handle(sets.store, warm ? uint32_t{DAB_DEFAULT_CACHE_MIB} : DAB_NO_CACHE);
        const size_t passes = warm ? settings.scaled(1000) : 4;
        sets.count_pairs(handle.read().get(), 1);
        const std::vector<double> rates =
            medians({throughput(sets, handle, 2, passes), throughput(sets, handle, 1, passes)});
        report.compare(text("AND counts by two threads, %s", warm ? "warm" : "cold"),
                       Unit::PER_SECOND, rates[0], "one thread", rates[1],
                       warm ? at_least(1.7) : NO_TARGET);
    }
}

Trial timed_on(const std::shared_ptr<dab_txn> &txn, bool selects, const Workload &workload) {
    dab_fid *const fid = open_fid(txn.get());
    return timed(one_by_one([txn, fid, selects](uint64_t argument) {
                     must(
                         (selects ? dab_fid_select : dab_fid_rank)(fid, true, argument, &argument));
                     return argument;
                 }),
                 workload);
}

/* So many times the queries, drawn from them at random. */
Workload repeating(const Workload &workload, size_t times) {
    Workload drawn;
    for (const uint64_t i :
         random_numbers(1, times * workload.arguments.size(), workload.arguments.size())) {
        drawn.arguments.push_back(workload.arguments[i]);
        drawn.expected.push_back(workload.expected[i]);
    }
    return drawn;
}

/* The vector decoded is as large as its plain bits, and a little more. */
void compare_point_queries(Report &report) {
    const Bitmap bits(settings.bits(), settings.density);
    const Store store(bits);
    const uint32_t tenth_mib = uint32_t(std::max<uint64_t>(bits.length() / 8 / 10 >> 20, 1));
    const Handle off(store, DAB_NO_CACHE), small(store, tenth_mib);
    const Handle ample(store, 20 * tenth_mib);
    for (const bool selects : {false, true}) {
        const Workload workload = selects ? bits.selects() : bits.ranks();
        const std::vector<Trial> trials{timed_on(ample.read(), selects, workload),
                                        timed_on(small.read(), selects, workload),
                                        timed_on(off.read(), selects, workload)};
        medians(trials, 3);
        const std::vector<double> times = medians(trials);
        const std::string name = selects ? "Single select" : "Single rank";
        const Workload hot =
            repeating(workload.sorted().first(workload.arguments.size() / 100), 100);
        const std::vector<double> hot_times =
            medians({timed_on(ample.read(), selects, hot), timed_on(off.read(), selects, hot)});
        report.compare(name + " in a hundredth of the vector, warm", Unit::SECONDS, hot_times[0],
                       "cache off", hot_times[1], below(1));
        report.compare(name + " anywhere, warm", Unit::SECONDS, times[0], "cache off", times[2],
                       NO_TARGET);
        report.compare(name + " anywhere, data ten times the cache", Unit::SECONDS, times[1],
                       "cache off", times[2], at_most(1.15));
    }
}

uint64_t heap_bytes() {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

void compare_overflow(Report &report) {
    const uint32_t cache_mib = settings.log2_bits >= 28 ? 8 : 1;
    const size_t words_each = settings.scaled(1 << 16);
    const Collection sets(20 * size_t{cache_mib}, words_each);
    const uint64_t heap_before = heap_bytes();
    uint64_t peak = heap_before;
    const Handle on(sets.store, cache_mib);
    for (int pass = 0; pass < 3; pass++)
        sets.count_pairs(on.read().get(), 2, [&] { peak = std::max(peak, heap_bytes()); });
    const Handle off(sets.store, DAB_NO_CACHE);
    const auto pass_through = [&](const Handle &handle) -> Trial {
        return [&] {
            return seconds([&] {
                expect(sets.count_pairs(handle.read().get(), 2), "the queries count rightly");
            });
        };
    };
    const std::vector<double> times = medians({pass_through(on), pass_through(off)});
    report.compare("AND counts, data ten times the cache", Unit::SECONDS, times[0], "cache off",
                   times[1], at_most(1.15));
    report.compare("Heap meanwhile", Unit::BYTES, double(peak - heap_before), "`cache_mib`",
                   double(uint64_t{cache_mib} << 20), at_most(1.1));
}

} // namespace

void cache_section(Report &report) {
    compare_threads(report);
    compare_point_queries(report);
    compare_overflow(report);
}
