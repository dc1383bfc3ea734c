/* Small blobs under names, against the same pairs in LMDB. Neither waits for the disk, and both
 * copy each value out. */
#include "sections/sections.h"

#include <lmdb.h>
#include <malloc.h>

#include <algorithm>
#include <cstring>
#include <random>

namespace {

constexpr size_t KEY_BYTES = 16, VALUE_WORDS = 5;

struct Pair {
    char key[KEY_BYTES + 1];
    uint64_t value[VALUE_WORDS];
};

using Pairs = std::vector<Pair>;

/* In the order of their keys, which are "key:" and 12 random digits. The values are random. */
Pairs make_pairs(size_t count) {
    Words numbers = random_numbers(1, count, 1000000000000 - count);
    std::sort(numbers.begin(), numbers.end());
    std::mt19937_64 random(2);
    Pairs pairs(count);
    for (size_t i = 0; i < count; i++) {
        text("key:%012llu", static_cast<unsigned long long>(numbers[i]) + i)
            .copy(pairs[i].key, KEY_BYTES);
        std::generate_n(pairs[i].value, VALUE_WORDS, std::ref(random));
    }
    return pairs;
}

Pairs shuffled(Pairs pairs, uint64_t seed) {
    std::shuffle(pairs.begin(), pairs.end(), std::mt19937_64(seed));
    return pairs;
}

/* Depends on every value that was read, on the end of its key, and on their order. */
struct Digest {
    void add(const char *key, const uint64_t *value) {
        uint64_t word = uint8_t(key[KEY_BYTES - 1]);
        for (size_t i = 0; i < VALUE_WORDS; i++)
            word += value[i];
        sum = 3 * sum + word;
    }

    uint64_t sum = 0;
};

/* Gives seconds a pair, for a reader that must come upon these pairs in turn. */
Trial reading(const Pairs &pairs, const std::function<Digest()> &read) {
    Digest expected;
    for (const Pair &pair : pairs)
        expected.add(pair.key, pair.value);
    return [read, expected, count = pairs.size()] {
        Digest digest;
        const double taken = seconds([&] { digest = read(); });
        expect(digest.sum == expected.sum, "the right values are read");
        return taken / double(count);
    };
}

class Ours {
  public:
    Ours() : store_(std::make_shared<Store>(options())) {
    }

    void put(const Pairs &pairs, bool /* ascending */) const {
        store_->write([&](dab_txn *txn) {
            for (const Pair &pair : pairs)
                must(dab_blob_put(txn, pair.key, pair.value, sizeof pair.value));
        });
    }

    /* `now_and_then` runs inside the transaction, and last of all. */
    Digest get(
        const Pairs &pairs, const std::function<void()> &now_and_then = [] {}) const {
        const auto txn = Store::read(store_);
        Digest digest;
        for (size_t i = 0; i < pairs.size(); i++) {
            uint64_t value[VALUE_WORDS], size;
            must(dab_blob_get(txn.get(), pairs[i].key, value, sizeof value, &size));
            digest.add(pairs[i].key, value);
            if ((pairs.size() - i) % 4096 == 1)
                now_and_then();
        }
        return digest;
    }

    Digest scan(bool backward) const {
        const auto txn = Store::read(store_);
        dab_name_cursor *cursor;
        must(dab_name_cursor_open(txn.get(), nullptr, &cursor));
        const auto step = backward ? dab_name_cursor_prev : dab_name_cursor_next;
        Digest digest;
        for (const char *name; step(cursor, &name, nullptr) == DAB_OK;) {
            uint64_t value[VALUE_WORDS], size;
            must(dab_name_cursor_blob(cursor, value, sizeof value, &size));
            digest.add(name, value);
        }
        dab_name_cursor_close(cursor);
        return digest;
    }

    void close() const {
        dab_close(store_->handle);
        store_->handle = nullptr;
    }

    void open() const {
        must(dab_open(store_->file.path.c_str(), nullptr, &store_->handle));
    }

    uint64_t file_bytes() const {
        return store_->file.bytes();
    }

  private:
    static dab_options options() {
        dab_options options = DAB_OPTIONS_INIT;
        options.durability = DAB_NO_SYNC;
        return options;
    }

    std::shared_ptr<Store> store_;
};

class Theirs {
  public:
    Theirs() {
        MDB_env *env;
        check(mdb_env_create(&env));
        env_.reset(env, mdb_env_close);
        check(mdb_env_set_mapsize(env, size_t(1) << 28));
        check(mdb_env_open(env, file_.path.c_str(), MDB_NOSUBDIR | MDB_NOSYNC, 0600));
    }

    void put(const Pairs &pairs, bool ascending) const {
        MDB_dbi table;
        MDB_txn *const txn = begin(0, table);
        for (Pair pair : pairs) {
            MDB_val key{KEY_BYTES, pair.key}, value{sizeof pair.value, pair.value};
            check(mdb_put(txn, table, &key, &value, ascending ? MDB_APPEND : 0));
        }
        check(mdb_txn_commit(txn));
    }

