/* Each primitive is a scan with a goal of its own. Sums are unsigned, so that they wrap on the
 * summaries of a damaged store. */
#include "tree/search.h"

#include "tree/scan.h"

#include <assert.h>
#include <inttypes.h>

/* ---- A given excess ---- */

typedef struct excess_scan {
    dab_scan scan;
    uint64_t missing; /* the excess that is still to be crossed */
} excess_scan;

static bool pass_forward(dab_scan *scan, const dab_excess *stretch) {
    uint64_t *const missing = &((excess_scan *)scan)->missing;
    if (stretch->min <= (int64_t)*missing && (int64_t)*missing <= stretch->max)
        return false;
    *missing -= (uint64_t)stretch->total;
    return true;
}

static bool pass_backward(dab_scan *scan, const dab_excess *stretch) {
    uint64_t *const missing = &((excess_scan *)scan)->missing;
    /* The goal, as the excess of what lies before it in the stretch. */
    const int64_t before = (int64_t)((uint64_t)stretch->total - *missing);
    if (!before || (stretch->min <= before && before <= stretch->max))
        return false;
    *missing -= (uint64_t)stretch->total;
    return true;
}

static uint32_t pass_word_forward(dab_scan *scan, uint64_t word, uint32_t count) {
    uint64_t *const missing = &((excess_scan *)scan)->missing;
    const uint32_t passed = dab_excess_find(word, count, (int64_t)*missing);
    *missing -= 2 * (uint64_t)dab_popcount(dab_first(word, count)) - count;
    return passed;
}

static uint32_t pass_word_backward(dab_scan *scan, uint64_t word, uint32_t count) {
    return pass_word_forward(scan, dab_reverse(word) >> (64 - count), count);
}

dab_status dab_search_forward(dab_tree *tree, uint64_t begin, uint64_t end, int64_t change,
                              uint64_t *position) {
    excess_scan search = {.scan = {.tree = tree,
                                   .begin = begin,
                                   .end = end,
                                   .pass = pass_forward,
                                   .pass_word = pass_word_forward,
                                   .missing = &search.missing},
                          .missing = (uint64_t)change};
    DAB_TRY(dab_scan_run(&search.scan));
    *position = search.scan.stopped ? search.scan.begin : end;
    return DAB_OK;
}

dab_status dab_search_backward(dab_tree *tree, uint64_t end, int64_t change, uint64_t *position) {
    assert(change != 0);
    excess_scan search = {.scan = {.tree = tree,
                                   .end = end,
                                   .backward = true,
                                   .pass = pass_backward,
                                   .pass_word = pass_word_backward,
                                   .missing = &search.missing},
                          .missing = (uint64_t)change};
    DAB_TRY(dab_scan_run(&search.scan));
    *position = search.scan.stopped ? search.scan.end - 1 : end;
    return DAB_OK;
}

static dab_status never_closed(const dab_tree *tree, uint64_t node) {
    return DAB_FAIL_TREE(DAB_DAMAGED, tree, "the node %" PRIu64 " is never closed", node);
}

dab_status dab_search_close(dab_tree *tree, uint64_t node, uint64_t *close) {
    const uint64_t length = dab_tree_length(tree);
    DAB_TRY(dab_search_forward(tree, node + 1, length, -1, close));
    return *close < length ? DAB_OK : never_closed(tree, node);
}

dab_status dab_search_enclosing(dab_tree *tree, uint64_t position, uint64_t levels,
                                uint64_t *node) {
    assert(levels >= 1);
    DAB_TRY(dab_search_backward(tree, position, (int64_t)levels, node));
    if (*node == position)
        return DAB_FAIL_TREE(DAB_DAMAGED, tree, "a \"(\" is missing before %" PRIu64, position);
    return DAB_OK;
}

/* ---- A summary ---- */

typedef struct summary_scan {
    dab_scan scan;
    uint64_t start;
    dab_excess sum;
} summary_scan;

static bool pass_all(dab_scan *scan, const dab_excess *stretch) {
    summary_scan *const search = (summary_scan *)scan;
    search->sum = scan->begin == search->start ? *stretch : dab_excess_join(&search->sum, stretch);
    return true;
}

dab_status dab_search_summary(dab_tree *tree, uint64_t begin, uint64_t end, dab_excess *summary) {
    assert(begin < end);
    summary_scan search = {
        .scan = {.tree = tree, .begin = begin, .end = end, .has_no_goal = true, .pass = pass_all},
        .start = begin};
    DAB_TRY(dab_scan_run(&search.scan));
    *summary = search.sum;
    const int64_t length = (int64_t)(end - begin);
    if (summary->min < -length || summary->min > 1 || summary->max > length || summary->max < -1)
        return DAB_FAIL_TREE(DAB_DAMAGED, tree, "its index has an impossible excess");
    return DAB_OK;
}

