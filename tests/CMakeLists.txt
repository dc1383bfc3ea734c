# Tables of cases leave out the fields that they do not need.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers
                    $<$<BOOL:${DABDB_WERROR}>:-Werror>)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC dabdb_internal dabdb_static_sanitizers
                      PkgConfig::CRITERION)
set_source_files_properties(support/shell.c PROPERTIES COMPILE_DEFINITIONS
    "TEST_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\";TEST_BUILD_DIR=\"${PROJECT_BINARY_DIR}\"")

# Makes the Criterion program test_<name> of the C files in the current folder. With
# BOTH_BACKENDS it runs a second time, with its stores on LMDB.
function(dabdb_test name)
    cmake_parse_arguments(PARSE_ARGV 1 arg BOTH_BACKENDS "" "")
    file(GLOB sources CONFIGURE_DEPENDS *.c)
    add_executable(test_${name} ${sources})
    target_link_libraries(test_${name} PRIVATE test_support)
    # Criterion lets a leak pass unless ASan aborts on it.
    set(environment ASAN_OPTIONS=abort_on_error=1)
    add_test(NAME ${name} COMMAND test_${name} --jobs 1)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
    if(arg_BOTH_BACKENDS)
        add_test(NAME ${name}_lmdb COMMAND test_${name} --jobs 1)
        set_tests_properties(${name}_lmdb PROPERTIES
                             ENVIRONMENT "${environment};DABDB_TEST_BACKEND=lmdb" TIMEOUT 600)
    endif()
endfunction()

# Runs the program once more, with what its fixtures make tuned for speed. It leaves out the tests
# that match the further arguments, which pin the default tuning's layout or use no tuned vector.
function(dabdb_test_tuned name)
    string(JOIN | left_out none ${ARGN})
    add_test(NAME ${name}_tuned COMMAND test_${name} --jobs 1 --filter "!(${left_out})")
    set_tests_properties(${name}_tuned PROPERTIES TIMEOUT 600
                         ENVIRONMENT "ASAN_OPTIONS=abort_on_error=1;DABDB_TEST_TUNING=speed")
endfunction()

file(GLOB areas CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(area IN LISTS areas)
    cmake_path(GET area PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
