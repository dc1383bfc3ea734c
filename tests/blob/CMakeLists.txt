dabdb_test(blob BOTH_BACKENDS)
