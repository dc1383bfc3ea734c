dabdb_test(lmdb)
