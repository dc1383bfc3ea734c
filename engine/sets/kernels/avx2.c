#include "sets/kernels/all.h"

const dab_set_kernels dab_set_kernels_avx2 = DAB_SET_KERNELS;
