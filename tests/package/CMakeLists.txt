# A sanitized library cannot be linked into an ordinary program.
if(DABDB_SANITIZE OR NOT DABDB_INSTALL)
    return()
endif()

foreach(case installed subproject deb without_test_packages)
    add_test(NAME package_${case} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/check.sh ${case}
                                          ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
    set_tests_properties(package_${case} PROPERTIES TIMEOUT 600 LABELS package)
endforeach()
# Both write the build folder's install manifest.
set_tests_properties(package_installed package_deb PROPERTIES RESOURCE_LOCK install)

# Built here too, so that the warnings and the linter reach it.
add_executable(package_consumer consumer/main.c)
target_link_libraries(package_consumer PRIVATE dabdb::dabdb)
dabdb_strict_warnings(package_consumer)
