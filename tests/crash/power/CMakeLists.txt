dabdb_test(power)
target_link_libraries(test_power PRIVATE test_workload)
