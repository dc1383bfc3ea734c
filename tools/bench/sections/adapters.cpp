/* What the levels of adapters in a block cost and save, against concatenation. */
#include "sections/sections.h"

extern "C" {
#include "blocks/blocks.h"
}

#include <algorithm>

namespace {

using Blocks = std::shared_ptr<bare_blocks>;

/* No block is larger than the last, which thus means no adapters. */
constexpr uint32_t THRESHOLDS[] = {1536, 3072, 6144, 12288, 24576};

Workload ranks_within_blocks(const Bitmap &bits, uint64_t block_length) {
    Workload ranks = bits.ranks();
    for (size_t i = 0; i < ranks.arguments.size(); i++)
        ranks.expected[i] -= bits.rank(ranks.arguments[i] / block_length * block_length);
    return ranks;
}

Trial timed_ranks(const Blocks &blocks, const Workload &ranks) {
    return timed(one_by_one([blocks](uint64_t at) { return bare_rank(blocks.get(), at); }), ranks);
}

/* Distinct positions, in random order. */
Words positions_to_flip(const Bitmap &bits) {
    Words positions;
    std::vector<bool> taken(bits.length());
    for (const uint64_t at : random_numbers(1, settings.scaled(100000), bits.length()))
        if (!taken[at]) {
            taken[at] = true;
            positions.push_back(at);
        }
    return positions;
}

/* Gives the positions their bits in `to`, and returns the seconds of a set. */
double timed_sets(const Blocks &blocks, const Words &positions, const Bitmap &to) {
    std::vector<char> values(positions.size());
    std::transform(positions.begin(), positions.end(), values.begin(),
                   [&](uint64_t at) { return to.get(at); });
    bool changed = true;
    const double taken = seconds([&] {
        for (size_t i = 0; i < positions.size(); i++)
            changed &= bare_set(blocks.get(), positions[i], values[i]);
    });
    expect(changed, "each set changes its bit along one path");
    return taken / double(positions.size());
}

Row row_of(uint32_t threshold, const bare_blocks *blocks, double rank, double set) {
    const bare_costs costs = bare_costs_of(blocks);
    const char *const note = threshold == bare_default_static_bits()    ? ", the format's"
                             : threshold == *(std::end(THRESHOLDS) - 1) ? ", concatenation"
                                                                        : "";
    return {grouped(threshold) + note,
            shown(double(bare_bytes(blocks)), Unit::BYTES),
            shown(rank, Unit::SECONDS),
            shown(set, Unit::SECONDS),
            text("%.1f", double(costs.bricks_read) / double(costs.sets)),
            text("%.1f", double(costs.bricks_written) / double(costs.sets)),
            grouped(costs.most_written)};
}

} // namespace

void adapters_section(Report &report) {
    const Bitmap bits(settings.bits(), settings.density);
    const Words positions = positions_to_flip(bits);
    Bitmap flipped = bits;
    for (const uint64_t at : positions)
        flipped.flip(at);

    std::vector<Blocks> all;
    for (const uint32_t threshold : THRESHOLDS) {
        all.emplace_back(bare_build(bits.words().data(), bits.length(), threshold), bare_free);
        expect(all.back() != nullptr, "random bits give equally long blocks");
    }
    const uint64_t block_length = bare_block_length(all[0].get());
    const Workload ranks = ranks_within_blocks(bits, block_length);
    const Workload flipped_ranks = ranks_within_blocks(flipped, block_length);

    std::vector<Trial> trials;
    for (const Blocks &blocks : all) {
        trials.push_back(timed_ranks(blocks, ranks));
        trials.emplace_back([&] {
            const double there = timed_sets(blocks, positions, flipped);
            timed_ranks(blocks, flipped_ranks)();
            return (there + timed_sets(blocks, positions, bits)) / 2;
        });
    }
    const std::vector<double> times = medians(trials, settings.few_repeats());

    std::vector<Row> rows{{"Adapters above, bits", "Size", "Rank", "Set", "Bricks read",
                           "Bricks written", "Most written"}};
    for (size_t i = 0; i < all.size(); i++)
        rows.push_back(row_of(THRESHOLDS[i], all[i].get(), times[2 * i], times[2 * i + 1]));
    report.table("Blocks of " + power_of_two(block_length) + " bits:", rows);
}
