/* Creating, renaming and dropping objects. */
#include "base/error.h"
#include "store/life.h"

#include <assert.h>

static dab_status require_unused(dab_txn *txn, const char *name) {
    dab_catalog_entry entry;
    bool found;
    DAB_TRY(dab_catalog_find(&txn->catalog, name, &entry, &found));
    return found ? DAB_FAIL(DAB_EXISTS, "an object named \"%s\" already exists", name) : DAB_OK;
}

/* ---- Dropping ---- */

static dab_status destroy(dab_txn *txn, dab_object *object) {
    DAB_TRY(dab_object_open_all_parts(txn, object));
    for (uint32_t i = 0; i < object->part_count; i++)
        DAB_TRY(dab_part_destroy(txn, object->parts[i]));
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_DROPPED);
    return DAB_OK;
}

/* Whether all of the object lies in this entry, which saves bringing it into memory. */
static dab_status is_one_entry(dab_txn *txn, const dab_catalog_entry *entry, bool *alone) {
    dab_catalog_entry next;
    dab_root root;
    bool more = false;
    DAB_TRY(dab_owner_check(&entry->owner, entry->name));
    DAB_TRY(dab_root_read(entry->record, entry->record_bytes, &root));
    if (!root.index)
        DAB_TRY(dab_catalog_seek_part(&txn->chunks, entry->name, 1, &next, &more));
    *alone = !root.index && !more;
    return DAB_OK;
}

dab_status dab_drop(dab_txn *txn, const char *name) {
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(dab_name_check(name));
    dab_object *object = dab_registry_find(&txn->objects, name);
    if (object) {
        dab_registry_add_use(&txn->objects, object);
    } else {
        dab_catalog_entry entry;
        bool alone;
        DAB_TRY(dab_entry_require(txn, name, &entry));
        DAB_TRY(is_one_entry(txn, &entry, &alone));
        if (alone)
            return dab_txn_guard(txn, dab_catalog_remove(&txn->catalog, name, 0));
        DAB_TRY(dab_object_load(txn, &entry, &object));
    }
    const dab_status status = destroy(txn, object);
    return dab_object_release_after(dab_first_of(object), status);
}

/* ---- Renaming ---- */

/* Lists the object's name, which is unused; its records follow when it is saved. */
static dab_status take_name(dab_txn *txn, dab_object *object) {
    assert(object->state == DAB_OBJECT_DRAFT);
    dab_part *const head = object->parts[0];
    head->changed = true;
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_NAMED);
    return dab_txn_guard(txn, dab_catalog_put(&txn->catalog, object->name, head->owner, NULL, 0));
}

static dab_status give_up_name(dab_txn *txn, dab_object *object) {
    assert(object->state == DAB_OBJECT_NAMED);
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_DRAFT);
    for (uint32_t i = 0; i < object->part_count; i++) {
        dab_part *const head = object->parts[i];
        head->changed = true;
        DAB_TRY(dab_catalog_remove(&txn->catalog, object->name, head->owner.part));
    }
    return DAB_OK;
}

static dab_status rename_object(dab_txn *txn, dab_object *object, const char *name) {
    DAB_TRY(require_unused(txn, name));
    DAB_TRY(dab_object_open_all_parts(txn, object));
    DAB_TRY(dab_txn_guard(txn, give_up_name(txn, object)));
    DAB_TRY(dab_txn_guard(txn, dab_object_set_name(object, name)));
    return take_name(txn, object);
}

dab_status dab_rename(dab_txn *txn, const char *old_name, const char *new_name) {
    dab_vector *first;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(dab_name_check(new_name));
    DAB_TRY(dab_object_open_any(txn, old_name, &first));
    return dab_object_release_after(first, rename_object(txn, dab_object_of(first), new_name));
}

/* ---- Creating ---- */

dab_status dab_take_id(dab_txn *txn, uint64_t *id) {
    assert(txn->workspace.write);
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    if (header.next_object == DAB_MAX_OBJECTS)
        return DAB_FAIL(DAB_LIMIT, "the store has run out of object ids; compact it");
    *id = header.next_object++;
    dab_store_header_write(txn->chunks.pages->root, header);
    return DAB_OK;
}

/* So that a transaction whose only draft failed has changed nothing. */
static void give_back_id(dab_txn *txn, uint64_t id) {
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    header.next_object -= id + 1 == header.next_object;
    dab_store_header_write(txn->chunks.pages->root, header);
}

static dab_status start_draft(dab_txn *txn, const char *name, dab_kind kind, bool replace,
                              dab_vector **first) {
    dab_object *object;
    dab_owner owner = {.kind = kind};
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(dab_name_check(name));
    if (!replace)
        DAB_TRY(require_unused(txn, name));
    DAB_TRY(dab_take_id(txn, &owner.object));
    const dab_status status = dab_object_start(txn, name, owner, &object);
    if (status != DAB_OK) {
        give_back_id(txn, owner.object);
        return status;
    }
    object->replaces = replace;
    *first = dab_first_of(object);
    return DAB_OK;
}

dab_status dab_object_create(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first) {
    DAB_TRY(start_draft(txn, name, kind, false, first));
    return take_name(txn, dab_object_of(*first));
}

dab_status dab_object_draft(dab_txn *txn, const char *name, dab_kind kind, bool replace,
                            dab_vector **first) {
    DAB_TRY(start_draft(txn, name, kind, replace, first));
    dab_txn_enter(txn);
    return DAB_OK;
}

static dab_status discard(dab_txn *txn, dab_object *draft) {
    DAB_TRY(destroy(txn, draft));
    give_back_id(txn, draft->id);
    return DAB_OK;
}

static dab_status publish(dab_txn *txn, dab_object *draft) {
    DAB_TRY(dab_txn_writable(txn));
    assert(draft->state == DAB_OBJECT_DRAFT);
    const dab_status unused = require_unused(txn, draft->name);
    DAB_TRY(unused == DAB_EXISTS && draft->replaces ? dab_drop(txn, draft->name) : unused);
    return take_name(txn, draft);
}

dab_status dab_object_finish(dab_vector *first, dab_status status) {
    dab_txn *const txn = dab_vector_txn(first);
    dab_object *const draft = dab_object_of(first);
    if (status == DAB_OK)
        status = publish(txn, draft);
    if (status != DAB_OK) {
        dab_cause cause;
        dab_cause_keep(&cause);
        /* A discard that fails poisons the transaction. */
        if (dab_txn_writable(txn) == DAB_OK && discard(txn, draft) == DAB_OK)
            dab_registry_remove(&txn->objects, draft);
        dab_set_error("%s", cause.text);
    }
    return dab_txn_leave(txn, status);
}

static dab_status flush_list(dab_txn *txn, const dab_object_list *list) {
    for (dab_object *object = list->oldest; object; object = object->newer)
        DAB_TRY(object->state == DAB_OBJECT_DRAFT ? discard(txn, object)
                                                  : dab_object_save(dab_first_of(object)));
    return DAB_OK;
}

dab_status dab_txn_flush(dab_txn *txn) {
    assert(txn->workspace.write && txn->workspace.poison == DAB_OK);
    DAB_TRY(flush_list(txn, &txn->objects.idle));
    return flush_list(txn, &txn->objects.used);
}
