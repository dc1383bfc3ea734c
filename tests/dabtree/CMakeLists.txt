dabdb_test(dabtree BOTH_BACKENDS)
add_dependencies(test_dabtree dabdb dabdb-verify)

# These two suites use no store.
set_property(TEST dabtree_lmdb APPEND PROPERTY ENVIRONMENT
             "CRITERION_TEST_PATTERN=!(image|decoders)/*")
