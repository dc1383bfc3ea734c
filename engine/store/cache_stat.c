#include "base/error.h"
#include "store/txn.h"

#include <unistd.h>

dab_status dab_cache_stat(dab_store *store, dab_cache_info *info) {
    DAB_REQUIRE(store);
    DAB_REQUIRE(info);
    if (info->size < sizeof *info)
        return DAB_FAIL(DAB_INVALID, "set the size of dab_cache_info to its sizeof");
    if (store->process != getpid())
        return DAB_FAIL(DAB_FORKED, "the store belongs to the parent process");
    dab_cache_describe(&store->cache, info);
    return DAB_OK;
}
