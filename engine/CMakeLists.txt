dabdb_layer(engine dabdb_adapters m)
set_source_files_properties(store/version.c PROPERTIES
                            COMPILE_DEFINITIONS DABDB_VERSION="${PROJECT_VERSION}")

dabdb_generated_table(engine code_tables code/generate_tables.c)
target_compile_options(dabdb_engine PRIVATE -fno-math-errno)

# GCC 12 for aarch64 gives an unrolled sum of comparisons the wrong sign when it vectorises it.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64" AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    target_compile_options(dabdb_engine PRIVATE -fno-tree-slp-vectorize)
endif()

# Kernels are one source, compiled for each level of processor and picked among at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
    set(avx2 -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt)
    set(avx512 ${avx2} -mavx512f -mavx512bw -mavx512dq -mavx512vl)
    # Where the compiler joins neighbouring fields into vectors, their loads wait for single stores.
    set(by_field -fno-tree-slp-vectorize)
    set_source_files_properties(index/kernels.c vector/handle.c vector/query.c vector/reader.c
                                PROPERTIES COMPILE_OPTIONS "${by_field}")
    set_source_files_properties(block/kernels/avx2.c PROPERTIES COMPILE_OPTIONS
                                "${avx2};${by_field}")
    set_source_files_properties(sets/kernels/avx2.c PROPERTIES COMPILE_OPTIONS "${avx2}")
    set_source_files_properties(block/kernels/avx512.c PROPERTIES COMPILE_OPTIONS
                                "${avx512};${by_field}")
    set_source_files_properties(sets/kernels/avx512.c PROPERTIES COMPILE_OPTIONS
                                "${avx512};-mavx512vbmi;-mavx512vbmi2;-mavx512vpopcntdq")
endif()
