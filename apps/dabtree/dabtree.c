/* Queries and updates on a general daB-tree. */
#include "base/error.h"
#include "dabtree/handle.h"
#include "fid/handle.h"
#include "store/object.h"
#include "vector/handle.h"

#include <inttypes.h>

dab_status dab_dabtree_stat(dab_dabtree *tree, dab_dabtree_info *info) {
    DAB_REQUIRE(tree);
    DAB_REQUIRE(info);
    if (info->size < sizeof *info)
        return DAB_FAIL(DAB_INVALID, "the size of a dab_dabtree_info is not set");
    dab_array array;
    dab_node root;
    DAB_TRY(dab_dabtree_array(tree, &array));
    DAB_TRY(dab_array_root(&array, &root));
    const dab_tables *const tables = array.tables;
    *info = (dab_dabtree_info){.size = info->size,
                               .length = (uint32_t)root.length,
                               .alphabet = tables->dimensions.alphabet,
                               .labels = tables->dimensions.labels,
                               .root_label = dab_label_shape_of(tables, &root)->value,
                               .bits = dab_array_bits(tables, &root),
                               .relaxed = root.scheme == DAB_RELAXED};
    return DAB_OK;
}

/* The tree as it is now, if it has the range. */
static dab_status array_with(dab_dabtree *tree, uint32_t begin, uint32_t count, dab_array *array) {
    DAB_TRY(dab_dabtree_array(tree, array));
    return dab_check_range(dab_vector_name(tree->first), tree->block->index.length, begin,
                           (uint64_t)begin + count);
}

dab_status dab_dabtree_read(dab_dabtree *tree, uint32_t begin, uint32_t count, uint32_t *symbols) {
    DAB_REQUIRE(tree);
    DAB_REQUIRE_ARRAY(symbols, count);
    dab_array array;
    DAB_TRY(array_with(tree, begin, count, &array));
    return dab_array_read(&array, begin, begin + count, symbols);
}

dab_status dab_dabtree_get(dab_dabtree *tree, uint32_t position, uint32_t *symbol) {
    DAB_REQUIRE(tree);
    DAB_REQUIRE(symbol);
    return dab_dabtree_read(tree, position, 1, symbol);
}

static dab_status patch_block(void *block, const dab_array_update *update) {
    return dab_opaque_patch(block, update->image_bytes, update->patches, update->patch_count);
}

dab_status dab_dabtree_set(dab_dabtree *tree, uint32_t position, uint32_t symbol) {
    DAB_REQUIRE(tree);
    DAB_TRY(dab_vector_writable(tree->first));
    const uint32_t alphabet = tree->shared->tables.dimensions.alphabet;
    if (symbol >= alphabet)
        return DAB_FAIL(DAB_OUT_OF_RANGE, "symbol %" PRIu32 " is outside the alphabet of %" PRIu32,
                        symbol, alphabet);
    dab_array array;
    DAB_TRY(array_with(tree, position, 1, &array));
    return dab_array_set(&array, position, symbol, patch_block, tree->block);
}

typedef struct steering {
    dab_vector *first;
    const dab_tables *tables;
    dab_steer_fn *steer;
    void *context;
} steering;

static dab_status ask_user(void *context, uint32_t begin, const dab_node children[2], bool *right) {
    const steering *const user = context;
    const uint32_t half = (uint32_t)children[0].length;
    const dab_branch branch = {begin, begin + half, begin + 2 * half,
                               dab_label_shape_of(user->tables, &children[0])->value,
                               dab_label_shape_of(user->tables, &children[1])->value};
    *right = user->steer(user->context, &branch);
    return dab_vector_readable(user->first);
}

dab_status dab_dabtree_descend(dab_dabtree *tree, dab_steer_fn *steer, void *context,
                               uint32_t *position, uint32_t *symbol) {
    DAB_REQUIRE(tree);
    DAB_REQUIRE(steer);
    dab_array array;
    DAB_TRY(dab_dabtree_array(tree, &array));
    steering user = {tree->first, array.tables, steer, context};
    uint32_t unwanted;
    dab_txn *const txn = dab_vector_txn(tree->first);
    dab_txn_enter(txn);
    return dab_txn_leave(txn,
                         dab_array_descend(&array, ask_user, &user, position ? position : &unwanted,
                                           symbol ? symbol : &unwanted));
}
