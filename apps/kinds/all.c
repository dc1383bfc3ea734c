/* Every kind of object, for the engine. The numbers of the kinds are stored, and have no gaps. */
#include "blob/rules.h"
#include "dabtree/rules.h"
#include "fid/rules.h"
#include "sequence/rules.h"
#include "table/rules.h"
#include "tree/rules.h"

const dab_kind_rules *const dab_kinds[] = {
    [DAB_KIND_FID] = &dab_fid_rules,         [DAB_KIND_SEQUENCE] = &dab_sequence_rules,
    [DAB_KIND_TREE] = &dab_tree_rules,       [DAB_KIND_BLOB] = &dab_blob_rules,
    [DAB_KIND_DABTREE] = &dab_dabtree_rules, [DAB_KIND_TABLE] = &dab_table_rules,
};

const uint32_t dab_kind_limit = sizeof dab_kinds / sizeof(const dab_kind_rules *);
