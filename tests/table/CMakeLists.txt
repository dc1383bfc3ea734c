pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)

dabdb_test(table BOTH_BACKENDS)
target_link_libraries(test_table PRIVATE PkgConfig::SQLITE)
