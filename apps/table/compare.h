/* A comparison of a column, as a term over its slices. */
#ifndef DAB_TABLE_COMPARE_H
#define DAB_TABLE_COMPARE_H

#include "table/handle.h"

/* The codes for which it is true, in the formula's memory. Null in its list is passed over, and
 * null as a bound is no bound. DAB_BAD_INPUT if a value is of the wrong type. */
dab_status dab_comparison_codes(dab_formula *formula, dab_column *column,
                                const dab_comparison *comparison, dab_code_set *codes);

/* The rows that have one of the codes, which a null may have too. NULL without memory. */
dab_term *dab_codes_term(dab_formula *formula, const dab_column *column, const dab_code_set *codes);

/* Each passes on a lack of memory, as NULL. */
dab_term *dab_joined(dab_formula *formula, dab_term_kind kind, dab_term *first, dab_term *second);

static inline dab_term *dab_negated(dab_term *term) {
    if (term)
        term->negated = !term->negated;
    return term;
}

#endif
