dabdb_test(tree BOTH_BACKENDS)
# The tests count the words that each operation decodes.
target_link_options(test_tree PRIVATE LINKER:--wrap=dab_vector_read,--wrap=dab_vector_seek
                                      LINKER:--wrap=dab_vector_window)
