dabdb_test(pages BOTH_BACKENDS)
