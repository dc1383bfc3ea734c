dabdb_test(block)
