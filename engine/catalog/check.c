/* Reading a catalog that may be damaged. */
#include "base/error.h"
#include "catalog/entry.h"
#include "catalog/tree.h"

static dab_status start_reading(dab_chunks *chunks, dab_vm_ref ref, uint32_t level,
                                dab_pair_reader *reader) {
    dab_pairs node;
    DAB_TRY(dab_pairs_open(chunks, ref, level, &node));
    dab_reader_start(reader, node);
    return DAB_OK;
}

dab_status dab_catalog_read_leaf(dab_chunks *chunks, dab_vm_ref leaf, dab_catalog_entry_fn *visit,
                                 void *context) {
    dab_pair_reader reader;
    DAB_TRY(start_reading(chunks, leaf, 0, &reader));
    while (dab_reader_has_more(&reader)) {
        dab_catalog_entry entry;
        DAB_TRY(dab_reader_next(&reader));
        DAB_TRY(dab_entry_read(&reader, &entry));
        DAB_TRY(visit(context, &entry, leaf));
    }
    return DAB_OK;
}

typedef struct walk {
    dab_chunks *chunks;
    const dab_catalog_checker *checker;
    uint64_t next_object;
    dab_status stop; /* what a callback gave */
    bool after_gap;  /* entries were lost since `previous` */
    dab_catalog_entry previous;
} walk;

static dab_status report(walk *state, dab_vm_ref node) {
    return state->stop = state->checker->fault(state->checker->context, node);
}

static dab_status check_owner(const walk *state, const dab_catalog_entry *entry) {
    const dab_catalog_entry *const previous = &state->previous;
    const bool same_name = strcmp(entry->name, previous->name) == 0;
    if (entry->owner.object >= state->next_object)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" has an id that was never given out", entry->name);
    if (!same_name && entry->owner.part && !state->after_gap)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" lacks its first part", entry->name);
    if (same_name && (entry->owner.object != previous->owner.object ||
                      entry->owner.kind != previous->owner.kind))
        return DAB_FAIL(DAB_DAMAGED, "the parts of \"%s\" differ in id or kind", entry->name);
    return DAB_OK;
}

static dab_status check_entry(walk *state, const dab_pair_reader *reader, dab_vm_ref leaf) {
    dab_catalog_entry entry;
    DAB_TRY(dab_entry_read(reader, &entry));
    if (check_owner(state, &entry) != DAB_OK)
        DAB_TRY(report(state, leaf));
    state->previous = entry;
    state->after_gap = false;
    return state->stop = state->checker->entry(state->checker->context, &entry, leaf);
}

/* The keys of a node and of all below it lie in [low, high); `high` may be NULL. */
typedef struct bounds {
    const dab_catalog_key *low;
    const dab_catalog_key *high;
} bounds;

static dab_status next_within(dab_pair_reader *reader, bounds range) {
    const bool opens_inner_node = dab_pairs_level(reader->node) && !reader->pair;
    DAB_TRY(dab_reader_next(reader));
    const int order = dab_catalog_key_compare(&reader->key, range.low);
    if (order < 0 || (opens_inner_node && order) ||
        !dab_catalog_key_below(&reader->key, range.high))
        return DAB_FAIL(DAB_DAMAGED, "a catalog node has names outside its bounds");
    return DAB_OK;
}

static dab_status visit_node(walk *state, dab_vm_ref ref, uint32_t level, bounds range);

static dab_status check_children(walk *state, dab_pair_reader *reader, bounds range) {
    DAB_TRY(next_within(reader, range));
    if (!dab_reader_has_more(reader))
        return DAB_FAIL(DAB_DAMAGED, "an inner node of the catalog has only one child");
    for (bool more = true; more;) {
        const dab_catalog_key low = reader->key;
        const dab_vm_ref child = dab_reader_child(reader);
        more = dab_reader_has_more(reader);
        if (more)
            DAB_TRY(next_within(reader, range));
        DAB_TRY(visit_node(state, child, dab_pairs_level(reader->node) - 1,
                           (bounds){&low, more ? &reader->key : range.high}));
    }
    return DAB_OK;
}

static dab_status check_node(walk *state, dab_vm_ref ref, uint32_t level, bounds range) {
    dab_pair_reader reader;
    DAB_TRY(start_reading(state->chunks, ref, level, &reader));
    level = dab_pairs_level(reader.node);
    DAB_TRY(state->checker->claim(state->checker->context, ref, dab_catalog_arena(level)));
    if (level)
        return check_children(state, &reader, range);
    while (dab_reader_has_more(&reader)) {
        DAB_TRY(next_within(&reader, range));
        DAB_TRY(check_entry(state, &reader, ref));
    }
    return DAB_OK;
}

static dab_status visit_node(walk *state, dab_vm_ref ref, uint32_t level, bounds range) {
    const dab_status status = check_node(state, ref, level, range);
    if (status != DAB_DAMAGED || state->stop != DAB_OK)
        return status;
    state->after_gap = true;
    return report(state, ref);
}

dab_status dab_catalog_check(dab_chunks *chunks, const dab_catalog_checker *checker) {
    const dab_store_header header = dab_store_header_read(chunks->pages->root);
    const dab_catalog_key lowest = {0};
    walk state = {.chunks = chunks, .checker = checker, .next_object = header.next_object};
    if (dab_store_header_check(header) != DAB_OK)
        DAB_TRY(report(&state, 0));
    return header.catalog
               ? visit_node(&state, header.catalog, DAB_ANY_LEVEL, (bounds){&lowest, NULL})
               : DAB_OK;
}
