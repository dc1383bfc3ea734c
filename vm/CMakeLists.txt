pkg_check_modules(DABDB_XXHASH REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
pkg_check_modules(DABDB_LMDB REQUIRED IMPORTED_TARGET GLOBAL lmdb)

dabdb_layer(vm PkgConfig::DABDB_XXHASH PkgConfig::DABDB_LMDB Threads::Threads)
