/* The functions of a dab_codec. Each file that includes this compiles them with its own flags. */
#ifndef DAB_BLOCK_KERNELS_ALL_H
#define DAB_BLOCK_KERNELS_ALL_H

#include "block/kernels/batch.h"
#include "block/kernels/choose.h"
#include "block/kernels/finger.h"
#include "block/kernels/pack.h"
#include "block/kernels/patch.h"
#include "block/kernels/quick_unpack.h"

#define DAB_KERNELS                                                                                \
    {                                                                                              \
        {DAB_STATIC_BITS, dab_ones_split, dab_ones_join}, query_access, query_select,              \
            query_probes, unpack_strips, unpack_quick, point_finger, finger_window, finger_seek,   \
            choose_scheme, pack_static, dab_leaf_encode, &patcher                                  \
    }

#endif
