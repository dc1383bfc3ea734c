#include "fid/handle.h"
#include "store/object.h"

#include <dabdb/handles.h>

dab_status dab_fid_close(dab_fid *fid) {
    return fid ? dab_object_release(dab_fid_vector(fid)) : DAB_OK;
}
