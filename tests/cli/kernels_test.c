/* Whole stores, written and read with each level of vector kernels. */
#include "expect.h"

TestSuite(kernels, .timeout = 120);

Test(kernels, every_level_writes_the_same_bytes_and_gives_the_same_answers) {
    succeeds("awk 'BEGIN { srand(2); for (i = 0; i < 40000; i++)\n"
             "  print at += 1 + int(rand() * (i < 15000 ? 3 : i < 30000 ? 20 : 2000)) }' > ids\n"
             "awk 'BEGIN { srand(3); split(\"flip rank select delete next\", verb)\n"
             "  print \"import v ids\"; print \"import q ids --kind sequence\"; print \"commit\"\n"
             "  for (i = 0; i < 2000; i++) print verb[1 + i % 5], \"v\", int(rand() * 39000)\n"
             "  print \"commit\"; print \"export v\"; print \"export q\" }' > script\n"
             "dabdb create empty --backend $BACKEND");
    succeeds("for level in portable avx2 avx512; do cp empty $level\n"
             "  DABDB_KERNELS=$level dabdb apply $level script --no-sync > $level.out &&\n"
             "  cmp portable.out $level.out || exit\n"
             "  # LMDB leaves the unused parts of its own pages as they come.\n"
             "  [ $BACKEND = lmdb ] || cmp portable $level || exit\n"
             "done; DABDB_KERNELS=portable dabdb-verify -q avx512");
}
