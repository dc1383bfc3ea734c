# XXH3 gave other values before 0.8.0, so no other build could read such a build's stores.
pkg_check_modules(DABDB_XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash>=0.8.0)
pkg_check_modules(DABDB_LMDB REQUIRED IMPORTED_TARGET GLOBAL lmdb)

dabdb_layer(vm PkgConfig::DABDB_XXHASH PkgConfig::DABDB_LMDB Threads::Threads)

# Only some x86 builds of xxHash can choose a vector kernel at run time.
include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::DABDB_XXHASH)
check_symbol_exists(XXH3_64bits_dispatch xxh_x86dispatch.h DABDB_HAVE_XXH_DISPATCH)
if(DABDB_HAVE_XXH_DISPATCH)
    target_compile_definitions(dabdb_vm PRIVATE DAB_HAVE_XXH_DISPATCH)
endif()
