/* A FID's handle is the handle of its one vector. Also what the calls on it share. */
#ifndef DAB_FID_HANDLE_H
#define DAB_FID_HANDLE_H

#include "base/error.h"
#include "vector/vector.h"

#include <dabdb/fid.h>

static inline dab_vector *dab_fid_vector(dab_fid *fid) {
    return (dab_vector *)fid;
}

/* Any vector serves as a FID, which is how other kinds read and insert plain words. */
static inline dab_fid *dab_vector_fid(dab_vector *vector) {
    return (dab_fid *)vector;
}

/* As DAB_REQUIRE(), but an empty array may be NULL. */
#define DAB_REQUIRE_ARRAY(pointer, count)                                                          \
    do {                                                                                           \
        if (count)                                                                                 \
            DAB_REQUIRE(pointer);                                                                  \
    } while (0)

/* For calls of several steps, which must refuse before the first. The vector is readable, and
 * position <= length, or begin <= end <= length. */
dab_status dab_fid_check_boundary(dab_vector *vector, uint64_t position);
dab_status dab_fid_check_range(dab_vector *vector, uint64_t begin, uint64_t end);

#endif
