/* Sequences against the multinomial bound and a static wavelet tree. */
#include "harness/page.h"
#include "sections/sections.h"

#include <algorithm>
#include <random>
#include <sstream>

namespace {

using Symbols = std::vector<uint8_t>;

/* Independent symbols, the k-th with a weight of k^-exponent. */
Symbols zipf_symbols(size_t length, size_t alphabet, double exponent) {
    std::vector<double> weights(alphabet);
    for (size_t k = 0; k < alphabet; k++)
        weights[k] = std::pow(double(k + 1), -exponent);
    std::discrete_distribution<uint32_t> distribution(weights.begin(), weights.end());
    std::mt19937_64 generator(1);
    Symbols symbols(length);
    for (uint8_t &symbol : symbols)
        symbol = uint8_t(distribution(generator));
    return symbols;
}

Symbols dictionary_words(size_t length) {
    std::istringstream dictionary(read_file("/usr/share/dict/american-english"));
    std::vector<std::string> words;
    for (std::string word; std::getline(dictionary, word);)
        words.push_back(word + " ");
    Symbols symbols;
    for (std::mt19937_64 generator(1); symbols.size() < length;) {
        const std::string &word = words[generator() % words.size()];
        symbols.insert(symbols.end(), word.begin(), word.end());
    }
    symbols.resize(length);
    return symbols;
}

double multinomial_bytes(const Symbols &symbols) {
    Words counts(DAB_SYMBOLS);
    for (const uint8_t symbol : symbols)
        counts[symbol]++;
    double bytes = 0;
    uint64_t left = symbols.size();
    for (const uint64_t count : counts) {
        bytes += entropy_bytes(left, count);
        left -= count;
    }
    return bytes;
}

/* At random positions, for symbols as frequent as they are in the sequence. */
Workload rank_workload(const Symbols &symbols) {
    const size_t count = query_count() / 3;
    const Words places = random_numbers(1, 2 * count, symbols.size());
    Workload workload{Words(count), Words(count)};
    std::vector<size_t> order(count);
    for (size_t i = 0; i < count; i++) {
        workload.arguments[i] = DAB_SYMBOLS * places[i] + symbols[places[count + i]];
        order[i] = i;
    }
    std::sort(order.begin(), order.end(),
              [&](size_t a, size_t b) { return places[a] < places[b]; });
    Words seen(DAB_SYMBOLS);
    size_t at = 0;
    for (const size_t i : order) {
        for (; at < places[i]; at++)
            seen[symbols[at]]++;
        workload.expected[i] = seen[workload.arguments[i] % DAB_SYMBOLS];
    }
    return workload;
}

void compare(Report &report, const std::string &name, const Symbols &symbols) {
    const auto store = std::make_shared<Store>();
    dab_sequence *sequence;
    store->write([&](dab_txn *txn) {
        must(dab_sequence_create(txn, "v", &sequence));
        must(dab_sequence_append(sequence, symbols.data(), symbols.size()));
    });
    const auto txn = Store::read(store);
    must(dab_sequence_open(txn.get(), "v", &sequence));
    const auto rank = [sequence](uint64_t query) {
        uint64_t count;
        must(dab_sequence_rank(sequence, uint8_t(query), query / DAB_SYMBOLS, &count));
        return count;
    };
    const Structure peer = sdsl_wavelet_tree(symbols);
    const Workload workload = rank_workload(symbols);
    const std::vector<double> times =
        medians({timed(one_by_one(rank), workload), timed(peer.rank, workload)});
    const auto bytes = double(store->file.bytes());
    report.compare("File, " + name, Unit::BYTES, bytes, "multinomial bound",
                   multinomial_bytes(symbols), at_most(1.06));
    report.compare("File, " + name, Unit::BYTES, bytes, peer.name, double(peer.bytes), NO_TARGET);
    report.compare("Random rank, " + name, Unit::SECONDS, times[0], peer.name, times[1], below(1));
}

} // namespace

void sequences_section(Report &report) {
    const size_t length = settings.scaled(10000000);
    compare(report, "4 equally likely symbols", zipf_symbols(length, 4, 0));
    compare(report, "English words", dictionary_words(length));
    compare(report, "256 symbols by Zipf's law", zipf_symbols(length, 256, 1));
}
