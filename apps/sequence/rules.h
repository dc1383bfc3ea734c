/* What the verifier checks of a sequence, and how recovery mends one. */
#ifndef DAB_SEQUENCE_RULES_H
#define DAB_SEQUENCE_RULES_H

#include "check/kinds.h"

extern const dab_kind_rules dab_sequence_rules;

#endif
