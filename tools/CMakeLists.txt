include(package/library.cmake)
include(package/commands.cmake)

if(PROJECT_IS_TOP_LEVEL)
    add_executable(primes EXCLUDE_FROM_ALL primes/main.c)
    dabdb_strict_warnings(primes)
endif()

if(DABDB_BENCHMARKS AND EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/bench/CMakeLists.txt)
    add_subdirectory(bench)
endif()

if(DABDB_INSTALL)
    include(package/install.cmake)
endif()
