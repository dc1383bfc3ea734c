dabdb_test(tuning)
target_sources(test_tuning PRIVATE ../block/fixture.c ../fid/expect.c ../fid/runs.c
               ../vector/subject.c)
