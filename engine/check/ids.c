#include "check/ids.h"

#include "base/error.h"

#include <stdlib.h>

dab_status dab_ids_start(dab_ids *ids, uint64_t small_limit) {
    *ids = (dab_ids){.small_limit = small_limit,
                     .small = calloc((size_t)(small_limit / 64) + 1, sizeof(uint64_t))};
    return ids->small ? DAB_OK : DAB_FAIL_MEMORY();
}

dab_status dab_ids_add(dab_ids *ids, uint64_t id) {
    if (id < ids->small_limit) {
        const uint64_t bit = UINT64_C(1) << id % 64;
        const bool is_new = !(ids->small[id / 64] & bit);
        ids->small[id / 64] |= bit;
        if (is_new)
            return DAB_OK;
        DAB_TRY(dab_items_add(&ids->others, &id, sizeof id));
    }
    return dab_items_add(&ids->others, &id, sizeof id);
}

void dab_ids_free(dab_ids *ids) {
    free(ids->small);
    dab_items_free(&ids->others);
}
