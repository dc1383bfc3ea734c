# A sanitizer has an allocator of its own, which this program's would displace.
if(NOT DABDB_SANITIZE)
    dabdb_test(libc_faults)
endif()
