# A plain program, because Criterion does not work under ThreadSanitizer.
add_executable(test_threads threads.c ../concurrency/ledger.c)
target_include_directories(test_threads PRIVATE ..)
target_link_libraries(test_threads PRIVATE dabdb_internal)
foreach(backend mmap lmdb)
    add_test(NAME threads_${backend} COMMAND test_threads ${backend})
    set_tests_properties(threads_${backend} PROPERTIES LABELS tsan TIMEOUT 600)
endforeach()
