#include "table/roster.h"

#include "table/seats.h"
#include "vector/order.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

void dab_roster_free(dab_roster *roster) {
    free(roster->places);
    free(roster->numbers);
    free(roster->nulls);
    free(roster->seats);
}

static size_t place_of(const dab_roster *roster, uint64_t id) {
    size_t place = 0;
    for (size_t span = roster->count; span > 1; span -= span / 2)
        place += roster->seats[place + span / 2] <= id ? span / 2 : 0;
    return place;
}

static dab_status sort(const uint64_t *ids, size_t n, dab_roster *roster) {
    roster->places = calloc(n, sizeof *roster->places);
    if (!roster->places)
        return DAB_FAIL_MEMORY();
    const uint64_t *const sorted = dab_sort(roster->seats, (uint64_t *)roster->numbers, n);
    roster->count = 0;
    for (size_t i = 0; i < n; i++)
        if (!i || sorted[i] != roster->seats[roster->count - 1])
            roster->seats[roster->count++] = sorted[i];
    for (size_t i = 0; i < n; i++)
        roster->places[i] = place_of(roster, ids[i]);
    return DAB_OK;
}

/* Until this call, the roster has ids in the place of seats. It leaves in `nulls` which are live.
 */
static dab_status find_seats(const dab_table *table, const dab_roster *roster) {
    const uint64_t last = roster->seats[roster->count - 1];
    if (last >= dab_table_next_id(table))
        return DAB_FAIL(DAB_OUT_OF_RANGE, "table \"%s\" has no row %" PRIu64, dab_table_name(table),
                        last);
    DAB_TRY(dab_ids_to_seats(table, roster->seats, roster->count));
    size_t seated = 0;
    while (seated < roster->count && roster->seats[seated] != DAB_NO_SEAT)
        roster->nulls[seated++] = true;
    if (dab_vector_ones(table->live) == dab_table_seats(table))
        return DAB_OK;
    return dab_vector_get_many(table->live, roster->seats, seated, roster->nulls);
}

dab_status dab_roster_make(dab_table *table, const uint64_t *ids, size_t n, dab_roster *roster) {
    *roster = (dab_roster){.count = n};
    if (!n)
        return DAB_OK;
    roster->seats = calloc(n, sizeof *roster->seats);
    roster->numbers = calloc(n, sizeof *roster->numbers);
    roster->nulls = calloc(n, sizeof *roster->nulls);
    if (!roster->seats || !roster->numbers || !roster->nulls)
        return DAB_FAIL_MEMORY();
    memcpy(roster->seats, ids, n * sizeof *ids);
    size_t ascending = 1;
    while (ascending < n && ids[ascending - 1] < ids[ascending])
        ascending++;
    if (ascending < n)
        DAB_TRY(sort(ids, n, roster));
    DAB_TRY(find_seats(table, roster));
    const bool *const gone = memchr(roster->nulls, false, roster->count);
    for (size_t i = 0; gone && i < n; i++)
        if (roster->nulls + dab_roster_place(roster, i) == gone)
            return DAB_FAIL(DAB_OUT_OF_RANGE, "row %" PRIu64 " of table \"%s\" is deleted", ids[i],
                            dab_table_name(table));
    return DAB_OK;
}
