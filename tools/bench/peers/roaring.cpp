#include "peers/roaring.h"

#include "peers/peers.h"

#include <lmdb.h>
#include <roaring/roaring.h>

namespace {

using Narrow = std::vector<uint32_t>;

struct Freer {
    void operator()(roaring_bitmap_t *bitmap) const {
        roaring_bitmap_free(bitmap);
    }
};

using Owned = std::unique_ptr<roaring_bitmap_t, Freer>;

Owned bitmap_of(const Words &members) {
    expect(members.empty() || members.back() <= UINT32_MAX, "the members fit 32 bits");
    const Narrow narrow(members.begin(), members.end());
    Owned bitmap(roaring_bitmap_of_ptr(narrow.size(), narrow.data()));
    roaring_bitmap_run_optimize(bitmap.get());
    roaring_bitmap_shrink_to_fit(bitmap.get());
    return bitmap;
}

} // namespace

uint64_t roaring_bytes(const Words &members) {
    return roaring_bitmap_portable_size_in_bytes(bitmap_of(members).get());
}

const char *const ROARING_SKIPPED =
    "Skipped: the rows against Roaring need CRoaring 4 or later, which this build lacks.";

#ifdef BENCH_TIMES_ROARING

static_assert(ROARING_VERSION_MAJOR >= 4, "an older release is no fair peer");

namespace {

/* The lists in both forms. */
struct Shelf {
    std::vector<Owned> live;
    std::vector<std::string> portable;
    Residence residence = Residence::LIVE;

    /* `owner` frees the bitmap if it was read for this query. */
    const roaring_bitmap_t *take(size_t number, Owned &owner) const {
        if (residence == Residence::LIVE)
            return live[number].get();
        const std::string &bytes = portable[number];
        owner.reset(residence == Residence::STORED
                        ? roaring_bitmap_portable_deserialize_safe(bytes.data(), bytes.size())
                        : roaring_bitmap_portable_deserialize_frozen(bytes.data()));
        return owner.get();
    }

    uint64_t count_pair(size_t first) const {
        Owned a, b;
        return roaring_bitmap_and_cardinality(take(first, a), take(first + 1, b));
    }

    uint64_t count_union() const {
        std::vector<Owned> owners(live.size());
        std::vector<const roaring_bitmap_t *> all(live.size());
        for (size_t i = 0; i < all.size(); i++)
            all[i] = take(i, owners[i]);
        const Owned result(roaring_bitmap_or_many(all.size(), all.data()));
        return roaring_bitmap_get_cardinality(result.get());
    }

    /* The last two operators work in place and only count, which is the fastest way. */
    uint64_t count_nested(size_t first) const {
        Owned a, b, c, d, e;
        const Owned left(roaring_bitmap_or(take(first, a), take(first + 1, b)));
        const Owned right(roaring_bitmap_or(take(first + 2, c), take(first + 3, d)));
        roaring_bitmap_and_inplace(left.get(), right.get());
        return roaring_bitmap_andnot_cardinality(left.get(), take(first + 4, e));
    }

    uint64_t read(size_t number, uint32_t *ids) const {
        Owned owner;
        const roaring_bitmap_t *const bitmap = take(number, owner);
        roaring_bitmap_to_uint32_array(bitmap, ids);
        return roaring_bitmap_get_cardinality(bitmap);
    }
};

/* Replaces the value in a transaction of its own, with what `change` makes of the old one. */
void rewrite(MDB_env *env, const std::function<Owned(const MDB_val &)> &change) {
    MDB_txn *txn;
    MDB_dbi table = 0;
    char name = 'v';
    MDB_val key{1, &name}, value{};
    expect(!mdb_txn_begin(env, nullptr, 0, &txn) && !mdb_dbi_open(txn, nullptr, 0, &table),
           "LMDB begins");
    mdb_get(txn, table, &key, &value);
    const Owned bitmap = change(value);
    value.mv_size = roaring_bitmap_portable_size_in_bytes(bitmap.get());
    expect(!mdb_put(txn, table, &key, &value, MDB_RESERVE), "LMDB takes the bitmap");
    roaring_bitmap_portable_serialize(bitmap.get(), static_cast<char *>(value.mv_data));
    expect(!mdb_txn_commit(txn), "LMDB commits");
}

} // namespace

std::string timed_roaring_version() {
    return text("%d.%d.%d", ROARING_VERSION_MAJOR, ROARING_VERSION_MINOR, ROARING_VERSION_REVISION);
}

RoaringQueries roaring_queries(const std::vector<Words> &lists, Residence residence) {
    const auto shelf = std::make_shared<Shelf>();
    shelf->residence = residence;
    for (const Words &list : lists) {
        const roaring_bitmap_t *const bitmap = shelf->live.emplace_back(bitmap_of(list)).get();
        shelf->portable.emplace_back(roaring_bitmap_portable_size_in_bytes(bitmap), '\0');
        roaring_bitmap_portable_serialize(bitmap, shelf->portable.back().data());
    }
    return {[shelf](size_t first) { return shelf->count_pair(first); },
            [shelf](size_t) { return shelf->count_union(); },
            [shelf](size_t first) { return shelf->count_nested(first); },
            [shelf](size_t number, uint32_t *ids) { return shelf->read(number, ids); }};
}

double add_to_roaring_in_lmdb(const Words &members, const Words &ids, uint64_t expected_count) {
    const ScratchFile file;
    MDB_env *env;
    expect(!mdb_env_create(&env), "LMDB starts");
    const std::shared_ptr<MDB_env> closer(env, mdb_env_close);
    expect(!mdb_env_set_mapsize(env, size_t{1} << 30) &&
               !mdb_env_open(env, file.path.c_str(), MDB_NOSUBDIR, 0600),
           "LMDB opens");
    /* Several times, so that the timed commit reuses pages and does not grow the file. */
    for (int commit = 0; commit < 4; commit++)
        rewrite(env, [&](const MDB_val &) { return bitmap_of(members); });
    const Narrow narrow(ids.begin(), ids.end());
    uint64_t count = 0;
    const double taken = seconds([&] {
        rewrite(env, [&](const MDB_val &old) {
            Owned bitmap(roaring_bitmap_portable_deserialize_safe(
                static_cast<const char *>(old.mv_data), old.mv_size));
            roaring_bitmap_add_many(bitmap.get(), narrow.size(), narrow.data());
            count = roaring_bitmap_get_cardinality(bitmap.get());
            return bitmap;
        });
    });
    expect(count == expected_count, "Roaring has the added ids");
    return taken;
}

#else

std::string timed_roaring_version() {
    return "";
}

RoaringQueries roaring_queries(const std::vector<Words> &, Residence) {
    throw std::logic_error(ROARING_SKIPPED);
}

double add_to_roaring_in_lmdb(const Words &, const Words &, uint64_t) {
    throw std::logic_error(ROARING_SKIPPED);
}

#endif
