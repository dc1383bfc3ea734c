dabdb_test(pages)
