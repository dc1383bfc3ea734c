#include "cli/kinds/kind.h"

#include <assert.h>
#include <string.h>

static const kind_commands *const table[] = {
    [DAB_KIND_FID] = &fid_commands,         [DAB_KIND_SEQUENCE] = &sequence_commands,
    [DAB_KIND_TREE] = &tree_commands,       [DAB_KIND_BLOB] = &blob_commands,
    [DAB_KIND_DABTREE] = &dabtree_commands, [DAB_KIND_TABLE] = &table_commands,
};

enum { KIND_LIMIT = sizeof table / sizeof(const kind_commands *) };

const kind_commands *commands_of(dab_kind kind) {
    assert(kind && (uint32_t)kind < KIND_LIMIT);
    return table[kind];
}

kind_set kinds_that_answer(query_id query) {
    kind_set kinds = 0;
    for (uint32_t kind = 1; kind < KIND_LIMIT; kind++)
        kinds |= (kind_set)(table[kind]->queries[query] != NULL) << kind;
    return kinds;
}

kind_set kinds_with_edits(void) {
    kind_set kinds = 0;
    for (uint32_t kind = 1; kind < KIND_LIMIT; kind++)
        kinds |= (kind_set)(table[kind]->edits != NULL) << kind;
    return kinds;
}

kind_set kinds_with_transfers(void) {
    kind_set kinds = 0;
    for (uint32_t kind = 1; kind < KIND_LIMIT; kind++)
        kinds |= (kind_set)(table[kind]->transfers != NULL) << kind;
    return kinds;
}

dab_kind kind_named(const char *name) {
    uint32_t kind = 1;
    while (kind < KIND_LIMIT && strcmp(dab_kind_name((dab_kind)kind), name) != 0)
        kind++;
    assert(kind < KIND_LIMIT);
    return (dab_kind)kind;
}

bool is_bytes_format(const char *format) {
    return !format || strcmp(format, "bytes") == 0;
}
