/* Verifying and recovery, with the rules of every kind of object. */
#include "blob/rules.h"
#include "check/parts.h"
#include "check/verifier.h"
#include "dabtree/rules.h"
#include "recover/recovery.h"
#include "sequence/rules.h"
#include "tree/rules.h"

static const dab_kind_rules fid_rules = {.check_object = dab_check_single_part};

static const dab_rules rules = {{
    [DAB_KIND_FID] = &fid_rules,
    [DAB_KIND_SEQUENCE] = &dab_sequence_rules,
    [DAB_KIND_TREE] = &dab_tree_rules,
    [DAB_KIND_BLOB] = &dab_blob_rules,
    [DAB_KIND_DABTREE] = &dab_dabtree_rules,
}};

dab_status dab_verify(const char *path, const dab_check_options *options,
                      dab_check_summary *summary) {
    DAB_REQUIRE(path);
    return dab_verify_store(path, &rules, options, summary);
}

dab_status dab_recover(const char *damaged_path, const char *new_path,
                       const dab_check_options *options, dab_check_summary *summary) {
    DAB_REQUIRE(damaged_path);
    DAB_REQUIRE(new_path);
    return dab_recover_store(damaged_path, new_path, &rules, options, summary);
}
