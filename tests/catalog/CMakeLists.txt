dabdb_test(catalog BOTH_BACKENDS)
