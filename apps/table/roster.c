#include "table/roster.h"

#include "vector/order.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void dab_roster_free(dab_roster *roster) {
    free(roster->places);
    free(roster->numbers);
    free(roster->nulls);
    free(roster->sorted);
}

static size_t place_of(const dab_roster *roster, uint64_t id) {
    size_t place = 0;
    for (size_t span = roster->count; span > 1; span -= span / 2)
        place += roster->ids[place + span / 2] <= id ? span / 2 : 0;
    return place;
}

static dab_status sort(const uint64_t *ids, size_t n, dab_roster *roster) {
    roster->places = calloc(n, sizeof *roster->places);
    roster->sorted = calloc(n, sizeof *roster->sorted);
    if (!roster->places || !roster->sorted)
        return DAB_FAIL_MEMORY();
    memcpy(roster->sorted, ids, n * sizeof *ids);
    const uint64_t *const sorted = dab_sort(roster->sorted, (uint64_t *)roster->numbers, n);
    roster->ids = roster->sorted;
    roster->count = 0;
    for (size_t i = 0; i < n; i++)
        if (!i || sorted[i] != roster->sorted[roster->count - 1])
            roster->sorted[roster->count++] = sorted[i];
    for (size_t i = 0; i < n; i++)
        roster->places[i] = place_of(roster, ids[i]);
    return DAB_OK;
}

static dab_status check_live(const dab_table *table, const dab_roster *roster) {
    const uint64_t last = roster->ids[roster->count - 1];
    bool *const live = roster->nulls;
    if (last >= dab_table_rows(table))
        return DAB_FAIL(DAB_OUT_OF_RANGE, "table \"%s\" has no row %" PRIu64, dab_table_name(table),
                        last);
    if (dab_vector_ones(table->live) == dab_table_rows(table))
        return DAB_OK;
    DAB_TRY(dab_vector_get_many(table->live, roster->ids, roster->count, live));
    for (size_t i = 0; i < roster->count; i++)
        if (!live[i])
            return DAB_FAIL(DAB_OUT_OF_RANGE, "row %" PRIu64 " of table \"%s\" is deleted",
                            roster->ids[i], dab_table_name(table));
    return DAB_OK;
}

dab_status dab_roster_make(dab_table *table, const uint64_t *ids, size_t n, dab_roster *roster) {
    *roster = (dab_roster){.ids = ids, .count = n};
    if (!n)
        return DAB_OK;
    roster->numbers = calloc(n, sizeof *roster->numbers);
    roster->nulls = calloc(n, sizeof *roster->nulls);
    if (!roster->numbers || !roster->nulls)
        return DAB_FAIL_MEMORY();
    size_t ascending = 1;
    while (ascending < n && ids[ascending - 1] < ids[ascending])
        ascending++;
    if (ascending < n)
        DAB_TRY(sort(ids, n, roster));
    return check_live(table, roster);
}
