dabdb_test(store BOTH_BACKENDS)
