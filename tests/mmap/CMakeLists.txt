dabdb_test(mmap)
