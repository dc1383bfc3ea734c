/* Creating and opening a general daB-tree. */
#include "dabtree/handle.h"

#include "base/error.h"
#include "blob/bytes.h"
#include "general/recipe.h"
#include "store/txn.h"

#include <dabdb/handles.h>

#include <inttypes.h>
#include <stdlib.h>

_Static_assert((int)DAB_DABTREE_MAX_ALPHABET == DAB_GENERAL_MAX_ALPHABET &&
                   DAB_DABTREE_MAX_LABELS == 1 << DAB_GENERAL_LABEL_BITS &&
                   DAB_DABTREE_MAX_LENGTH == 1 << DAB_GENERAL_MAX_HEIGHT &&
                   (int)DAB_DABTREE_MAX_BITS == DAB_GENERAL_MAX_BITS,
               "the public limits are the engine's");

static void release(void *handle) {
    dab_dabtree *const tree = handle;
    dab_tables_release(tree->shared);
    free(tree);
}

/* The verifier's transactions belong to no store. */
static dab_table_cache *cache_of(dab_txn *txn) {
    return txn->store ? &txn->store->tables : NULL;
}

/* ---- Creating ---- */

dab_status dab_dabtree_tabulate(void *context, const dab_tables *tables, uint32_t at,
                                uint16_t *values) {
    const dab_label_family *const family = context;
    const dab_label_level *const level = &tables->levels[at];
    for (uint32_t row = 0; row < level->rows; row++)
        for (uint32_t column = 0; column < level->columns; column++) {
            const uint32_t label =
                at ? family->combine(family->context, level[-1].shapes[row].value,
                                     level[-1].shapes[column].value, UINT32_C(1) << at)
                   : family->leaf(family->context, column);
            if (label >= family->labels)
                return DAB_FAIL(DAB_INVALID,
                                "a node of length %" PRIu32 " gets the label %" PRIu32
                                ", but the family's labels are below %" PRIu32,
                                UINT32_C(1) << at, label, family->labels);
            *values++ = (uint16_t)label;
        }
    return DAB_OK;
}

static dab_status check_symbols(const uint32_t *symbols, const dab_dimensions *dimensions) {
    for (uint32_t i = 0; symbols && i < dimensions->length; i++)
        if (symbols[i] >= dimensions->alphabet)
            return DAB_FAIL(DAB_OUT_OF_RANGE,
                            "symbol %" PRIu32 " at position %" PRIu32
                            " is outside the alphabet of %" PRIu32,
                            symbols[i], i, dimensions->alphabet);
    return DAB_OK;
}

static dab_status store_parts(dab_dabtree *tree, const uint32_t *symbols) {
    const dab_shared_tables *const shared = tree->shared;
    DAB_TRY(dab_vector_put_bytes(tree->first, shared->recipe, shared->recipe_bytes));
    dab_part *part;
    DAB_TRY(dab_part_create_any(tree->first, DAB_DABTREE_PART, &part));
    tree->block = dab_as_opaque(part);
    uint8_t *image;
    uint32_t image_bytes;
    DAB_TRY(dab_array_encode(&shared->tables, symbols, &image, &image_bytes));
    dab_view_of_memory(&tree->view, image, image_bytes);
    const dab_status status =
        dab_opaque_put(tree->block, &tree->view, image_bytes, shared->tables.dimensions.length);
    free(image);
    return status;
}

static dab_status fill(dab_vector *draft, const dab_dimensions *dimensions, dab_label_family family,
                       const uint32_t *symbols, dab_dabtree **tree) {
    *tree = calloc(1, sizeof **tree);
    if (!*tree)
        return DAB_FAIL_MEMORY();
    (*tree)->first = draft;
    dab_object_attach(draft, *tree, release);
    DAB_TRY(dab_tables_of_family(cache_of(dab_vector_txn(draft)), dimensions, dab_dabtree_tabulate,
                                 &family, &(*tree)->shared));
    return store_parts(*tree, symbols);
}

