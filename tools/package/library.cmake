# libdabdb.so and libdabdb.a, both made of the four layers' objects. Whoever links one sees the
# public headers and no others.

set(dabdb_dependencies LMDB XXHASH ZLIB ZSTD LZMA EXPAT)
set(dabdb_link_flags "")
foreach(dependency IN LISTS dabdb_dependencies)
    list(APPEND dabdb_link_flags ${DABDB_${dependency}_LDFLAGS})
endforeach()
list(APPEND dabdb_link_flags -lm -pthread)

add_library(dabdb_shared SHARED)
add_library(dabdb_static STATIC)
foreach(library dabdb_shared dabdb_static)
    foreach(layer vm adapters engine apps)
        target_sources(${library} PRIVATE $<TARGET_OBJECTS:dabdb_${layer}>)
        if(IS_DIRECTORY ${PROJECT_SOURCE_DIR}/${layer}/include)
            target_include_directories(${library} INTERFACE
                                       $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${layer}/include>)
        endif()
    endforeach()
    target_link_libraries(${library} PRIVATE ${dabdb_link_flags})
    set_target_properties(${library} PROPERTIES OUTPUT_NAME dabdb LINKER_LANGUAGE C
                                                LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
                                                ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endforeach()

set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
target_link_options(dabdb_shared PRIVATE LINKER:--version-script=${exports})
set_target_properties(dabdb_shared PROPERTIES EXPORT_NAME dabdb LINK_DEPENDS ${exports}
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(dabdb_static PROPERTIES EXPORT_NAME static)

add_library(dabdb::dabdb ALIAS dabdb_shared)
add_library(dabdb::static ALIAS dabdb_static)
