dabdb_test(adapters)
