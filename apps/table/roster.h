/* A caller's row ids, which come in any order and may repeat, as columns are read and written. */
#ifndef DAB_TABLE_ROSTER_H
#define DAB_TABLE_ROSTER_H

#include "table/handle.h"

typedef struct dab_roster {
    uint64_t *seats; /* strictly ascending */
    size_t count;
    size_t *places; /* of each of the caller's ids among those; NULL if they are the same */
    /* Room for a value of each seat. */
    int64_t *numbers;
    bool *nulls;
} dab_roster;

/* DAB_OUT_OF_RANGE unless each is a live row. It must be freed whatever this gives. */
dab_status dab_roster_make(dab_table *table, const uint64_t *ids, size_t n, dab_roster *roster);
void dab_roster_free(dab_roster *roster);

static inline size_t dab_roster_place(const dab_roster *roster, size_t index) {
    return roster->places ? roster->places[index] : index;
}

#endif
