#include "sets/kernels/all.h"

const dab_set_kernels dab_set_kernels_portable = DAB_SET_KERNELS;
