dabdb_test(combine BOTH_BACKENDS)
