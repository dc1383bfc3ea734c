add_library(test_workload STATIC workload.c plan.c medium.c)
target_link_libraries(test_workload PUBLIC test_support)

add_subdirectory(power)
add_subdirectory(lmdb)
add_subdirectory(faults)
add_subdirectory(libc)

set(soak ${CMAKE_COMMAND} -E env DABDB_SOAK_ROUNDS=100 ASAN_OPTIONS=abort_on_error=1)
add_custom_target(soak USES_TERMINAL
    COMMAND ${soak} $<TARGET_FILE:test_faults> --jobs 1
    COMMAND ${soak} DABDB_TEST_BACKEND=lmdb $<TARGET_FILE:test_faults> --jobs 1
    COMMAND ${soak} $<TARGET_FILE:test_power> --jobs 1
    COMMAND ${soak} $<TARGET_FILE:test_lmdb_power> --jobs 1)
add_dependencies(soak test_faults test_power test_lmdb_power)
