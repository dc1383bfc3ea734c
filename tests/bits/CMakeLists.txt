dabdb_test(bits)
