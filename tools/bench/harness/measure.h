/* Timing. The repeats of all that is compared take turns, so that a noisy stretch hits each alike,
 * and the median counts. Every timed answer is checked, outside the timed stretch. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

using Words = std::vector<uint64_t>;

struct Settings {
    unsigned log2_bits = 28;
    double density = 0.1; /* of the rows that name none */
    unsigned repeats = 5;
    bool cpu_time = false;
    std::string real_sets;
    std::string flights;
    std::string scratch;

    uint64_t bits() const {
        return UINT64_C(1) << log2_bits;
    }

    /* For trials that take seconds. */
    unsigned few_repeats() const {
        return repeats < 3 ? repeats : 3;
    }

    /* A count that is meant for 2^28 bits, cut down for a smaller run. */
    uint64_t scaled(uint64_t count) const;
};

extern Settings settings;

__attribute__((format(printf, 1, 2))) std::string text(const char *format, ...);

/* Ends the run, as a figure from wrong answers is worthless. */
void expect(bool holds, const std::string &what);

double wall_seconds(const std::function<void()> &work);

/* By the thread's CPU clock if the settings ask for that. */
double seconds(const std::function<void()> &work);

/* Runs once, and returns its figure. */
using Trial = std::function<double()>;

std::vector<double> medians(const std::vector<Trial> &trials, unsigned repeats = settings.repeats);

struct Workload {
    Words arguments;
    Words expected;

    Workload first(size_t count) const;
    Workload sorted() const;
};

/* Fills in an answer for each argument. */
using Answerer = std::function<void(const Words &arguments, Words &answers)>;

/* The query is inlined into the loop, for the peers as for us. */
template <class Query> Answerer one_by_one(Query query) {
    return [query](const Words &arguments, Words &answers) {
        for (size_t i = 0; i < arguments.size(); i++)
            answers[i] = query(arguments[i]);
    };
}

/* Gives seconds a query. */
Trial timed(const Answerer &answerer, const Workload &workload);

/* Something that is measured beside others. The functions keep what they query alive. */
struct Structure {
    std::string name;
    uint64_t bytes = 0;
    Answerer get;
    Answerer rank;
    Answerer select;
    bool scans = false; /* rank and select take linear time */
};

#endif
