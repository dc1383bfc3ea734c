/* A gap that is filled with its "(" and then its ")" never dips below its own ends. So the tree
 * stays balanced, and every parenthesis outside the gap keeps its position and its depth. */
#include "tree/rules.h"

#include "kinds/parts.h"
#include "tree/search.h"

#include <inttypes.h>

static dab_status check(dab_vector *first) {
    const uint64_t length = dab_vector_length(first);
    DAB_TRY(dab_check_single_part(first));
    if (length > DAB_MAX_SUMMARISED_LENGTH)
        return DAB_FAIL(DAB_DAMAGED, "it is longer than a tree can be");
    if (!length)
        return DAB_OK;
    dab_tree *tree;
    dab_excess all;
    DAB_TRY(dab_tree_of(first, &tree));
    DAB_TRY(dab_search_summary(tree, 0, length, &all));
    if (all.total || all.min)
        return DAB_FAIL(DAB_DAMAGED, "the parentheses are unbalanced");
    if (all.min_count != 1)
        return DAB_FAIL(DAB_DAMAGED, "the tree has %" PRIu64 " roots", all.min_count);
    return DAB_OK;
}

/* If one gap alone has unknown counts, balance tells how many more "(" than ")" it held. */
static dab_status rebalance(dab_vector *first, const dab_gap *gap) {
    const uint64_t length = gap->end - gap->begin;
    DAB_TRY(dab_vector_splice_run(first, gap->begin, gap->end, false, 0));
    uint64_t opens = dab_vector_length(first) - dab_vector_ones(first);
    uint64_t closes = dab_vector_ones(first);
    const uint64_t matched = dab_min(opens, closes);
    opens -= matched;
    closes -= matched;
    if (gap->length_known && (opens + closes > length || (length - opens - closes) % 2))
        return DAB_FAIL(DAB_DAMAGED, "no parentheses can balance what is left of the tree");
    const uint64_t pairs = gap->length_known ? (length - opens - closes) / 2 : 0;
    DAB_TRY(dab_vector_splice_run(first, gap->begin, gap->begin, false, closes + pairs));
    return dab_vector_splice_run(first, gap->begin, gap->begin, true, opens + pairs);
}

static dab_status mend(dab_vector *first, const dab_repair *repair) {
    const dab_gap *const end = repair->gaps + repair->gap_count;
    const dab_gap *uncertain = NULL;
    for (const dab_gap *gap = repair->gaps; gap < end; gap++) {
        if (gap->length_known && gap->ones_known)
            continue;
        if (uncertain)
            return DAB_FAIL(DAB_DAMAGED, "the depths between two lost stretches are unknown");
        uncertain = gap;
    }
    if (uncertain)
        DAB_TRY(rebalance(first, uncertain));
    for (const dab_gap *gap = repair->gaps; gap < end; gap++) {
        if (!gap->length_known)
            return repair->lose(repair, gap->begin, dab_vector_length(first));
        DAB_TRY(repair->lose(repair, gap->begin, gap->end));
    }
    return DAB_OK;
}

static dab_form form_of(uint16_t part) {
    return part ? DAB_FORM_BITS : DAB_FORM_PARENTHESES;
}

const dab_kind_rules dab_tree_rules = {
    .name = "tree",
    .form_of = form_of,
    .check_object = check,
    .keeps_ones = true,
    .repair = mend,
};
