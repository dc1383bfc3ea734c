dabdb_test(sequence BOTH_BACKENDS)
dabdb_test_tuned(sequence)
