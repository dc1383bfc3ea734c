dabdb_test(fid BOTH_BACKENDS)
