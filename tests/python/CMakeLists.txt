if(NOT TARGET dabdb_python)
    return()
endif()

set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python
                PYTHONPYCACHEPREFIX=${CMAKE_CURRENT_BINARY_DIR}/cache)
if(DABDB_SANITIZE MATCHES "address")
    # The interpreter is not sanitized, and frees little at its exit.
    execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
                    OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE)
    list(APPEND environment LD_PRELOAD=${runtime} PYTHONMALLOC=malloc
                            ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1)
elseif(DABDB_SANITIZE)
    return()
endif()
add_test(NAME python COMMAND ${DABDB_PYTHON} -m pytest -q -rs --capture=sys
                             ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)

# Each compiles the library anew, so they run only with `ctest -C install`.
foreach(case git sdist_and_wheel)
    add_test(NAME python_install_${case} CONFIGURATIONS install
             COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/install.sh ${case} ${PROJECT_SOURCE_DIR}
                     ${DABDB_PYTHON} ${PROJECT_VERSION})
    set_tests_properties(python_install_${case} PROPERTIES TIMEOUT 600)
endforeach()
