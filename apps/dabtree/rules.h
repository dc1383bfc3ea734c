/* How a general daB-tree is stored, verified and mended. */
#ifndef DAB_DABTREE_RULES_H
#define DAB_DABTREE_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_dabtree_rules;

#endif
