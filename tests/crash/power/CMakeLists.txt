dabdb_test(power)
target_link_libraries(test_power PRIVATE test_workload)
dabdb_test_tuned(power power/taking_out* power/offloading* power/unsynced* power/the_* power/a_second*)
