dabdb_test(access BOTH_BACKENDS)
