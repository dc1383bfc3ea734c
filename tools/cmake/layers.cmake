# Compiler settings, and the function that declares a layer.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)

if(DABDB_SANITIZE)
    add_compile_options(-fsanitize=${DABDB_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${DABDB_SANITIZE})
endif()

# For programs that do not load libdabdb.so. The tests start thousands of them, and GCC's shared
# sanitizers, which bring the C++ library along, take longer to load than most have to run.
add_library(dabdb_static_sanitizers INTERFACE)
if(DABDB_SANITIZE AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    target_link_options(dabdb_static_sanitizers INTERFACE -static-libasan -static-libubsan -no-pie)
endif()

function(dabdb_strict_warnings target)
    target_compile_options(${target} PRIVATE
        -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wformat=2 -Wundef -Wvla
        $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes>
        $<$<BOOL:${DABDB_WERROR}>:-Werror>)
endfunction()

# Makes the object library dabdb_<name> of the C files below the current folder. It sees its own
# headers and those of the targets named after it, and no others: that is what keeps the layers.
# A file named generate_*.c is a build tool, and python/ is a user of the library. Neither is part
# of the layer.
function(dabdb_layer name)
    file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
    list(FILTER sources EXCLUDE REGEX "^python/|(^|/)generate_[a-z_]*\\.c$")
    add_library(dabdb_${name} OBJECT ${sources})
    target_include_directories(dabdb_${name} PUBLIC . include)
    target_link_libraries(dabdb_${name} PUBLIC ${ARGN})
    set_target_properties(dabdb_${name} PROPERTIES
                          POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
    dabdb_strict_warnings(dabdb_${name})
endfunction()

# Builds a generator from the files named after `table`, and compiles what it prints into a layer.
function(dabdb_generated_table layer table)
    add_executable(dabdb_generate_${table} ${ARGN})
    target_include_directories(dabdb_generate_${table} PRIVATE
                               $<TARGET_PROPERTY:dabdb_${layer},INCLUDE_DIRECTORIES>)
    target_compile_options(dabdb_generate_${table} PRIVATE -O2 -fno-sanitize=all)
    set_target_properties(dabdb_generate_${table} PROPERTIES
                          RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    dabdb_strict_warnings(dabdb_generate_${table})
    add_custom_command(OUTPUT ${table}.c COMMAND dabdb_generate_${table} ${table}.c
                       DEPENDS dabdb_generate_${table})
    target_sources(dabdb_${layer} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${table}.c)
endfunction()
