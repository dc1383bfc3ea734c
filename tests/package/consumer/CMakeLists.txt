# A user's project. It takes dabdb from the repository DABDB_URL if that is set, else as installed.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(DABDB_URL)
    include(FetchContent)
    FetchContent_Declare(dabdb GIT_REPOSITORY ${DABDB_URL} GIT_TAG main)
    FetchContent_MakeAvailable(dabdb)
else()
    find_package(dabdb 1.0 REQUIRED)
endif()

add_executable(with_shared main.c)
target_link_libraries(with_shared PRIVATE dabdb::dabdb)
add_executable(with_static main.c)
target_link_libraries(with_static PRIVATE dabdb::static)
