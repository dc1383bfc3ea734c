dabdb_test(power)
target_link_libraries(test_power PRIVATE test_workload)

add_custom_target(soak USES_TERMINAL
    COMMAND ${CMAKE_COMMAND} -E env DABDB_SOAK_ROUNDS=100 $<TARGET_FILE:test_power> --jobs 1)
add_dependencies(soak test_power)
