/* dabdb through its public API, with failures as exceptions and files that remove themselves. */
#ifndef BENCH_STORE_H
#define BENCH_STORE_H

#include "harness/bitmap.h"

#include <dabdb.h>

#include <stdexcept>

inline void must(dab_status status) {
    if (status != DAB_OK)
        throw std::runtime_error(std::string("dabdb: ") + dab_last_error());
}

/* A path in a new folder, which goes with all that is in it. */
class ScratchFile {
  public:
    ScratchFile();
    ~ScratchFile();
    ScratchFile(const ScratchFile &) = delete;
    ScratchFile &operator=(const ScratchFile &) = delete;

    uint64_t bytes() const;

    const std::string folder;
    const std::string path;
};

/* Its cache is off, so that no cached figure passes for that of the compressed structure. */
class Store {
  public:
    explicit Store(const dab_options &options = DAB_OPTIONS_INIT);

    /* With the bits as its one FID, "v". */
    explicit Store(const Bitmap &bits, const dab_options &options = DAB_OPTIONS_INIT);

    ~Store();

    /* Runs one write transaction, and commits it. */
    void write(const std::function<void(dab_txn *)> &work) const;
    void update(const std::function<void(dab_fid *)> &work) const;

    /* Ends when its last user does, and keeps the store until then. */
    static std::shared_ptr<dab_txn> read(const std::shared_ptr<Store> &store,
                                         dab_txn_mode mode = DAB_READ);

    uint64_t live_bytes() const;
    uint64_t stored_bytes() const;

    /* Fails unless "v" is exactly these bits. */
    void expect_content(const Words &words, uint64_t length) const;

    const ScratchFile file;
    dab_store *handle = nullptr;

  private:
    std::shared_ptr<dab_txn> begin(dab_txn_mode mode) const;
};

dab_fid *open_fid(dab_txn *txn, const std::string &name = "v");

/* The FID "v" in a transaction of its own: with a call for each query, or one for them all. */
Structure single_queries(const std::shared_ptr<Store> &store, dab_txn_mode mode = DAB_READ);
Structure batched_queries(const std::shared_ptr<Store> &store);

/* Flips random bits of both in one transaction. Returns the store's seconds, commit included. */
double flip_at_random(const Store &store, Bitmap &bits, uint64_t seed, size_t count);

#endif
