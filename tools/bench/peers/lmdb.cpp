#include "peers/peers.h"

#include <lmdb.h>

#include <algorithm>
#include <array>

namespace {

/* A value of this size fills one overflow page. */
constexpr size_t VALUE_WORDS = 4080 / 8, VALUE_BITS = 64 * VALUE_WORDS;

using Value = std::array<uint64_t, VALUE_WORDS>;

void must_lmdb(int code) {
    if (code)
        throw std::runtime_error(std::string("LMDB: ") + mdb_strerror(code));
}

struct Table {
    explicit Table(MDB_txn *of) : txn(of) {
        must_lmdb(mdb_dbi_open(txn, nullptr, MDB_INTEGERKEY, &dbi));
    }

    const uint64_t *get(size_t number) const {
        MDB_val key{sizeof number, &number}, value{};
        must_lmdb(mdb_get(txn, dbi, &key, &value));
        return static_cast<const uint64_t *>(value.mv_data);
    }

    void put(size_t number, Value &words, unsigned flags) const {
        MDB_val key{sizeof number, &number}, value{sizeof words, words.data()};
        must_lmdb(mdb_put(txn, dbi, &key, &value, flags));
    }

    MDB_txn *txn;
    MDB_dbi dbi = 0;
};

} // namespace

LmdbBitmap::LmdbBitmap(const Bitmap &bits) {
    MDB_env *env;
    must_lmdb(mdb_env_create(&env));
    env_.reset(env, mdb_env_close);
    must_lmdb(mdb_env_set_mapsize(env, bits.length() / 2 + (64 << 20)));
    must_lmdb(mdb_env_open(env, file_.path.c_str(), MDB_NOSUBDIR | MDB_NOTLS, 0600));
    write([&](MDB_txn *txn) {
        const Table table(txn);
        const Words &words = bits.words();
        for (size_t at = 0; at < words.size(); at += VALUE_WORDS) {
            Value value{};
            std::copy_n(&words[at], std::min(VALUE_WORDS, words.size() - at), value.begin());
            table.put(at / VALUE_WORDS, value, MDB_APPEND);
        }
    });
}

void LmdbBitmap::write(const std::function<void(MDB_txn *)> &work) const {
    MDB_txn *txn;
    must_lmdb(mdb_txn_begin(env_.get(), nullptr, 0, &txn));
    work(txn);
    must_lmdb(mdb_txn_commit(txn));
}

void LmdbBitmap::flip(const Words &positions) const {
    write([&](MDB_txn *txn) {
        const Table table(txn);
        for (const uint64_t position : positions) {
            Value value;
            std::copy_n(table.get(position / VALUE_BITS), VALUE_WORDS, value.begin());
            value[position % VALUE_BITS / 64] ^= UINT64_C(1) << position % 64;
            table.put(position / VALUE_BITS, value, 0);
        }
    });
}

Command LmdbBitmap::probe(uint64_t position, bool expected) const {
    return {LMDB_PROBE, file_.path, std::to_string(position / VALUE_BITS),
            std::to_string(position % VALUE_BITS), expected ? "1" : "0"};
}

Structure LmdbBitmap::structure(const std::shared_ptr<LmdbBitmap> &bitmap) {
    MDB_txn *txn;
    must_lmdb(mdb_txn_begin(bitmap->env_.get(), nullptr, MDB_RDONLY, &txn));
    const std::shared_ptr<MDB_txn> reader(txn, [bitmap](MDB_txn *ended) { mdb_txn_abort(ended); });
    const Table table(txn);
    const auto get = [reader, table](uint64_t position) {
        return table.get(position / VALUE_BITS)[position % VALUE_BITS / 64] >> position % 64 & 1;
    };
    const auto rank = [reader, table](uint64_t position) {
        uint64_t ones = rank_by_scan(table.get(position / VALUE_BITS), position % VALUE_BITS);
        for (size_t number = 0; number < position / VALUE_BITS; number++)
            ones += rank_by_scan(table.get(number), VALUE_BITS);
        return ones;
    };
    const auto select = [reader, table](uint64_t k) {
        for (size_t number = 0;; number++) {
            const uint64_t *const words = table.get(number);
            const uint64_t ones = rank_by_scan(words, VALUE_BITS);
            if (k < ones)
                return number * VALUE_BITS + select_by_scan(words, k);
            k -= ones;
        }
    };
    return {"bitmap in LMDB", bitmap->file_.bytes(), one_by_one(get),
            one_by_one(rank), one_by_one(select),    true};
}
