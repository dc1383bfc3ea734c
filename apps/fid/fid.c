/* Opening a FID. */
#include "base/error.h"
#include "fid/handle.h"
#include "store/object.h"

dab_status dab_fid_create(dab_txn *txn, const char *name, uint64_t length, dab_fid **fid) {
    DAB_REQUIRE(fid);
    dab_vector *vector;
    *fid = NULL;
    DAB_TRY(dab_object_create(txn, name, DAB_KIND_FID, &vector));
    DAB_TRY(dab_vector_splice_run(vector, 0, 0, false, length));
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
