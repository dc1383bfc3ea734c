/* Seeded random bits, and the uncompressed bitmap with a Fenwick tree. That bitmap is the stated
 * baseline, and gives the answers that all others are checked against. */
#ifndef BENCH_BITMAP_H
#define BENCH_BITMAP_H

#include "harness/measure.h"

#include <memory>

/* Numbers below `bound`. */
Words random_numbers(uint64_t seed, size_t count, uint64_t bound);

/* Words [first, first + count) of the endless random vector of that density. */
Words random_words(double density, uint64_t first, size_t count);

/* log2 C(length, ones), in bytes. */
double entropy_bytes(uint64_t length, uint64_t ones);

class Fenwick {
  public:
    explicit Fenwick(Words counts = {});

    void add(size_t index, int64_t change) {
        for (; index < sums_.size(); index |= index + 1)
            sums_[index] += uint64_t(change);
    }

    uint64_t sum_before(size_t index) const {
        uint64_t sum = 0;
        for (; index; index &= index - 1)
            sum += sums_[index - 1];
        return sum;
    }

    /* The index whose count covers unit k; k becomes the offset into it. */
    size_t find(uint64_t &k) const;

    uint64_t bytes() const {
        return 8 * sums_.size();
    }

  private:
    Words sums_;
};

class Bitmap {
  public:
    /* The length is a multiple of 512. */
    Bitmap(uint64_t length, double density);

    const Words &words() const {
        return words_;
    }
    uint64_t length() const {
        return 64 * words_.size();
    }
    uint64_t ones() const {
        return counts_.sum_before(words_.size() / LINE_WORDS);
    }
    double entropy() const {
        return entropy_bytes(length(), ones());
    }
    bool get(uint64_t position) const {
        return words_[position / 64] >> position % 64 & 1;
    }

    uint64_t rank(uint64_t position) const;
    uint64_t select(uint64_t k) const;

    /* Returns the new bit. */
    bool flip(uint64_t position);

    /* The positions of the first ones. */
    Words members(size_t most = SIZE_MAX) const;

    /* It must not outlive the bitmap. */
    Structure structure() const;

    /* Uniformly random queries, the same at each call. */
    Workload gets() const;
    Workload ranks() const;
    Workload selects() const;

  private:
    static constexpr size_t LINE_WORDS = 8;

    Words words_;
    Fenwick counts_;
};

/* The position of the one that has k others before it in an array of words. */
uint64_t select_by_scan(const uint64_t *words, uint64_t k);

/* The ones before `position` in an array of words. */
uint64_t rank_by_scan(const uint64_t *words, uint64_t position);

/* How many queries a timed stretch has. */
size_t query_count();

#endif
