#include "block/kernels/all.h"

const dab_codec dab_codec_avx2 = DAB_KERNELS;
