dabdb_test(sets)
target_sources(test_sets PRIVATE ../block/fixture.c)
