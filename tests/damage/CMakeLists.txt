dabdb_test(damage BOTH_BACKENDS)
dabdb_test_tuned(damage)
