/* A FID's handle is the handle of its one vector. */
#ifndef DAB_FID_HANDLE_H
#define DAB_FID_HANDLE_H

#include "vector/vector.h"

#include <dabdb/fid.h>

static inline dab_vector *dab_fid_vector(dab_fid *fid) {
    return (dab_vector *)fid;
}

#endif