    Digest get(const Pairs &pairs) const {
        MDB_dbi table;
        MDB_txn *const txn = begin(MDB_RDONLY, table);
        Digest digest;
        for (const Pair &pair : pairs) {
            MDB_val key{KEY_BYTES, const_cast<char *>(pair.key)}, value{};
            check(mdb_get(txn, table, &key, &value));
            add(digest, key, value);
        }
        mdb_txn_abort(txn);
        return digest;
    }

    Digest scan(bool backward) const {
        MDB_dbi table;
        MDB_cursor *cursor;
        MDB_txn *const txn = begin(MDB_RDONLY, table);
        check(mdb_cursor_open(txn, table, &cursor));
        const MDB_cursor_op step = backward ? MDB_PREV : MDB_NEXT;
        Digest digest;
        for (MDB_val key, value; !mdb_cursor_get(cursor, &key, &value, step);)
            add(digest, key, value);
        mdb_cursor_close(cursor);
        mdb_txn_abort(txn);
        return digest;
    }

    uint64_t file_bytes() const {
        return file_.bytes();
    }

  private:
    static void check(int code) {
        if (code)
            throw std::runtime_error(std::string("LMDB: ") + mdb_strerror(code));
    }

    static void add(Digest &digest, const MDB_val &key, const MDB_val &value) {
        uint64_t words[VALUE_WORDS];
        memcpy(words, value.mv_data, sizeof words);
        digest.add(static_cast<const char *>(key.mv_data), words);
    }

    MDB_txn *begin(unsigned flags, MDB_dbi &table) const {
        MDB_txn *txn;
        check(mdb_txn_begin(env_.get(), nullptr, flags, &txn));
        check(mdb_dbi_open(txn, nullptr, 0, &table));
        return txn;
    }

    ScratchFile file_;
    std::shared_ptr<MDB_env> env_;
};

/* Gives seconds a pair, to fill a new store in one transaction. The last one is kept. */
template <class Kind>
Trial filling(std::unique_ptr<Kind> &store, const Pairs &pairs, bool ascending) {
    return [&store, &pairs, ascending] {
        store.reset();
        store = std::make_unique<Kind>();
        return seconds([&] { store->put(pairs, ascending); }) / double(pairs.size());
    };
}

void compare_times(Report &report, const std::string &measure, const Trial &ours,
                   const Trial &theirs, const Target &target) {
    const std::vector<double> times = medians({ours, theirs});
    report.compare(measure, Unit::SECONDS, times[0], "LMDB", times[1], target);
}

/* Each order has stores of its own, which were filled in that order. */
void compare_in_order(Report &report, const Pairs &sorted, bool ascending) {
    const std::string order = ascending ? "ascending keys" : "random keys";
    const Pairs written = ascending ? sorted : shuffled(sorted, 3);
    const Pairs wanted = ascending ? sorted : shuffled(sorted, 4);
    std::unique_ptr<Ours> ours;
    std::unique_ptr<Theirs> theirs;
    compare_times(report, "Blob put, " + order, filling(ours, written, ascending),
                  filling(theirs, written, ascending), at_most(4));
    report.compare("File after " + order, Unit::BYTES, double(ours->file_bytes()), "LMDB",
                   double(theirs->file_bytes()), at_most(1));
    compare_times(report, "Blob get, " + order, reading(wanted, [&] { return ours->get(wanted); }),
                  reading(wanted, [&] { return theirs->get(wanted); }), at_most(2));
    for (const bool backward : {false, true}) {
        const Pairs met = backward ? Pairs(sorted.rbegin(), sorted.rend()) : sorted;
        compare_times(report, (backward ? "Reverse" : "Ordered") + (" scan after " + order),
                      reading(met, [&] { return ours->scan(backward); }),
                      reading(met, [&] { return theirs->scan(backward); }), at_most(5));
    }
}

double heap_bytes() {
    const struct mallinfo2 heap = mallinfo2();
    return double(heap.uordblks + heap.hblkhd);
}

void compare_heap(Report &report) {
    const Pairs pairs = make_pairs(settings.scaled(1000000));
    const Ours store;
    store.put(pairs, true);
    store.close();
    const Pairs wanted = shuffled(pairs, 5);
    const double before = heap_bytes();
    double peak = before;
    store.open();
    reading(wanted,
            [&] { return store.get(wanted, [&] { peak = std::max(peak, heap_bytes()); }); })();
    report.compare("Heap to read " + grouped(pairs.size()) + " blobs in one transaction",
                   Unit::BYTES, peak - before, "16 MB", 16e6, at_most(1));
}

} // namespace

void key_value_section(Report &report) {
    const Pairs sorted = make_pairs(settings.scaled(200000));
    compare_in_order(report, sorted, false);
    compare_in_order(report, sorted, true);
    compare_heap(report);
}
