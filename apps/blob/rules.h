/* What the verifier checks of a blob, and how recovery mends one. */
#ifndef DAB_BLOB_RULES_H
#define DAB_BLOB_RULES_H

#include "check/kinds.h"

extern const dab_kind_rules dab_blob_rules;

#endif
