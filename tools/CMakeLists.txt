include(package/library.cmake)
include(package/commands.cmake)

if(DABDB_BENCHMARKS AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/bench/CMakeLists.txt)
    add_subdirectory(bench)
endif()

if(DABDB_INSTALL)
    include(package/install.cmake)
endif()
