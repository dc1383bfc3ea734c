dabdb_layer(engine dabdb_adapters m)
set_source_files_properties(store/version.c PROPERTIES
                            COMPILE_DEFINITIONS DABDB_VERSION="${PROJECT_VERSION}")
