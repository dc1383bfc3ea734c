pkg_check_modules(DABDB_ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
pkg_check_modules(DABDB_ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd>=1.4.0)
pkg_check_modules(DABDB_LZMA REQUIRED IMPORTED_TARGET GLOBAL liblzma)
# Before 2.4.0, expat expands entities without bound.
pkg_check_modules(DABDB_EXPAT REQUIRED IMPORTED_TARGET GLOBAL expat>=2.4.0)

dabdb_layer(apps dabdb_engine PkgConfig::DABDB_ZLIB PkgConfig::DABDB_ZSTD PkgConfig::DABDB_LZMA
            PkgConfig::DABDB_EXPAT)

# Every layer with its private headers, for the tests and benchmarks that look inside.
add_library(dabdb_internal STATIC)
target_link_libraries(dabdb_internal PUBLIC dabdb_apps dabdb_engine dabdb_adapters dabdb_vm)
