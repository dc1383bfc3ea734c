#include "dabtree/rules.h"

#include "base/error.h"
#include "dabtree/handle.h"
#include "store/object.h"

/* An image means nothing without its family, so the check of the whole object decodes it. */
static dab_status check_block(uint32_t image_bytes, uint64_t length) {
    if (length > DAB_DABTREE_MAX_LENGTH || !dab_is_power_of_two(length) ||
        image_bytes < DAB_ARRAY_HEADER_BYTES || image_bytes > DAB_ARRAY_MAX_BYTES)
        return DAB_FAIL(DAB_DAMAGED, "no daB-tree has a block of this size");
    return DAB_OK;
}

static dab_status check_array(dab_dabtree *tree) {
    dab_array array;
    DAB_TRY(dab_dabtree_array(tree, &array));
    return dab_array_check(&array);
}

static dab_status check_object(dab_vector *first) {
    uint16_t number;
    dab_status status = dab_part_next(first, DAB_DABTREE_PART + 1, &number);
    if (status == DAB_OK)
        return DAB_FAIL(DAB_DAMAGED, "it has a part %u, which no daB-tree has", number);
    if (status != DAB_NO_ANSWER)
        return status;
    dab_dabtree tree = {0};
    status = dab_dabtree_load(first, &tree);
    if (status == DAB_OK)
        status = check_array(&tree);
    dab_tables_release(tree.shared);
    return status;
}

static dab_form form_of(uint16_t part) {
    return part == DAB_DABTREE_PART ? DAB_FORM_OPAQUE : DAB_FORM_LEGEND;
}

const dab_kind_rules dab_dabtree_rules = {
    .name = "dabtree",
    .form_of = form_of,
    .check_opaque = check_block,
    .check_object = check_object,
};
