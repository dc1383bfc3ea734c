/* What the verifier checks of a tree, and how recovery mends one. */
#ifndef DAB_TREE_RULES_H
#define DAB_TREE_RULES_H

#include "check/kinds.h"

extern const dab_kind_rules dab_tree_rules;

#endif
