/* Trees as parentheses. What is accepted is balanced, and survives a round trip. */
#include "fuzz/parser.h"

#include <dabdb/tree.h>

/* Gives the tree as it is exported, or NULL if the input is refused. */
static dab_sink *convert(stepped_input input) {
    dab_txn *const txn = begin_scratch();
    dab_source *const source = open_stepped(&input);
    dab_sink *sink = NULL;
    dab_tree *tree;
    const dab_status status = dab_tree_import(txn, "t", source, DAB_TREE_PARENS, NULL, &tree);
    if (status == DAB_OK)
        PROMISE(dab_sink_to_memory(&sink) == DAB_OK && dab_tree_export(tree, sink) == DAB_OK);
    else
        PROMISE(status == DAB_BAD_INPUT && dab_tree_open(txn, "t", &tree) == DAB_NOT_FOUND);
    dab_source_close(source);
    dab_abort(txn);
    return sink;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    dab_sink *const first = convert((stepped_input){data, size, 1 + size % 23});
    if (!first)
        return 0;
    const void *bytes;
    size_t count;
    PROMISE(dab_sink_contents(first, &bytes, &count) == DAB_OK);
    int64_t depth = 0;
    for (const char *at = bytes; at < (const char *)bytes + count; at++) {
        depth += (*at == '(') - (*at == ')');
        PROMISE(depth >= 0);
    }
    PROMISE(depth == 0);
    dab_sink *const second = convert((stepped_input){bytes, count, SIZE_MAX});
    PROMISE(second && same_contents(first, second));
    return 0;
}
