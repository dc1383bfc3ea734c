/* How a tree is stored, verified and mended. */
#ifndef DAB_TREE_RULES_H
#define DAB_TREE_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_tree_rules;

#endif
