dabdb_test(cli BOTH_BACKENDS)
add_dependencies(test_cli dabdb dabdb-verify dabdb_manual)
