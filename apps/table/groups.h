/* The result of an aggregate, with what its export needs. */
#ifndef DAB_TABLE_GROUPS_H
#define DAB_TABLE_GROUPS_H

#include <dabdb/table.h>

/* What an output points at. */
typedef struct dab_owned_output {
    char name[DAB_MAX_NAME_BYTES + 1];
    uint32_t shown; /* as in its column */
    char *bytes;    /* of its texts */
} dab_owned_output;

typedef struct dab_owned_groups {
    dab_groups groups;
    dab_aggregate aggregate;
    dab_owned_output keys;
    dab_owned_output results;
} dab_owned_groups;

#endif
