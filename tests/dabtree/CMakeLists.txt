dabdb_test(dabtree BOTH_BACKENDS)
