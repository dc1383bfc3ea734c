# The package dabdb, laid out in python/dabdb of the build folder: the extension with the library
# linked in, beside links to the Python files.
set(Python3_EXECUTABLE ${DABDB_PYTHON})
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
set(package ${PROJECT_BINARY_DIR}/python/dabdb)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.c)
add_library(dabdb_python MODULE ${sources})
target_include_directories(dabdb_python PRIVATE core)
target_link_libraries(dabdb_python PRIVATE dabdb::static Python3::Module)
# The library stays hidden, so that a libdabdb.so in the same process cannot take its place.
target_link_options(dabdb_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(dabdb_python PROPERTIES OUTPUT_NAME _core PREFIX "" SUFFIX .abi3.so
                      LIBRARY_OUTPUT_DIRECTORY ${package} C_VISIBILITY_PRESET hidden)
dabdb_strict_warnings(dabdb_python)

file(GLOB stale ${package}/*.py ${package}/*.pyi)
file(REMOVE ${stale} ${package}/py.typed)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS dabdb/*.py dabdb/*.pyi dabdb/py.typed)
foreach(module IN LISTS modules)
    cmake_path(GET module FILENAME name)
    file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()
