#include "table/seats.h"

#include "query/spread.h"

dab_status dab_ids_to_seats(const dab_table *table, uint64_t *ids, size_t n) {
    if (!table->seated)
        return DAB_OK;
    DAB_TRY(dab_vector_access_many(table->seated, ids, n, ids));
    for (size_t i = 0; i < n; i++)
        ids[i] = ids[i] % 2 ? ids[i] / 2 : DAB_NO_SEAT;
    return DAB_OK;
}

dab_status dab_seats_to_ids(const dab_table *table, uint64_t *seats, size_t n) {
    return table->seated ? dab_vector_select_many(table->seated, true, seats, n, seats) : DAB_OK;
}

dab_term *dab_over_ids(dab_formula *formula, const dab_table *table, dab_term *term) {
    return table->seated ? dab_spread_term(formula, term, table->seated) : term;
}
