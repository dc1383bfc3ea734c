find_library(ROARING_LIBRARY roaring REQUIRED)
dabdb_test(formats BOTH_BACKENDS)
target_link_libraries(test_formats PRIVATE ${ROARING_LIBRARY})
