#include <dabdb/sync.h>

#include "base/error.h"
#include "store/txn.h"

dab_status dab_sync(dab_store *store) {
    DAB_REQUIRE(store);
    return dab_pager_sync(store->pager);
}
