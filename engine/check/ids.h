/* A set of ids that notices a repeat. Most are small, and take a bit each. */
#ifndef DAB_CHECK_IDS_H
#define DAB_CHECK_IDS_H

#include "check/list.h"

/* It may be freed while it is still zeros. */
typedef struct dab_ids {
    uint64_t small_limit;
    uint64_t *small;  /* a bit for each id below that */
    dab_items others; /* uint64_t: the large ones, and both of a repeat */
} dab_ids;

dab_status dab_ids_start(dab_ids *ids, uint64_t small_limit);
dab_status dab_ids_add(dab_ids *ids, uint64_t id);
void dab_ids_free(dab_ids *ids);

/* Whether an id was added twice, and which. */
static inline bool dab_ids_repeat(dab_ids *ids, uint64_t *repeated) {
    return dab_numbers_repeat(&ids->others, repeated);
}

#endif
