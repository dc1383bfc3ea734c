#include "harness/measure.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <ctime>
#include <stdexcept>

Settings settings;

uint64_t Settings::scaled(uint64_t count) const {
    return log2_bits >= 28 ? count : std::max<uint64_t>(count >> (28 - log2_bits), 10);
}

std::string text(const char *format, ...) {
    char buffer[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(buffer, sizeof buffer, format, arguments);
    va_end(arguments);
    return buffer;
}

void expect(bool holds, const std::string &what) {
    if (!holds)
        throw std::runtime_error("check failed: " + what);
}

static double seconds_by(clockid_t clock, const std::function<void()> &work) {
    timespec start{}, end{};
    clock_gettime(clock, &start);
    work();
    clock_gettime(clock, &end);
    return double(end.tv_sec - start.tv_sec) + double(end.tv_nsec - start.tv_nsec) / 1e9;
}

double wall_seconds(const std::function<void()> &work) {
    return seconds_by(CLOCK_MONOTONIC, work);
}

double seconds(const std::function<void()> &work) {
    return seconds_by(settings.cpu_time ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, work);
}

std::vector<double> medians(const std::vector<Trial> &trials, unsigned repeats) {
    std::vector<std::vector<double>> samples(trials.size());
    for (unsigned repeat = 0; repeat < repeats; repeat++)
        for (size_t i = 0; i < trials.size(); i++)
            samples[i].push_back(trials[i]());
    std::vector<double> result;
    for (std::vector<double> &sample : samples) {
        std::sort(sample.begin(), sample.end());
        result.push_back((sample[(repeats - 1) / 2] + sample[repeats / 2]) / 2);
    }
    return result;
}

Workload Workload::first(size_t count) const {
    Workload part = *this;
    part.arguments.resize(std::min(count, arguments.size()));
    part.expected.resize(part.arguments.size());
    return part;
}

Workload Workload::sorted() const {
    std::vector<std::pair<uint64_t, uint64_t>> pairs(arguments.size());
    for (size_t i = 0; i < pairs.size(); i++)
        pairs[i] = {arguments[i], expected[i]};
    std::sort(pairs.begin(), pairs.end());
    Workload result;
    for (const auto &[argument, answer] : pairs) {
        result.arguments.push_back(argument);
        result.expected.push_back(answer);
    }
    return result;
}

Trial timed(const Answerer &answerer, const Workload &workload) {
    return [answerer, workload] {
        Words answers(workload.arguments.size(), UINT64_MAX);
        const double taken = seconds([&] { answerer(workload.arguments, answers); });
        expect(answers == workload.expected, "the answers to the timed queries are right");
        return taken / double(answers.size());
    };
}
