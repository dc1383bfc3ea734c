dabdb_test(query BOTH_BACKENDS)
dabdb_test_tuned(query)
