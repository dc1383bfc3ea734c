#include "blob/rules.h"

#include "kinds/parts.h"

static dab_status check(dab_vector *first) {
    DAB_TRY(dab_check_single_part(first));
    if (dab_vector_length(first) % 8)
        return DAB_FAIL(DAB_DAMAGED, "the blob ends within a byte");
    return DAB_OK;
}

/* After a gap of unknown length every byte may have moved. Padding the last such gap at least puts
 * the bytes behind it back on their boundaries. */
static dab_status mend(dab_vector *first, const dab_repair *repair) {
    const dab_gap *first_unknown = NULL;
    uint64_t pad_at = 0;
    for (const dab_gap *gap = repair->gaps; gap < repair->gaps + repair->gap_count; gap++) {
        if (!gap->length_known) {
            first_unknown = first_unknown ? first_unknown : gap;
            pad_at = gap->begin;
        } else if (!first_unknown) {
            DAB_TRY(repair->lose(repair, gap->begin / 8, (gap->end - 1) / 8 + 1));
        }
    }
    if (!first_unknown)
        return DAB_OK;
    DAB_TRY(dab_vector_splice_run(first, pad_at, pad_at, false, -dab_vector_length(first) % 8));
    return repair->lose(repair, first_unknown->begin / 8, dab_vector_length(first) / 8);
}

static dab_form form_of(uint16_t part) {
    return part ? DAB_FORM_BITS : DAB_FORM_BYTES;
}

const dab_kind_rules dab_blob_rules = {
    .name = "blob",
    .form_of = form_of,
    .check_object = check,
    .repair = mend,
};
