/* The bytes of LMDB's own pages, in its data version 1. Only image.c, which reads them, and
 * builder.c, which writes a new file, include this. */
#ifndef DAB_PAGES_LMDB_LAYOUT_H
#define DAB_PAGES_LMDB_LAYOUT_H

#include "pages/lmdb/image.h"

/* LMDB writes its integers as the machine has them, and most of them as size_t. */
enum {
    SIZE_T_BYTES = sizeof(size_t),

    PAGE_NUMBER = 0,
    PAGE_KIND = SIZE_T_BYTES + 2,
    PAGE_OFFSETS_END = SIZE_T_BYTES + 4,
    PAGE_NODES_START = SIZE_T_BYTES + 6,
    PAGE_SPAN = SIZE_T_BYTES + 4, /* of an overflow page, in place of the two above */
    PAGE_HEADER = SIZE_T_BYTES + 8,

    KIND_BRANCH = 1,
    KIND_LEAF = 2,
    KIND_OVERFLOW = 4,
    KIND_META = 8,

    NODE_LOW = 0, /* a leaf's value size or a branch's child */
    NODE_FLAGS = 4,
    NODE_KEY_BYTES = 6,
    NODE_KEY = 8,
    FLAG_OVERFLOWS = 1,

    TREE_PAGE_BYTES = 0,
    TREE_FLAGS = 4,
    TREE_DEPTH = 6,
    TREE_BRANCHES = 8,
    TREE_LEAVES = 8 + SIZE_T_BYTES,
    TREE_OVERFLOWS = 8 + 2 * SIZE_T_BYTES,
    TREE_ENTRIES = 8 + 3 * SIZE_T_BYTES,
    TREE_ROOT = 8 + 4 * SIZE_T_BYTES,
    TREE_BYTES = 8 + 5 * SIZE_T_BYTES,

    META_MAGIC = PAGE_HEADER,
    META_VERSION = META_MAGIC + 4,
    META_MAP_BYTES = META_MAGIC + 8 + SIZE_T_BYTES,
    META_FREE_TREE = META_MAGIC + 8 + 2 * SIZE_T_BYTES,
    META_MAIN_TREE = META_FREE_TREE + TREE_BYTES,
    META_LAST_PAGE = META_MAIN_TREE + TREE_BYTES,
    META_TXN = META_LAST_PAGE + SIZE_T_BYTES,

    DATA_VERSION = 1
};

#define MAGIC UINT32_C(0xBEEFC0DE)

_Static_assert(META_TXN + SIZE_T_BYTES == DAB_LMDB_META_BYTES,
               "the meta record ends with its transaction");

#endif
