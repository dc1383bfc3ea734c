dabdb_test(golden BOTH_BACKENDS)
target_compile_definitions(test_golden PRIVATE GOLDEN_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
add_dependencies(test_golden dabdb dabdb-verify)
add_test(NAME golden_frozen COMMAND sha256sum --check --strict frozen.sha256
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

# `cmake --build build --target golden-stores` writes the stores of the present format version.
add_executable(write_golden writer/main.c content.c)
target_include_directories(write_golden PRIVATE . ..)
target_link_libraries(write_golden PRIVATE dabdb_internal)
dabdb_strict_warnings(write_golden)
add_custom_target(golden-stores COMMAND write_golden WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
