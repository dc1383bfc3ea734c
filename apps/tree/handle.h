/* A tree's handle: its one vector of parentheses, and what the last query decoded of it. */
#ifndef DAB_TREE_HANDLE_H
#define DAB_TREE_HANDLE_H

#include "base/error.h"
#include "vector/vector.h"

#include <dabdb/tree.h>

#include <assert.h>

struct dab_tree {
    dab_vector *vector;
    dab_window window; /* most operations start with several looks at one place */
    uint64_t window_version;
    dab_bits decoded; /* room for a scan */
};

/* The handle of the tree whose part 0 is `first`. */
dab_status dab_tree_of(dab_vector *first, dab_tree **tree);

static inline uint64_t dab_tree_length(const dab_tree *tree) {
    return dab_vector_length(tree->vector);
}

/* Moves the window to `position`, or refuses a position past the end. */
static inline dab_status dab_tree_look(dab_tree *tree, uint64_t position) {
    const uint64_t version = dab_vector_version(tree->vector);
    if (position >= tree->window.start && position - tree->window.start < tree->window.count &&
        version == tree->window_version)
        return DAB_OK;
    tree->window_version = version;
    const dab_status status = dab_vector_window(tree->vector, position, &tree->window);
    if (status != DAB_OK)
        tree->window.count = 0;
    return status;
}

/* The "(" before a position that lies in the window, or just after it. */
static inline uint64_t dab_tree_opens_before(const dab_tree *tree, uint64_t position) {
    const dab_window *const window = &tree->window;
    assert(position - window->start <= window->count);
    return window->ones_before + dab_popcount(dab_first(window->word, position - window->start));
}

/* One parenthesis. */
typedef struct dab_paren {
    bool open;
    uint64_t opens_before;
    uint64_t depth; /* the excess before it */
} dab_paren;

dab_status dab_tree_paren(dab_tree *tree, uint64_t position, dab_paren *paren);

/* The checks that public calls start with: of the handle, and also of a node. */
dab_status dab_tree_readable(dab_tree *tree);
dab_status dab_tree_node(dab_tree *tree, uint64_t node, dab_paren *paren);

/* Refuses [begin, end) unless it lies in the tree. */
dab_status dab_tree_range(dab_tree *tree, uint64_t begin, uint64_t end);

/* Sets the error text, after the tree's name. */
__attribute__((cold, format(printf, 2, 3))) void dab_tree_set_error(const dab_tree *tree,
                                                                    const char *format, ...);

#define DAB_FAIL_TREE(status, tree, ...) (dab_tree_set_error(tree, __VA_ARGS__), (status))

#endif
