dabdb_test(chunks BOTH_BACKENDS)
