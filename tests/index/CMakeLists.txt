dabdb_test(index BOTH_BACKENDS)
