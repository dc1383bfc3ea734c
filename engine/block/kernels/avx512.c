#include "block/kernels/all.h"

const dab_codec dab_codec_avx512 = DAB_KERNELS;
