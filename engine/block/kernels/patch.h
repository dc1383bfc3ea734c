/* The functions of a dab_patcher. */
#ifndef DAB_BLOCK_KERNELS_PATCH_H
#define DAB_BLOCK_KERNELS_PATCH_H

#include "block/patcher.h"

static const dab_patcher patcher = {dab_walker_update};

#endif
