#include "fid/rules.h"

#include "kinds/parts.h"

const dab_kind_rules dab_fid_rules = {
    .name = "fid", .is_tunable = true, .check_object = dab_check_single_part};
