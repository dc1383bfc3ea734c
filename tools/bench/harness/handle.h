/* A further handle on a store, with a cache of its own, and queries through it. */
#ifndef BENCH_HANDLE_H
#define BENCH_HANDLE_H

#include "harness/store.h"

class Handle {
  public:
    Handle(const Store &store, uint32_t cache_mib) {
        dab_options options = DAB_OPTIONS_INIT;
        options.cache_mib = cache_mib;
        dab_store *opened;
        must(dab_open(store.file.path.c_str(), &options, &opened));
        store_.reset(opened, dab_close);
    }

    std::shared_ptr<dab_txn> read() const {
        dab_txn *txn;
        must(dab_begin(store_.get(), DAB_READ, &txn));
        return {txn, [kept = store_](dab_txn *ended) { dab_abort(ended); }};
    }

    uint64_t cache_bytes() const {
        dab_cache_info info{};
        info.size = sizeof info;
        must(dab_cache_stat(store_.get(), &info));
        return info.bytes;
    }

  private:
    std::shared_ptr<dab_store> store_;
};

/* Both parse the expression and look up its names. */

inline uint64_t count_matches(dab_txn *txn, const std::string &expression) {
    dab_query *query;
    uint64_t ones = 0;
    must(dab_query_open(txn, expression.c_str(), nullptr, &query));
    const dab_status status = dab_query_count(query, &ones);
    dab_query_close(query);
    must(status);
    return ones;
}

inline uint64_t read_matches(dab_txn *txn, const std::string &expression, Words &ids) {
    dab_query *query;
    size_t count = 0;
    must(dab_query_open(txn, expression.c_str(), nullptr, &query));
    const dab_status status = dab_query_read(query, ids.data(), ids.size(), &count);
    dab_query_close(query);
    must(status);
    return count;
}

#endif
