# Compiles all of the library's headers as one file, which fails if two of them define one name.
# Those in a folder named kernels are bodies of code, compiled once for each level of processor.
set(layers vm adapters engine apps)
list(TRANSFORM layers REPLACE ".+" "${PROJECT_SOURCE_DIR}/\\0/*.h" OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${patterns})
list(FILTER headers EXCLUDE REGEX "/kernels/[a-z_0-9]+\\.h$")
# The Python package is no part of the library.
list(FILTER headers EXCLUDE REGEX "/apps/python/")
list(TRANSFORM headers REPLACE ".+" "#include \"\\0\"\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT all_headers.c CONTENT "${includes}")

add_library(test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/all_headers.c)
target_link_libraries(test_headers PRIVATE dabdb_internal)
