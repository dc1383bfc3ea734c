dabdb_test(cache BOTH_BACKENDS)
