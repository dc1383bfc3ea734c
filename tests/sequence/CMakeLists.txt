dabdb_test(sequence BOTH_BACKENDS)
