/* How a blob is stored, verified and mended. */
#ifndef DAB_BLOB_RULES_H
#define DAB_BLOB_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_blob_rules;

#endif
