add_library(test_workload STATIC workload.c plan.c)
target_link_libraries(test_workload PUBLIC test_support)

add_subdirectory(power)
add_subdirectory(faults)
