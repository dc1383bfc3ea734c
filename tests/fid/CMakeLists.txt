dabdb_test(fid BOTH_BACKENDS)
dabdb_test_tuned(fid)
