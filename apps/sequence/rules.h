/* How a sequence is stored, verified and mended. */
#ifndef DAB_SEQUENCE_RULES_H
#define DAB_SEQUENCE_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_sequence_rules;

#endif
