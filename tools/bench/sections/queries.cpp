/* Random queries on a committed vector. */
#include "sections/sections.h"

#include <future>

namespace {

/* Sparser vectors are compared with our own at this density, and the others with sdsl's. */
constexpr double USUAL_DENSITY = 0.1;

constexpr size_t SMALL_BATCH = 1000;

struct Query {
    std::string name;
    Answerer Structure::*answerer;
    Workload (Bitmap::*workload)() const;
};

std::vector<Query> rank_and_select() {
    return {{"rank", &Structure::rank, &Bitmap::ranks},
            {"select", &Structure::select, &Bitmap::selects}};
}

std::vector<Query> all_queries() {
    std::vector<Query> queries = rank_and_select();
    queries.insert(queries.begin(), {"get", &Structure::get, &Bitmap::gets});
    return queries;
}

std::vector<double> race(const Query &query, const Bitmap &bits,
                         const std::vector<Structure> &structures) {
    const Workload workload = (bits.*query.workload)();
    std::vector<Trial> trials(structures.size());
    for (size_t i = 0; i < trials.size(); i++)
        trials[i] = timed(structures[i].*query.answerer, workload);
    return medians(trials);
}

Structure imported(const Bitmap &bits) {
    return single_queries(std::make_shared<Store>(bits));
}

void compare_dense(Report &report, double density) {
    const Bitmap bits(settings.bits(), density);
    const std::vector<Structure> all{imported(bits), sdsl_rrr63(bits), sdsl_rrr255(bits)};
    for (const Query &query : rank_and_select()) {
        const std::vector<double> times = race(query, bits, all);
        const std::string measure = at_density("Random " + query.name, density);
        report.compare(measure, Unit::SECONDS, times[0], all[1].name, times[1], at_most(1.3));
        report.compare(measure, Unit::SECONDS, times[0], all[2].name, times[2], at_most(0.6));
    }
}

void compare_sparse(Report &report, double density) {
    const Bitmap usual_bits(settings.bits(), USUAL_DENSITY), bits(settings.bits(), density);
    const Structure usual = imported(usual_bits), ours = imported(bits);
    const Structure rrr = sdsl_rrr63(bits), sd = sdsl_sd(bits);
    for (const Query &query : rank_and_select()) {
        const Workload workload = (bits.*query.workload)();
        const std::vector<double> times =
            medians({timed(ours.*query.answerer, workload),
                     timed(usual.*query.answerer, (usual_bits.*query.workload)()),
                     timed(rrr.*query.answerer, workload), timed(sd.*query.answerer, workload)});
        const std::string measure = at_density("Random " + query.name, density);
        report.compare(measure, Unit::SECONDS, times[0], at_density("dabdb", USUAL_DENSITY),
                       times[1], at_most(1));
        report.compare(measure, Unit::SECONDS, times[0], rrr.name, times[2], NO_TARGET);
        report.compare(measure, Unit::SECONDS, times[0], sd.name, times[3], NO_TARGET);
    }
}

/* Asks in batches too small to share blocks. */
Answerer in_small_batches(const Answerer &answerer) {
    return [answerer](const Words &arguments, Words &answers) {
        Words some, their_answers;
        for (size_t done = 0; done < arguments.size(); done += SMALL_BATCH) {
            const uint64_t *const first = arguments.data() + done;
            some.assign(first, first + std::min(SMALL_BATCH, arguments.size() - done));
            their_answers.resize(some.size());
            answerer(some, their_answers);
            std::copy(their_answers.begin(), their_answers.end(), answers.data() + done);
        }
    };
}

/* Queries a second, when each reader answers the whole workload in a thread of its own. */
Trial throughput(const std::vector<Structure> &readers, const Workload &workload) {
    constexpr unsigned ROUNDS = 3;
    return [readers, workload] {
        const auto read = [&](const Trial &trial) {
            for (unsigned round = 0; round < ROUNDS; round++)
                trial();
        };
        std::vector<Trial> trials(readers.size());
        for (size_t i = 0; i < readers.size(); i++)
            trials[i] = timed(readers[i].rank, workload);
        const double taken = wall_seconds([&] {
            std::vector<std::future<void>> threads(trials.size());
            for (size_t i = 0; i < trials.size(); i++)
                threads[i] = std::async(std::launch::async, read, std::cref(trials[i]));
            for (std::future<void> &thread : threads)
                thread.get();
        });
        return double(ROUNDS * readers.size() * workload.arguments.size()) / taken;
    };
}

} // namespace

void queries_section(Report &report) {
    for (const double density : DENSITIES)
        (density >= USUAL_DENSITY ? compare_dense : compare_sparse)(report, density);
}

void batches_section(Report &report) {
    for (const double density : {0.5, 0.1}) {
        const Bitmap bits(settings.bits(), density);
        const auto store = std::make_shared<Store>(bits);
        const Structure single = single_queries(store), batched = batched_queries(store);
        for (const Query &query : all_queries()) {
            const Workload workload = (bits.*query.workload)();
            const std::vector<double> times = medians(
                {timed(single.*query.answerer, workload), timed(batched.*query.answerer, workload),
                 timed(batched.*query.answerer, workload.sorted()),
                 timed(in_small_batches(batched.*query.answerer), workload)});
            report.compare(at_density("Batched " + query.name + ", random order", density),
                           Unit::SECONDS, times[1], "single " + query.name, times[0], at_most(0.5));
            report.compare(at_density("Batched " + query.name + ", sorted", density), Unit::SECONDS,
                           times[2], "random order", times[1], below(1));
            report.compare(
                at_density("Batched " + query.name + ", " + grouped(SMALL_BATCH) + " at a time",
                           density),
                Unit::SECONDS, times[3], "single " + query.name, times[0], NO_TARGET);
        }
    }
}

void backend_section(Report &report) {
    const Bitmap bits(settings.bits(), settings.density);
    dab_options options = DAB_OPTIONS_INIT;
    options.backend = DAB_BACKEND_LMDB;
    const std::vector<Structure> both{single_queries(std::make_shared<Store>(bits, options)),
                                      imported(bits)};
    for (const Query &query : all_queries()) {
        const std::vector<double> times = race(query, bits, both);
        report.compare("Random " + query.name + " on the LMDB backend", Unit::SECONDS, times[0],
                       "mmap backend", times[1], at_most(1.5));
    }
    report.compare("File on the LMDB backend", Unit::BYTES, double(both[0].bytes), "mmap backend",
                   double(both[1].bytes), NO_TARGET);
}

void threads_section(Report &report) {
    const Bitmap bits(settings.bits(), settings.density);
    const auto store = std::make_shared<Store>(bits);
    const Structure first = single_queries(store), second = single_queries(store);
    const std::vector<double> rates =
        medians({throughput({first, second}, bits.ranks()), throughput({first}, bits.ranks())});
    report.compare("Random ranks by two reader threads", Unit::PER_SECOND, rates[0], "one thread",
                   rates[1], at_least(1.8));
}
