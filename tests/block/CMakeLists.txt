dabdb_test(block)
target_compile_definitions(test_block PRIVATE
                           WORKED_EXAMPLE="${PROJECT_SOURCE_DIR}/docs/worked-example.md")
dabdb_test_tuned(block block_decoding/* block_edits/* tables/*)
