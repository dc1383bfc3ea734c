/* Putting the surviving blocks of one vector in order, with a gap for each stretch that is lost.
 *
 * The blocks' own chain of ids is enough when it is whole. Where it is broken, the index says how
 * long each gap is; below a lost node, the chain is followed from both ends, and the gap is what
 * remains of the node's span. */
#ifndef DAB_RECOVER_PLAN_H
#define DAB_RECOVER_PLAN_H

#include "recover/remains.h"

/* A vector's blocks, ordered by id. */
typedef struct dab_found_blocks {
    dab_found_block *blocks;
    size_t count;
} dab_found_blocks;

typedef struct dab_step {
    dab_vm_ref block; /* 0 for a gap */
    uint64_t length;  /* 0 for a gap of unknown length */
    uint64_t ones;
} dab_step;

/* Adds the vector's steps to `steps`. `root` is NULL if its record is lost. *strays tells whether
 * blocks that are not placed may belong in one of the gaps. */
dab_status dab_plan_vector(dab_inspection *inspection, const dab_owner *owner, const dab_root *root,
                           dab_found_blocks found, dab_items *steps, bool *strays);

/* Adds the steps of the blocks that are left, each chain of them after a gap of unknown length. */
dab_status dab_plan_strays(dab_found_blocks found, dab_items *steps);

#endif
