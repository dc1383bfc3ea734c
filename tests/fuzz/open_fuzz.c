/* Opens any file, and looks at its catalog. */
#include "fuzz/store_input.h"

static bool look_up(void *txn, const char *name, dab_kind kind) {
    return dab_kind_of(txn, name, &kind) == DAB_OK;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    dab_options options = DAB_OPTIONS_INIT;
    options.mode = DAB_OPEN_READ_ONLY;
    dab_store *store;
    if (dab_open(store_input_write(data, size), &options, &store) != DAB_OK)
        return 0;
    dab_txn *txn;
    if (dab_begin(store, DAB_READ, &txn) == DAB_OK) {
        dab_store_info info = {.size = sizeof info};
        (void)dab_store_stat(txn, &info);
        (void)dab_list(txn, NULL, look_up, txn);
        (void)dab_list(txn, "d", look_up, txn);
    }
    dab_close(store);
    return 0;
}