dab_status dab_dabtree_create(dab_txn *txn, const char *name, const dab_label_family *family,
                              const uint32_t *symbols, uint32_t length, dab_dabtree **tree) {
    DAB_REQUIRE(tree);
    *tree = NULL;
    DAB_REQUIRE(family);
    if (family->size < sizeof *family)
        return DAB_FAIL(DAB_INVALID, "a dab_label_family must start from DAB_LABEL_FAMILY_INIT");
    DAB_REQUIRE(family->leaf);
    DAB_REQUIRE(family->combine);
    const dab_dimensions dimensions = {family->alphabet, family->labels, length};
    dab_vector *draft;
    dab_dabtree *made;
    DAB_TRY(dab_dimensions_check(&dimensions));
    DAB_TRY(check_symbols(symbols, &dimensions));
    DAB_TRY(dab_object_draft(txn, name, DAB_KIND_DABTREE, false, &draft));
    DAB_TRY(dab_object_finish(draft, fill(draft, &dimensions, *family, symbols, &made)));
    *tree = made;
    return DAB_OK;
}

/* ---- Opening ---- */

static dab_status load_tables(dab_vector *first, dab_shared_tables **shared) {
    const uint64_t count = dab_vector_length(first) / 8;
    if (!count || count > DAB_MAX_RECIPE_BYTES || dab_vector_length(first) % 8)
        return DAB_FAIL(DAB_DAMAGED, "the family of labels of \"%s\" has an impossible size",
                        dab_vector_name(first));
    uint8_t *const recipe = malloc(count);
    if (!recipe)
        return DAB_FAIL_MEMORY();
    const dab_status status = dab_vector_read_bytes(first, 0, count, recipe);
    if (status == DAB_OK)
        return dab_tables_of_recipe(cache_of(dab_vector_txn(first)), recipe, count, shared);
    free(recipe);
    return status;
}

dab_status dab_dabtree_load(dab_vector *first, dab_dabtree *tree) {
    tree->first = first;
    dab_part *part;
    const dab_status status = dab_part_open_any(first, DAB_DABTREE_PART, &part);
    if (status == DAB_NOT_FOUND)
        return DAB_FAIL(DAB_DAMAGED, "daB-tree \"%s\" has lost its block", dab_vector_name(first));
    DAB_TRY(status);
    tree->block = dab_as_opaque(part);
    DAB_TRY(load_tables(first, &tree->shared));
    if (tree->block->index.length != tree->shared->tables.dimensions.length ||
        tree->block->index.ones)
        return DAB_FAIL(DAB_DAMAGED, "the block of daB-tree \"%s\" does not fit its family",
                        dab_vector_name(first));
    return DAB_OK;
}

dab_status dab_dabtree_open(dab_txn *txn, const char *name, dab_dabtree **tree) {
    DAB_REQUIRE(tree);
    *tree = NULL;
    dab_vector *first;
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_DABTREE, &first));
    *tree = dab_object_attached(first);
    if (*tree)
        return DAB_OK;
    dab_dabtree *const handle = calloc(1, sizeof *handle);
    if (!handle)
        return dab_object_release_after(first, DAB_FAIL_MEMORY());
    const dab_status status = dab_dabtree_load(first, handle);
    if (status != DAB_OK) {
        release(handle);
        return dab_object_release_after(first, status);
    }
    dab_object_attach(first, handle, release);
    *tree = handle;
    return DAB_OK;
}

/* Its tables are too large to linger with it, and the store has a cache of them. */
dab_status dab_dabtree_close(dab_dabtree *tree) {
    return tree ? dab_object_close(tree->first) : DAB_OK;
}

dab_status dab_dabtree_array(dab_dabtree *tree, dab_array *array) {
    *array = (dab_array){.tables = &tree->shared->tables, .image = &tree->view};
    DAB_TRY(dab_vector_readable(tree->first));
    return dab_opaque_view(tree->block, &tree->view, &array->image_bytes);
}
