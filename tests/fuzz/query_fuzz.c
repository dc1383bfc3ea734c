/* Queries and changes any file. A store that verifies reports no damage, and verifies after. */
#include "fuzz/store_input.h"

/* Returns whether a call reported damage. */
static bool use(dab_store *store, uint64_t seed) {
    dab_txn *txn;
    dab_store_info info = {.size = sizeof info};
    if (dab_begin(store, DAB_READ, &txn) != DAB_OK || dab_store_stat(txn, &info) != DAB_OK)
        return true;
    bool damaged = store_exercise(txn, seed, false);
    dab_abort(txn);
    /* Writes go through LMDB's own code, which trusts its pages. */
    if (info.backend == DAB_BACKEND_LMDB)
        return damaged;
    if (dab_begin(store, DAB_WRITE, &txn) != DAB_OK)
        return true;
    damaged |= store_exercise(txn, ~seed, true);
    return dab_commit(txn) == DAB_DAMAGED || damaged;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *const path = store_input_write(data, size);
    const bool sound = dab_verify(path, NULL, NULL) == DAB_OK;
    uint64_t seed = 0;
    for (size_t i = 0; i < size; i += 61)
        seed += data[i];
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_EXISTING;
    options.durability = DAB_NO_SYNC;
    dab_store *store = NULL;
    const bool damaged = dab_open(path, &options, &store) != DAB_OK || use(store, seed);
    dab_close(store);
    if (sound)
        STORE_FUZZ_REQUIRE(!damaged && dab_verify(path, NULL, NULL) == DAB_OK);
    return 0;
}
