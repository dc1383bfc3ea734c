/* What checking and recovery need to know about general daB-trees. */
#ifndef DAB_DABTREE_RULES_H
#define DAB_DABTREE_RULES_H

#include "check/kinds.h"

extern const dab_kind_rules dab_dabtree_rules;

#endif
