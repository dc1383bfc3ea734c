dabdb_test(damage BOTH_BACKENDS)
dabdb_test_tuned(damage backend/* forgery/two_blocks_with_one_id* kinds/*dabtree*)
