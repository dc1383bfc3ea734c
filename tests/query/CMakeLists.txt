dabdb_test(query BOTH_BACKENDS)
