/* Opening a tree, and the checks of arguments that its operations share. */
#include "tree/handle.h"

#include "store/object.h"

#include <dabdb/handles.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void release(void *handle) {
    dab_tree *const tree = handle;
    dab_bits_free(&tree->decoded);
    free(tree);
}

dab_status dab_tree_of(dab_vector *first, dab_tree **tree) {
    *tree = dab_object_attached(first);
    if (*tree)
        return DAB_OK;
    *tree = calloc(1, sizeof **tree);
    if (!*tree)
        return DAB_FAIL_MEMORY();
    (*tree)->vector = first;
    dab_object_attach(first, *tree, release);
    return DAB_OK;
}

dab_status dab_tree_create(dab_txn *txn, const char *name, dab_tree **tree) {
    DAB_REQUIRE(tree);
    dab_vector *first;
    *tree = NULL;
    DAB_TRY(dab_object_create(txn, name, DAB_KIND_TREE, &first));
    return dab_txn_guard(txn, dab_tree_of(first, tree));
}

dab_status dab_tree_open(dab_txn *txn, const char *name, dab_tree **tree) {
    DAB_REQUIRE(tree);
    dab_vector *first;
    *tree = NULL;
    DAB_TRY(dab_object_open(txn, name, DAB_KIND_TREE, &first));
    const dab_status status = dab_tree_of(first, tree);
    return status == DAB_OK ? DAB_OK : dab_object_release_after(first, status);
}

dab_status dab_tree_close(dab_tree *tree) {
    return tree ? dab_object_release(tree->vector) : DAB_OK;
}

dab_status dab_tree_paren(dab_tree *tree, uint64_t position, dab_paren *paren) {
    DAB_TRY(dab_tree_look(tree, position));
    const uint32_t offset = (uint32_t)(position - tree->window.start);
    paren->open = tree->window.word >> offset & 1;
    paren->opens_before = dab_tree_opens_before(tree, position);
    paren->depth = 2 * paren->opens_before - position;
    if (paren->depth > position)
        return DAB_FAIL_TREE(DAB_DAMAGED, tree, "it is unbalanced before %" PRIu64, position);
    return DAB_OK;
}

dab_status dab_tree_readable(dab_tree *tree) {
    if (!tree)
        return DAB_FAIL(DAB_INVALID, "the tree is NULL");
    return dab_vector_readable(tree->vector);
}

dab_status dab_tree_node(dab_tree *tree, uint64_t node, dab_paren *paren) {
    dab_paren unwanted;
    paren = paren ? paren : &unwanted;
    DAB_TRY(dab_tree_readable(tree));
    DAB_TRY(dab_tree_paren(tree, node, paren));
    if (!paren->open)
        return DAB_FAIL_TREE(DAB_INVALID, tree, "%" PRIu64 " is no node, but a \")\"", node);
    return DAB_OK;
}

dab_status dab_tree_range(dab_tree *tree, uint64_t begin, uint64_t end) {
    if (begin <= end && end <= dab_tree_length(tree))
        return DAB_OK;
    return DAB_FAIL_TREE(DAB_OUT_OF_RANGE, tree,
                         "%" PRIu64 "..%" PRIu64 " is not within its %" PRIu64 " parentheses",
                         begin, end, dab_tree_length(tree));
}

void dab_tree_set_error(const dab_tree *tree, const char *format, ...) {
    char cause[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    dab_set_error("tree \"%s\": %s", dab_vector_name(tree->vector), cause);
}
