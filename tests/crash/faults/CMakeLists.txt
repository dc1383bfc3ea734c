dabdb_test(faults BOTH_BACKENDS)
target_link_libraries(test_faults PRIVATE test_workload)

foreach(call malloc calloc realloc reallocarray posix_memalign strdup free mmap mmap64 mremap munmap
        write pwrite pwrite64 writev fdatasync rename)
    target_link_options(test_faults PRIVATE LINKER:--wrap=${call})
endforeach()

# The linker can redirect liblmdb's own calls only in its static library.
find_library(DABDB_LMDB_ARCHIVE liblmdb.a HINTS ${DABDB_LMDB_LIBRARY_DIRS})
if(DABDB_LMDB_ARCHIVE)
    target_link_options(test_faults PRIVATE
                        LINKER:--whole-archive,${DABDB_LMDB_ARCHIVE},--no-whole-archive)
else()
    message(STATUS "liblmdb.a is missing, so the fault tests skip the calls inside LMDB.")
endif()
dabdb_test_tuned(faults faults/offloading)
