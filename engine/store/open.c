/* Opening objects, saving them and letting go of them. */
#include "base/error.h"
#include "store/life.h"

#include <assert.h>

/* An idle object stays in memory for a while, so that opening a name for each small change costs no
 * encoding. A writer gives them a share of its budget. */
enum { READER_IDLE_BYTES = 1 << 20, BUDGET_PER_IDLE_BYTE = 8 };

dab_status dab_name_check(const char *name) {
    if (!name || !name[0])
        return DAB_FAIL(DAB_INVALID, "the name of an object is %s", name ? "empty" : "NULL");
    if (strnlen(name, DAB_MAX_NAME_BYTES + 1) > DAB_MAX_NAME_BYTES)
        return DAB_FAIL(DAB_LIMIT, "the name \"%.32s...\" is longer than %d bytes", name,
                        DAB_MAX_NAME_BYTES);
    return DAB_OK;
}

dab_status dab_entry_require(dab_txn *txn, const char *name, dab_catalog_entry *entry) {
    bool found;
    DAB_TRY(dab_catalog_find(&txn->catalog, name, entry, &found));
    return found ? DAB_OK : DAB_FAIL(DAB_NOT_FOUND, "no object is named \"%s\"", name);
}

dab_status dab_kind_require(const char *name, dab_kind actual, dab_kind wanted) {
    if (actual != wanted)
        return DAB_FAIL(DAB_WRONG_KIND, "\"%s\" is a %s, not a %s", name, dab_kind_name(actual),
                        dab_kind_name(wanted));
    return DAB_OK;
}

dab_status dab_kind_of(dab_txn *txn, const char *name, dab_kind *kind) {
    dab_catalog_entry entry;
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(kind);
    DAB_TRY(dab_name_check(name));
    DAB_TRY(dab_entry_require(txn, name, &entry));
    DAB_TRY(dab_owner_check_kind(&entry.owner, name));
    *kind = entry.owner.kind;
    return DAB_OK;
}

/* ---- Opening ---- */

static dab_status add_object(dab_txn *txn, const char *name, dab_owner owner, const uint8_t *record,
                             uint32_t record_bytes, dab_object **object) {
    dab_part *first;
    DAB_TRY(dab_registry_add(&txn->objects, name, owner.object, owner.kind, object));
    const dab_status status =
        dab_object_load_part(&txn->workspace, *object, owner, record, record_bytes, &first);
    if (status != DAB_OK)
        dab_registry_remove(&txn->objects, *object);
    return status;
}

dab_status dab_object_start(dab_txn *txn, const char *name, dab_owner owner, dab_object **object) {
    return add_object(txn, name, owner, NULL, 0, object);
}

dab_status dab_object_load(dab_txn *txn, const dab_catalog_entry *entry, dab_object **object) {
    DAB_TRY(add_object(txn, entry->name, entry->owner, entry->record, entry->record_bytes, object));
    dab_registry_set_state(&txn->objects, *object, DAB_OBJECT_NAMED);
    return DAB_OK;
}

/* `kind` is NULL for any. */
static dab_status open_object(dab_txn *txn, const char *name, const dab_kind *kind,
                              dab_vector **first) {
    DAB_TRY(dab_txn_readable(txn));
    DAB_TRY(dab_name_check(name));
    dab_object *object = dab_registry_find(&txn->objects, name);
    if (object) {
        DAB_TRY(dab_kind_require(name, object->kind, kind ? *kind : object->kind));
        dab_registry_add_use(&txn->objects, object);
    } else {
        dab_catalog_entry entry;
        DAB_TRY(dab_entry_require(txn, name, &entry));
        DAB_TRY(dab_owner_check_kind(&entry.owner, name));
        DAB_TRY(dab_kind_require(name, entry.owner.kind, kind ? *kind : entry.owner.kind));
        DAB_TRY(dab_object_load(txn, &entry, &object));
    }
    *first = dab_first_of(object);
    return DAB_OK;
}

dab_status dab_object_open_any(dab_txn *txn, const char *name, dab_vector **first) {
    return open_object(txn, name, NULL, first);
}

dab_status dab_object_open(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first) {
    return open_object(txn, name, &kind, first);
}

void dab_object_attach(dab_vector *first, void *handle, void (*release)(void *handle)) {
    dab_object_of(first)->attached = handle;
    dab_object_of(first)->release = release;
}

void *dab_object_attached(const dab_vector *first) {
    return dab_object_of(first)->attached;
}

/* ---- Saving and letting go ---- */

static dab_status save_part(dab_txn *txn, dab_part *part) {
    assert(txn->workspace.write && !part->dropped);
    uint8_t record[DAB_MAX_ROOT_BYTES];
    uint32_t bytes;
    DAB_TRY(dab_handle_save(part, record, &bytes));
    assert(!part->changed);
    return dab_catalog_put(&txn->catalog, part->name, part->owner, record, bytes);
}

dab_status dab_object_save(dab_vector *first) {
    dab_txn *const txn = dab_vector_txn(first);
    const dab_object *const object = dab_object_of(first);
    for (uint32_t i = 0; object->state == DAB_OBJECT_NAMED && i < object->part_count; i++)
        if (object->parts[i]->changed)
            DAB_TRY(dab_txn_guard(txn, save_part(txn, object->parts[i])));
    return DAB_OK;
}

static dab_status evict(dab_txn *txn, dab_object *object) {
    assert(!object->uses && object->state != DAB_OBJECT_DRAFT);
    DAB_TRY(dab_object_save(dab_first_of(object)));
    dab_registry_remove(&txn->objects, object);
    return DAB_OK;
}

static dab_status end_use(dab_txn *txn, dab_object *object, bool lingers) {
    DAB_TRY(dab_txn_readable(txn));
    if (!object->uses)
        return DAB_FAIL(DAB_INVALID, "\"%s\" was closed more often than opened", object->name);
    dab_registry *const registry = &txn->objects;
    dab_registry_end_use(registry, object);
    if (!object->uses && (!lingers || object->state == DAB_OBJECT_DROPPED))
        return evict(txn, object);
    const size_t most = txn->workspace.write ? txn->workspace.budget_bytes / BUDGET_PER_IDLE_BYTE
                                             : READER_IDLE_BYTES;
    while (registry->idle_bytes > most)
        DAB_TRY(evict(txn, registry->idle.oldest));
    return DAB_OK;
}

dab_status dab_object_release(dab_vector *first) {
    return end_use(dab_vector_txn(first), dab_object_of(first), true);
}

dab_status dab_object_close(dab_vector *first) {
    return end_use(dab_vector_txn(first), dab_object_of(first), false);
}

dab_status dab_object_release_after(dab_vector *first, dab_status status) {
    if (status == DAB_OK)
        return dab_object_release(first);
    dab_cause cause;
    dab_cause_keep(&cause);
    (void)dab_object_release(first); /* which poisons the transaction if it fails */
    dab_set_error("%s", cause.text);
    return status;
}
