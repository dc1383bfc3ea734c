dabdb_test(damage BOTH_BACKENDS)
