# dabdb-bench uses the shared library as any program would. Only its own code, and with it the
# peers' templates, is tuned to this processor.
enable_language(CXX)

pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
find_library(SDSL_LIBRARY sdsl REQUIRED)

# Both probes load their store as a shared library, so that their start-up times compare.
add_executable(dabdb-bench-probe probes/dabdb.c)
target_link_libraries(dabdb-bench-probe PRIVATE dabdb::dabdb)
add_executable(dabdb-bench-probe-lmdb probes/lmdb.c)
target_link_libraries(dabdb-bench-probe-lmdb PRIVATE PkgConfig::DABDB_LMDB)

# The engine inside it stays hidden, or it would take the place of the shared library's.
add_library(dabdb-bench-blocks SHARED blocks/blocks.c)
target_link_libraries(dabdb-bench-blocks PRIVATE dabdb_internal)
target_link_options(dabdb-bench-blocks PRIVATE LINKER:--exclude-libs,ALL)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(dabdb-bench ${sources} ${PROJECT_SOURCE_DIR}/adapters/matching.c)
target_include_directories(dabdb-bench PRIVATE . ${PROJECT_SOURCE_DIR}/adapters
                           ${PROJECT_SOURCE_DIR}/vm)
set_target_properties(dabdb-bench PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF)
target_compile_options(dabdb-bench PRIVATE -O3 -march=native)
target_compile_definitions(dabdb-bench PRIVATE NDEBUG SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           DABDB_PROBE="$<TARGET_FILE:dabdb-bench-probe>"
                           LMDB_PROBE="$<TARGET_FILE:dabdb-bench-probe-lmdb>")
target_link_libraries(dabdb-bench PRIVATE dabdb::dabdb PkgConfig::DABDB_LMDB PkgConfig::SQLITE
                      ${SDSL_LIBRARY} Threads::Threads dabdb-bench-blocks)

# Debian's CRoaring is good for sizes, but too old to be timed. The newer one is copied, so that the
# rest of its folder stays off the search path.
set(DABDB_PEERS ${PROJECT_SOURCE_DIR}/build-peers CACHE PATH "The prefix of CRoaring 4 and DuckDB")
file(GLOB newer_roaring CONFIGURE_DEPENDS ${DABDB_PEERS}/lib/libroaring.so*)
if(newer_roaring)
    file(COPY ${newer_roaring} DESTINATION peers)
    target_include_directories(dabdb-bench SYSTEM PRIVATE ${DABDB_PEERS}/include)
    target_link_libraries(dabdb-bench PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/peers/libroaring.so)
    set_source_files_properties(peers/roaring.cpp PROPERTIES COMPILE_DEFINITIONS BENCH_TIMES_ROARING)
else()
    find_library(ROARING_LIBRARY roaring REQUIRED)
    target_link_libraries(dabdb-bench PRIVATE ${ROARING_LIBRARY})
endif()
set_property(SOURCE peers/duckdb.cpp PROPERTY COMPILE_DEFINITIONS
             DUCKDB_LIBRARY="${DABDB_PEERS}/lib/libduckdb.so")
target_link_libraries(dabdb-bench PRIVATE ${CMAKE_DL_LIBS})
add_dependencies(dabdb-bench dabdb-bench-probe dabdb-bench-probe-lmdb)

# The Python section loads the C side of its comparisons with ctypes.
add_library(dabdb-bench-calls MODULE python/calls.c)
target_link_libraries(dabdb-bench-calls PRIVATE dabdb::dabdb)
dabdb_strict_warnings(dabdb-bench-calls)
set_property(SOURCE sections/python.cpp PROPERTY COMPILE_DEFINITIONS PYTHON="${DABDB_PYTHON}"
             PYTHON_PATH="${PROJECT_BINARY_DIR}/python"
             PYTHON_CALLS="$<TARGET_FILE:dabdb-bench-calls>")
if(DABDB_PYTHON)
    add_dependencies(dabdb-bench dabdb-bench-calls dabdb_python)
endif()

foreach(target dabdb-bench dabdb-bench-blocks dabdb-bench-probe dabdb-bench-probe-lmdb)
    dabdb_strict_warnings(${target})
endforeach()
