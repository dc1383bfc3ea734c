#include "harness/store.h"

#include <algorithm>
#include <filesystem>

static std::string new_folder() {
    std::string name = settings.scratch + "/dabdb-bench-XXXXXX";
    expect(mkdtemp(name.data()), "a folder can be made in " + settings.scratch);
    return name;
}

ScratchFile::ScratchFile() : folder(new_folder()), path(folder + "/data") {
}

ScratchFile::~ScratchFile() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
}

uint64_t ScratchFile::bytes() const {
    return std::filesystem::file_size(path);
}

Store::Store(const dab_options &options) {
    dab_options uncached = options;
    uncached.cache_mib = DAB_NO_CACHE;
    must(dab_open(file.path.c_str(), &uncached, &handle));
}

Store::Store(const Bitmap &bits, const dab_options &options) : Store(options) {
    write([&](dab_txn *txn) {
        dab_fid *fid;
        must(dab_fid_create(txn, "v", 0, &fid));
        must(dab_fid_append_words(fid, bits.words().data(), bits.length()));
    });
}

Store::~Store() {
    dab_close(handle);
}

void Store::write(const std::function<void(dab_txn *)> &work) const {
    dab_txn *txn;
    must(dab_begin(handle, DAB_WRITE, &txn));
    work(txn); /* after an exception, closing the store aborts it */
    must(dab_commit(txn));
}

void Store::update(const std::function<void(dab_fid *)> &work) const {
    write([&](dab_txn *txn) { work(open_fid(txn)); });
}

std::shared_ptr<dab_txn> Store::begin(dab_txn_mode mode) const {
    dab_txn *txn;
    must(dab_begin(handle, mode, &txn));
    return {txn, dab_abort};
}

std::shared_ptr<dab_txn> Store::read(const std::shared_ptr<Store> &store, dab_txn_mode mode) {
    dab_txn *txn;
    must(dab_begin(store->handle, mode, &txn));
    return {txn, [store](dab_txn *ended) { dab_abort(ended); }};
}

uint64_t Store::live_bytes() const {
    dab_store_info info{};
    info.size = sizeof info;
    must(dab_store_stat(begin(DAB_READ).get(), &info));
    return info.live_bytes;
}

uint64_t Store::stored_bytes() const {
    dab_object_info info{};
    info.size = sizeof info;
    must(dab_object_stat(begin(DAB_READ).get(), "v", &info));
    return info.stored_bytes;
}

void Store::expect_content(const Words &words, uint64_t length) const {
    const auto txn = begin(DAB_READ);
    dab_fid *const fid = open_fid(txn.get());
    uint64_t stored_length;
    must(dab_fid_length(fid, &stored_length));
    Words stored((stored_length + 63) / 64);
    must(dab_fid_read_words(fid, 0, stored_length, stored.data()));
    expect(stored_length == length && stored == words, "the store holds the right bits");
}

dab_fid *open_fid(dab_txn *txn, const std::string &name) {
    dab_fid *fid;
    must(dab_fid_open(txn, name.c_str(), &fid));
    return fid;
}

Structure single_queries(const std::shared_ptr<Store> &store, dab_txn_mode mode) {
    const auto txn = Store::read(store, mode);
    dab_fid *const fid = open_fid(txn.get());
    const auto get = [txn, fid](uint64_t position) {
        bool bit;
        must(dab_fid_get(fid, position, &bit));
        return bit;
    };
    const auto rank = [txn, fid](uint64_t position) {
        uint64_t count;
        must(dab_fid_rank(fid, true, position, &count));
        return count;
    };
    const auto select = [txn, fid](uint64_t k) {
        uint64_t position;
        must(dab_fid_select(fid, true, k, &position));
        return position;
    };
    return {"dabdb", store->file.bytes(), one_by_one(get), one_by_one(rank), one_by_one(select)};
}

Structure batched_queries(const std::shared_ptr<Store> &store) {
    const auto txn = Store::read(store);
    dab_fid *const fid = open_fid(txn.get());
    const auto get = [txn, fid](const Words &positions, Words &answers) {
        const auto bits = std::make_unique<bool[]>(positions.size());
        must(dab_fid_get_many(fid, positions.data(), positions.size(), bits.get()));
        std::copy_n(bits.get(), positions.size(), answers.begin());
    };
    const auto rank = [txn, fid](const Words &positions, Words &answers) {
        must(dab_fid_rank_many(fid, true, positions.data(), positions.size(), answers.data()));
    };
    const auto select = [txn, fid](const Words &ks, Words &answers) {
        must(dab_fid_select_many(fid, true, ks.data(), ks.size(), answers.data()));
    };
    return {"dabdb, batched", store->file.bytes(), get, rank, select};
}

double flip_at_random(const Store &store, Bitmap &bits, uint64_t seed, size_t count) {
    const Words positions = random_numbers(seed, count, bits.length());
    std::vector<uint8_t> values(count);
    for (size_t i = 0; i < count; i++)
        values[i] = bits.flip(positions[i]);
    return seconds([&] {
        store.update([&](dab_fid *fid) {
            for (size_t i = 0; i < count; i++)
                must(dab_fid_set(fid, positions[i], values[i]));
        });
    });
}
