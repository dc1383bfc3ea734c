/* How a FID is stored, verified and mended. */
#ifndef DAB_FID_RULES_H
#define DAB_FID_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_fid_rules;

#endif
