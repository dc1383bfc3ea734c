if(TARGET dabdb-bench)
    add_test(NAME benchmark COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check.sh $<TARGET_FILE:dabdb-bench>
                                    ${PROJECT_SOURCE_DIR}/docs/benchmarks.md
                                    ${PROJECT_SOURCE_DIR}/README.md)
    set_tests_properties(benchmark PROPERTIES TIMEOUT 600)
endif()
