dabdb_test(sets)
