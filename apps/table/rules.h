/* How a table is stored, copied, verified and mended. */
#ifndef DAB_TABLE_RULES_H
#define DAB_TABLE_RULES_H

#include "kind/rules.h"

extern const dab_kind_rules dab_table_rules;

/* repair.c */
dab_status dab_table_repair(dab_vector *first, const dab_repair *repair);

/* rebuild.c */
dab_status dab_table_rebuild(dab_vector *first, dab_vector *target, const dab_copying *copying,
                             bool *copied);

#endif
