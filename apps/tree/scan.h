/* The one way a tree's range is traversed: from one end, by summaries, until a goal is met.
 *
 * Most goals are near, so a scan reads the window at its start, then the rest of that block, and
 * only then the range min-max summaries in the index. It decodes parts of two blocks at most,
 * whatever the distance. A scan for a lower excess, which is what most operations need, follows
 * the blocks' floors instead, and decodes parts of two bays. */
#ifndef DAB_TREE_SCAN_H
#define DAB_TREE_SCAN_H

#include "tree/handle.h"

/* The first member of a struct that describes the goal. */
typedef struct dab_scan {
    dab_tree *tree;
    uint64_t begin; /* what has yet to be passed */
    uint64_t end;
    bool backward;
    bool has_no_goal; /* it will pass the whole range, so small steps would save nothing */
    bool stopped;     /* at the goal: `begin`, or end - 1 in a backward scan */

    /* Takes in the next stretch; or returns false, and changes nothing, if it holds the goal. */
    bool (*pass)(struct dab_scan *scan, const dab_excess *stretch);

    /* Takes in up to 64 parentheses, and returns how many of them come before the goal. A forward
     * scan may leave it NULL. */
    uint32_t (*pass_word)(struct dab_scan *scan, uint64_t word, uint32_t count);

    /* If the goal is an excess, how much of it is still to be crossed; else NULL. */
    uint64_t *missing;
} dab_scan;

dab_status dab_scan_run(dab_scan *scan);

#endif
