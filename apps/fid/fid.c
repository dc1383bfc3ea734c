/* Opening a FID, and the checks that its calls share. */
#include "base/error.h"
#include "fid/handle.h"
#include "store/object.h"

#include <inttypes.h>

dab_status dab_fid_create(dab_txn *txn, const char *name, uint64_t length, dab_fid **fid) {
    DAB_REQUIRE(fid);
    dab_vector *vector;
    *fid = NULL;
    DAB_TRY(dab_object_create(txn, name, DAB_KIND_FID, &vector));
    DAB_TRY(dab_txn_guard(txn, dab_vector_splice_run(vector, 0, 0, false, length)));
    *fid = (dab_fid *)vector;
    return DAB_OK;
}

dab_status dab_fid_open(dab_txn *txn, const char *name, dab_fid **fid) {
    DAB_REQUIRE(fid);
    dab_vector *vector;
    *fid = NULL;
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_FID, &vector));
    *fid = (dab_fid *)vector;
    return DAB_OK;
}

dab_status dab_fid_tune(dab_fid *fid, dab_tuning tuning) {
    DAB_REQUIRE(fid);
    return dab_object_tune(dab_fid_vector(fid), tuning);
}

dab_status dab_fid_check_boundary(dab_vector *vector, uint64_t position) {
    DAB_TRY(dab_vector_readable(vector));
    if (position > dab_vector_length(vector))
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "position %" PRIu64 " is past the end of \"%s\", of length %" PRIu64,
                        position, dab_vector_name(vector), dab_vector_length(vector));
    return DAB_OK;
}

dab_status dab_fid_check_range(dab_vector *vector, uint64_t begin, uint64_t end) {
    DAB_TRY(dab_fid_check_boundary(vector, end));
    if (begin > end)
        return DAB_FAIL(DAB_OUT_OF_RANGE,
                        "the range %" PRIu64 "..%" PRIu64 " of \"%s\" ends before it begins", begin,
                        end, dab_vector_name(vector));
    return DAB_OK;
}