/* The index settles all but the bays at the two ends, which are read only if they may lie lower. */
dab_status dab_search_least(dab_tree *tree, uint64_t begin, uint64_t end, int64_t *least) {
    if (*least > 1)
        DAB_TRY(dab_vector_known_least(tree->vector, (dab_dip){begin, end}, least));
    while (*least > 1 && begin < end) {
        dab_dip dip = {begin, end};
        DAB_TRY(dab_vector_find_dip(tree->vector, false, *least - 1, &dip));
        if (dip.begin == dip.end)
            break;
        dab_paren first;
        dab_excess within;
        DAB_TRY(dab_tree_paren(tree, dip.begin, &first));
        DAB_TRY(dab_search_summary(tree, dip.begin, dip.end, &within));
        const int64_t lowest = (int64_t)first.depth + within.min;
        *least = lowest < *least ? lowest : *least;
        begin = dip.end;
    }
    return DAB_OK;
}

/* ---- Children: inside a node, the excess falls to 0 where each one ends ---- */

typedef struct children_scan {
    dab_scan scan;
    uint64_t excess;
    uint64_t limit;
    uint64_t crossed;
} children_scan;

static bool pass_children(dab_scan *scan, const dab_excess *stretch) {
    children_scan *const search = (children_scan *)scan;
    const int64_t min = (int64_t)(search->excess + (uint64_t)stretch->min);
    const uint64_t ends = min ? 0 : stretch->min_count;
    if (min < 0 || ends >= search->limit - search->crossed)
        return false;
    search->crossed += ends;
    search->excess += (uint64_t)stretch->total;
    return true;
}

dab_status dab_search_children(dab_tree *tree, uint64_t node, uint64_t limit, uint64_t *crossed,
                               uint64_t *position) {
    children_scan search = {.scan = {.tree = tree,
                                     .begin = node + 1,
                                     .end = dab_tree_length(tree),
                                     .pass = pass_children},
                            .limit = limit};
    DAB_TRY(dab_scan_run(&search.scan));
    if (!search.scan.stopped)
        return never_closed(tree, node);
    /* Unless it stopped between children, it did so on the ")" of the last one wanted. */
    const bool in_child = search.excess != 0;
    *crossed = search.crossed + in_child;
    *position = search.scan.begin + in_child;
    return DAB_OK;
}

/* ---- Leaves: the goal is the ")" of a "()" ---- */

typedef struct leaf_scan {
    dab_scan scan;
    uint64_t before; /* the leaves still to be passed */
    bool last;
} leaf_scan;

static bool pass_leaves(dab_scan *scan, const dab_excess *stretch) {
    leaf_scan *const search = (leaf_scan *)scan;
    const uint64_t leaves = stretch->leaves + (search->last && !stretch->first);
    if (leaves > search->before)
        return false;
    search->before -= leaves;
    search->last = stretch->last;
    return true;
}

static uint32_t pass_word_leaves(dab_scan *scan, uint64_t word, uint32_t count) {
    leaf_scan *const search = (leaf_scan *)scan;
    const uint64_t ends = dab_first((word << 1 | search->last) & ~word, count);
    if (dab_popcount(ends) > search->before)
        return dab_select_in_word(ends, (uint32_t)search->before);
    search->before -= dab_popcount(ends);
    search->last = word >> (count - 1) & 1;
    return count;
}

static leaf_scan start_leaf_scan(dab_tree *tree, uint64_t begin, uint64_t end, uint64_t before) {
    return (leaf_scan){.scan = {.tree = tree,
                                .begin = begin,
                                .end = end,
                                .has_no_goal = before == UINT64_MAX,
                                .pass = pass_leaves,
                                .pass_word = pass_word_leaves},
                       .before = before};
}

dab_status dab_search_count_leaves(dab_tree *tree, uint64_t begin, uint64_t end, uint64_t *count) {
    leaf_scan search = start_leaf_scan(tree, begin, end, UINT64_MAX);
    DAB_TRY(dab_scan_run(&search.scan));
    *count = UINT64_MAX - search.before;
    return DAB_OK;
}

dab_status dab_search_leaf(dab_tree *tree, uint64_t k, uint64_t *leaf) {
    const uint64_t length = dab_tree_length(tree);
    leaf_scan search = start_leaf_scan(tree, 0, length, k);
    DAB_TRY(dab_scan_run(&search.scan));
    *leaf = search.scan.stopped ? search.scan.begin - 1 : length;
    return DAB_OK;
}
