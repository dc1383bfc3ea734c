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

/* Stores the symbols, and opens them in a read transaction, which the result keeps alive. */
std::shared_ptr<dab_sequence> stored(const std::shared_ptr<Store> &store, const Symbols &symbols) {
    dab_sequence *sequence;
    store->write([&](dab_txn *txn) {
        must(dab_sequence_create(txn, "v", &sequence));
        must(dab_sequence_append(sequence, symbols.data(), symbols.size()));
    });
    const auto txn = Store::read(store);
    must(dab_sequence_open(txn.get(), "v", &sequence));
    return {txn, sequence};
}

void compare(Report &report, const std::string &name, const Symbols &symbols) {
    const auto store = std::make_shared<Store>();
    const auto handle = stored(store, symbols);
    const auto rank = [sequence = handle.get()](uint64_t query) {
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

/* At one position in 50, in order. The ranks are those of the first symbol. */
struct SortedWork {
    explicit SortedWork(const Symbols &symbols) {
        Words seen(DAB_SYMBOLS), positions = random_numbers(1, symbols.size() / 50, symbols.size());
        std::sort(positions.begin(), positions.end());
        size_t at = 0;
        for (const uint64_t position : positions) {
            for (; at < position; at++)
                seen[symbols[at]]++;
            gets.expected.push_back(symbols[at]);
            ranks.expected.push_back(seen[symbols[0]]);
            ranked_gets.expected.push_back(DAB_SYMBOLS * seen[symbols[at]] + symbols[at]);
        }
        gets.arguments = ranks.arguments = ranked_gets.arguments = positions;
    }

    Workload gets, ranks, ranked_gets;
};

void compare_batches(Report &report, const Symbols &symbols) {
    const auto handle = stored(std::make_shared<Store>(), symbols);
    dab_sequence *const sequence = handle.get();
    const SortedWork work(symbols);
    Symbols buffer(symbols.size());
    const auto extract = [&](const Words &positions, Words &answers) {
        must(dab_sequence_extract(sequence, 0, buffer.size(), buffer.data()));
        for (size_t i = 0; i < positions.size(); i++)
            answers[i] = buffer[positions[i]];
    };
    const auto get_many = [&](const Words &positions, Words &answers) {
        must(dab_sequence_get_many(sequence, positions.data(), positions.size(), buffer.data()));
        std::copy_n(buffer.begin(), positions.size(), answers.begin());
    };
    const auto rank_many = [&](const Words &positions, Words &answers) {
        must(dab_sequence_rank_many(sequence, symbols[0], positions.data(), positions.size(),
                                    answers.data()));
    };
    const auto get = [&](uint64_t position) {
        must(dab_sequence_get(sequence, position, buffer.data()));
        return buffer[0];
    };
    const auto get_rank = [&](uint64_t position) {
        uint64_t count;
        must(dab_sequence_get_rank(sequence, position, buffer.data(), &count));
        return DAB_SYMBOLS * count + buffer[0];
    };
    const std::vector<double> times = medians(
        {timed(extract, work.gets), timed(get_many, work.gets), timed(rank_many, work.ranks),
         timed(one_by_one(get_rank), work.ranked_gets), timed(one_by_one(get), work.gets)});
    report.compare("`get_many`, sorted", Unit::SECONDS, times[1], "extracting all", times[0],
                   below(1));
    report.compare("`rank_many`, sorted", Unit::SECONDS, times[2], "extracting all", times[0],
                   below(1));
    report.compare("`get_rank`", Unit::SECONDS, times[3], "our get", times[4], ABOUT_EQUAL);
}

} // namespace

void sequences_section(Report &report) {
    const size_t length = settings.scaled(10000000);
    compare(report, "4 equally likely symbols", zipf_symbols(length, 4, 0));
    compare(report, "English words", dictionary_words(length));
    compare(report, "256 symbols by Zipf's law", zipf_symbols(length, 256, 1));
    compare_batches(report, dictionary_words(length / 10));
}
