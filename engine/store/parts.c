/* The parts of an object, which are opened on first use. */
#include "base/error.h"
#include "store/life.h"

static dab_status load_part(dab_txn *txn, dab_object *object, const dab_catalog_entry *entry,
                            dab_part **part) {
    if (entry->owner.object != object->id || entry->owner.kind != object->kind)
        return DAB_FAIL(DAB_DAMAGED, "the parts of \"%s\" differ in id or kind", object->name);
    return dab_object_load_part(&txn->workspace, object, entry->owner, entry->record,
                                entry->record_bytes, part);
}

/* The lowest part numbered in [from, limit), opened; NULL if there is none. */
static dab_status next_part(dab_txn *txn, dab_object *object, uint32_t from, uint32_t limit,
                            dab_part **part) {
    *part = dab_object_part_from(object, from);
    if (*part && (*part)->owner.part < limit)
        limit = (*part)->owner.part;
    else
        *part = NULL;
    if (object->state != DAB_OBJECT_NAMED || from >= limit)
        return DAB_OK;
    dab_catalog_entry entry;
    bool stored;
    DAB_TRY(dab_catalog_seek_part(&txn->chunks, object->name, from, &entry, &stored));
    return stored && entry.owner.part < limit ? load_part(txn, object, &entry, part) : DAB_OK;
}

dab_status dab_object_open_all_parts(dab_txn *txn, dab_object *object) {
    for (dab_part *part = object->parts[0]; part;)
        DAB_TRY(next_part(txn, object, part->owner.part + 1U, DAB_PAST_PARTS, &part));
    return DAB_OK;
}

dab_status dab_part_next(dab_vector *first, uint32_t from, uint16_t *number) {
    dab_part *part;
    DAB_TRY(dab_vector_readable(first));
    DAB_TRY(next_part(dab_vector_txn(first), dab_object_of(first), from, DAB_PAST_PARTS, &part));
    if (!part)
        return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no further part", dab_vector_name(first));
    *number = part->owner.part;
    return DAB_OK;
}

dab_status dab_part_open_any(dab_vector *first, uint16_t number, dab_part **part) {
    DAB_TRY(dab_vector_readable(first));
    DAB_TRY(next_part(dab_vector_txn(first), dab_object_of(first), number, number + 1U, part));
    if (!*part)
        return DAB_FAIL(DAB_NOT_FOUND, "\"%s\" has no part %u", dab_vector_name(first), number);
    return DAB_OK;
}

dab_status dab_part_create_any(dab_vector *first, uint16_t number, dab_part **part) {
    dab_part *existing;
    DAB_TRY(dab_vector_writable(first));
    dab_txn *const txn = dab_vector_txn(first);
    dab_object *const object = dab_object_of(first);
    DAB_TRY(next_part(txn, object, number, number + 1U, &existing));
    if (existing)
        return DAB_FAIL(DAB_EXISTS, "\"%s\" already has a part %u", object->name, number);
    const dab_owner owner = {object->id, number, object->kind, dab_part_of(first)->owner.leaf_kind};
    DAB_TRY(dab_object_load_part(&txn->workspace, object, owner, NULL, 0, part));
    (*part)->changed = true;
    return DAB_OK;
}

dab_status dab_part_destroy(dab_txn *txn, dab_part *part) {
    const dab_object *const object = part->object;
    DAB_TRY(dab_handle_destroy(part));
    if (object->state != DAB_OBJECT_NAMED)
        return DAB_OK;
    return dab_txn_guard(txn, dab_catalog_remove(&txn->catalog, object->name, part->owner.part));
}

/* ---- Parts that are vectors ---- */

dab_status dab_part_open(dab_vector *first, uint16_t number, dab_vector **vector) {
    dab_part *part;
    *vector = NULL;
    DAB_TRY(dab_part_open_any(first, number, &part));
    *vector = dab_as_vector(part);
    return DAB_OK;
}

dab_status dab_part_create(dab_vector *first, uint16_t number, dab_vector **vector) {
    dab_part *part;
    DAB_TRY(dab_part_create_any(first, number, &part));
    *vector = dab_as_vector(part);
    return DAB_OK;
}

dab_status dab_part_drop(dab_vector *vector) {
    dab_part *const part = dab_part_of(vector);
    DAB_TRY(dab_vector_writable(vector));
    if (!part->owner.part)
        return DAB_FAIL(DAB_INVALID, "part 0 of \"%s\" goes only with the whole object",
                        part->name);
    DAB_TRY(dab_part_destroy(dab_vector_txn(vector), part));
    dab_object_free_part(part);
    return DAB_OK;
}
