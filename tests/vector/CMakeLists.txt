dabdb_test(vector BOTH_BACKENDS)
target_sources(test_vector PRIVATE ../block/fixture.c ../fid/expect.c ../fid/runs.c)
dabdb_test_tuned(vector bound/* damage/queries_name_the_block*)
