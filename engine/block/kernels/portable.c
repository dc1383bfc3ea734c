#include "block/kernels/all.h"

const dab_codec dab_codec_portable = DAB_KERNELS;
