dabdb_test(concurrency BOTH_BACKENDS)
add_dependencies(test_concurrency dabdb dabdb-verify)
