/* The paper's lower bound for two-way adapters, as an experiment: the bricks that an allocation
 * moves, the new one included, for our adapter and for plain concatenation. */
#include "sections/sections.h"

extern "C" {
#include "matching.h"
}

#include <algorithm>
#include <cmath>
#include <random>

namespace {

struct Allocation {
    uint32_t first; /* the sizes before it */
    uint32_t second;
    bool to_first;
};

uint32_t adapter_cost(const Allocation &step) {
    const uint32_t bricks = step.first + step.second;
    std::vector<uint32_t> before(bricks + 1), after(bricks + 1);
    dab_adapter_match(step.first, step.second, before.data());
    dab_adapter_match(step.first + step.to_first, step.second + !step.to_first, after.data());
    uint32_t cost = 1;
    for (uint32_t brick = 0; brick < bricks; brick++)
        cost += before[brick] != after[brick + (step.to_first && brick >= step.first)];
    return cost;
}

uint32_t concatenation_cost(const Allocation &step) {
    return step.to_first ? step.second + 1 : 1;
}

/* Draws from the paper's hard distribution, with its fan-out of log^2 n. Where that does not
 * divide a node, the middle children share the remainder. */
class HardInstance {
  public:
    HardInstance(uint32_t each, uint64_t seed)
        : fan_out_(uint32_t(std::max(3.0, std::pow(std::log2(each), 2)))), generator_(seed) {
        sample(each);
    }

    std::vector<Allocation> steps;

  private:
    void allocate(bool to_first, uint32_t count) {
        for (; count; count--) {
            steps.push_back({first_, second_, to_first});
            (to_first ? first_ : second_)++;
        }
    }

    void sample(uint32_t each) {
        const bool coin = generator_() & 1;
        const uint32_t outer = each < fan_out_ ? each : 2 * (each / fan_out_);
        const uint32_t middle = each - outer, children = fan_out_ - 2;
        allocate(coin, outer);
        for (uint32_t child = 0; middle && child < children; child++)
            sample(middle * (child + 1) / children - middle * child / children);
        allocate(!coin, outer);
    }

    const uint32_t fan_out_;
    std::mt19937_64 generator_;
    uint32_t first_ = 0;
    uint32_t second_ = 0;
};

struct Costs {
    double adapter = 0;
    double concatenation = 0;
};

/* A matching takes time in proportion to L, so the adapter's mean is that of a random sample. */
Costs mean_costs(uint32_t each) {
    constexpr uint64_t INSTANCES = 10, SAMPLES = 200;
    Costs mean;
    for (uint64_t seed = 0; seed < INSTANCES; seed++) {
        const std::vector<Allocation> steps = HardInstance(each, seed).steps;
        for (const uint64_t at : random_numbers(seed, SAMPLES, steps.size()))
            mean.adapter += double(adapter_cost(steps[at])) / (SAMPLES * INSTANCES);
        for (const Allocation &step : steps)
            mean.concatenation += concatenation_cost(step) / double(steps.size() * INSTANCES);
    }
    return mean;
}

constexpr uint32_t EXHAUSTIVE_UP_TO = 256;

/* The costliest allocations that leave both sizes at most `each`. Past the exhaustive sizes, it
 * tries those for half the size with each choice of high bits, as the cost hangs on the low ones.
 */
std::vector<Allocation> costliest(uint32_t each, const std::vector<Allocation> &for_half) {
    std::vector<std::pair<uint32_t, Allocation>> tried;
    const auto attempt = [&](const Allocation &step) {
        if (step.first + step.to_first <= each && step.second + !step.to_first <= each)
            tried.emplace_back(adapter_cost(step), step);
    };
    if (each <= EXHAUSTIVE_UP_TO) {
        for (uint32_t first = 0; first <= each; first++)
            for (uint32_t second = 0; second <= each; second++)
                for (const bool to_first : {false, true})
                    attempt({first, second, to_first});
    } else {
        for (const Allocation &step : for_half)
            for (const uint32_t high : {0U, 1U, 2U, 3U})
                attempt({step.first + high / 2 * each / 2, step.second + high % 2 * each / 2,
                         step.to_first});
    }
    std::stable_sort(tried.begin(), tried.end(),
                     [](const auto &a, const auto &b) { return a.first > b.first; });
    std::vector<Allocation> best(std::min<size_t>(tried.size(), 200));
    for (size_t i = 0; i < best.size(); i++)
        best[i] = tried[i].second;
    return best;
}

} // namespace

void lower_bound_section(Report &report) {
    std::vector<Row> rows{{"L", "log L / log log L", "Adapter, mean", "Adapter, worst",
                           "Concatenation, mean", "Concatenation, worst"}};
    std::vector<Allocation> worst;
    for (uint32_t log_bricks = 4; log_bricks <= 16; log_bricks++) {
        const uint32_t each = 1U << (log_bricks - 1);
        worst = costliest(each, worst);
        if (log_bricks % 2)
            continue;
        const Costs mean = mean_costs(each);
        rows.push_back({text("2^%u", log_bricks), text("%.2f", log_bricks / std::log2(log_bricks)),
                        text("%.2f", mean.adapter),
                        text("%s%u", each > EXHAUSTIVE_UP_TO ? ">= " : "", adapter_cost(worst[0])),
                        text("%.1f", mean.concatenation),
                        std::to_string(concatenation_cost({each - 1, each, true}))});
    }
    report.table("Bricks moved by one allocation:", rows);
}
