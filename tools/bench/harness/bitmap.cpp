#include "harness/bitmap.h"

#include <cmath>

#ifdef __BMI2__
#include <immintrin.h>
#endif

/* SplitMix64, by its counter. */
static uint64_t random_at(uint64_t counter) {
    uint64_t z = (counter + 1) * UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

Words random_numbers(uint64_t seed, size_t count, uint64_t bound) {
    const uint64_t start = random_at(seed);
    Words numbers(count);
    for (size_t i = 0; i < count; i++)
        numbers[i] = random_at(start + i) % bound;
    return numbers;
}

/* Going up through the binary digits of the density, a 1 ors in a fair word and a 0 ands one in. */
Words random_words(double density, uint64_t first, size_t count) {
    constexpr unsigned DIGITS = 20;
    const auto fraction = uint64_t(std::llround(std::ldexp(density, DIGITS)));
    Words words(count);
    for (size_t i = 0; fraction && i < count; i++) {
        uint64_t word = 0;
#pragma GCC unroll 20
        for (unsigned digit = 0; digit < DIGITS; digit++) {
            const uint64_t fair = random_at((first + i) * DIGITS + digit);
            const uint64_t is_one = -(fraction >> digit & 1);
            word = (word & fair) | ((word | fair) & is_one);
        }
        words[i] = word;
    }
    return words;
}

double entropy_bytes(uint64_t length, uint64_t ones) {
    const auto log_factorial = [](uint64_t n) { return std::lgamma((long double)n + 1); };
    return double(log_factorial(length) - log_factorial(ones) - log_factorial(length - ones)) /
           std::log(256.0);
}

Fenwick::Fenwick(Words counts) : sums_(std::move(counts)) {
    for (size_t i = 0; i < sums_.size(); i++)
        if ((i | (i + 1)) < sums_.size())
            sums_[i | (i + 1)] += sums_[i];
}

size_t Fenwick::find(uint64_t &k) const {
    size_t index = 0;
    for (size_t step = size_t(1) << (63 - __builtin_clzll(sums_.size())); step; step /= 2)
        if (index + step <= sums_.size() && sums_[index + step - 1] <= k) {
            k -= sums_[index + step - 1];
            index += step;
        }
    return index;
}

static uint64_t popcount(uint64_t word) {
    return uint64_t(__builtin_popcountll(word));
}

uint64_t rank_by_scan(const uint64_t *words, uint64_t position) {
    uint64_t ones = position % 64 ? popcount(words[position / 64] << (64 - position % 64)) : 0;
    for (size_t i = 0; i < position / 64; i++)
        ones += popcount(words[i]);
    return ones;
}

uint64_t select_by_scan(const uint64_t *words, uint64_t k) {
    size_t i = 0;
    for (; k >= popcount(words[i]); i++)
        k -= popcount(words[i]);
    uint64_t word = words[i];
#ifdef __BMI2__
    word = _pdep_u64(UINT64_C(1) << k, word);
#else
    for (; k; k--)
        word &= word - 1;
#endif
    return 64 * i + uint64_t(__builtin_ctzll(word));
}

Bitmap::Bitmap(uint64_t length, double density) : words_(random_words(density, 0, length / 64)) {
    Words counts(words_.size() / LINE_WORDS);
    for (size_t i = 0; i < words_.size(); i++)
        counts[i / LINE_WORDS] += popcount(words_[i]);
    counts_ = Fenwick(std::move(counts));
}

uint64_t Bitmap::rank(uint64_t position) const {
    const size_t line = position / (64 * LINE_WORDS);
    return counts_.sum_before(line) +
           rank_by_scan(words_.data() + line * LINE_WORDS, position % (64 * LINE_WORDS));
}

uint64_t Bitmap::select(uint64_t k) const {
    const size_t word = counts_.find(k) * LINE_WORDS;
    return 64 * word + select_by_scan(&words_[word], k);
}

bool Bitmap::flip(uint64_t position) {
    words_[position / 64] ^= UINT64_C(1) << position % 64;
    counts_.add(position / (64 * LINE_WORDS), get(position) ? 1 : -1);
    return get(position);
}

Words Bitmap::members(size_t most) const {
    Words positions;
    for (size_t i = 0; i < words_.size(); i++)
        for (uint64_t word = words_[i]; word && positions.size() < most; word &= word - 1)
            positions.push_back(64 * i + uint64_t(__builtin_ctzll(word)));
    return positions;
}

Structure Bitmap::structure() const {
    return {"Fenwick bitmap", length() / 8 + counts_.bytes(),
            one_by_one([this](uint64_t position) { return get(position); }),
            one_by_one([this](uint64_t position) { return rank(position); }),
            one_by_one([this](uint64_t k) { return select(k); })};
}

size_t query_count() {
    return settings.scaled(300000);
}

static Workload workload(uint64_t seed, uint64_t bound, const Answerer &answerer) {
    Workload result{random_numbers(seed, query_count(), bound), Words(query_count())};
    answerer(result.arguments, result.expected);
    return result;
}

Workload Bitmap::gets() const {
    return workload(1, length(), structure().get);
}

Workload Bitmap::ranks() const {
    return workload(2, length(), structure().rank);
}

Workload Bitmap::selects() const {
    return workload(3, ones(), structure().select);
}
