# What `cmake --install` and CPack put in place. No installed file names the prefix, so the
# installation can be moved.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dabdb)

install(TARGETS dabdb_shared dabdb_static EXPORT dabdb
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
file(GLOB header_folders ${PROJECT_SOURCE_DIR}/*/include)
foreach(folder IN LISTS header_folders)
    install(DIRECTORY ${folder}/ TYPE INCLUDE)
endforeach()

install(TARGETS dabdb dabdb-verify)
install(FILES ${manual}/dabdb.1 ${manual}/dabdb-verify.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
foreach(program dabdb dabdb-verify)
    install(FILES ${manual}/dabdb.bash RENAME ${program}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

install(EXPORT dabdb NAMESPACE dabdb:: FILE dabdbConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(dabdbConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dabdbConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH pc_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH pc_libdir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH pc_includedir ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
string(REGEX REPLACE "/$" "" pc_prefix ${pc_prefix})
list(JOIN dabdb_link_flags " " pc_private_libraries)
configure_file(${CMAKE_CURRENT_LIST_DIR}/dabdb.pc.in dabdb.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dabdb.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_CONTACT "The dabdb developers")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION database)
    set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The commands, the libraries and the headers.")
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
    include(CPack)
endif()
