cmake_minimum_required(VERSION 3.21)
project(dabdb VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Transactional store for bit vectors, sequences and trees at entropy size")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(PROJECT_IS_TOP_LEVEL)
    option(BUILD_TESTING "Build the tests" ON)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()
option(DABDB_BENCHMARKS "Build the benchmarks, which need the peers' packages" OFF)
option(DABDB_WERROR "Treat warnings as errors" OFF)
set(DABDB_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(tools/cmake/layers.cmake)

add_subdirectory(vm)
add_subdirectory(adapters)
add_subdirectory(engine)
add_subdirectory(apps)
add_subdirectory(tools)

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
endif()
