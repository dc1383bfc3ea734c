/* The life of objects and their parts.
 *
 * The catalog always lists every name. Between commits, an open part is the truth about itself: its
 * entry may be stale, and a new part other than 0 has none yet. */
#include "base/error.h"
#include "catalog/catalog.h"
#include "store/txn.h"

#include <assert.h>
#include <stdio.h>

static dab_status check_name(const char *name) {
    if (!name || !name[0])
        return DAB_FAIL(DAB_INVALID, "the name of an object is %s", name ? "empty" : "NULL");
    if (strnlen(name, DAB_MAX_NAME_BYTES + 1) > DAB_MAX_NAME_BYTES)
        return DAB_FAIL(DAB_LIMIT, "the name \"%.32s...\" is longer than %d bytes", name,
                        DAB_MAX_NAME_BYTES);
    return DAB_OK;
}

static dab_status name_is_taken(const char *name) {
    return DAB_FAIL(DAB_EXISTS, "an object named \"%s\" already exists", name);
}

/* Part 0 of a name. */
static dab_status look_up(dab_txn *txn, const char *name, dab_catalog_entry *entry, bool *found) {
    DAB_TRY(dab_catalog_seek_part(&txn->chunks, name, 0, entry, found));
    if (*found && entry->owner.part)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" lacks its first part", name);
    return DAB_OK;
}

static dab_status require_entry(dab_txn *txn, const char *name, dab_catalog_entry *entry) {
    bool found;
    DAB_TRY(look_up(txn, name, entry, &found));
    return found ? DAB_OK : DAB_FAIL(DAB_NOT_FOUND, "no object is named \"%s\"", name);
}

static dab_status require_unused(dab_txn *txn, const char *name) {
    dab_catalog_entry entry;
    bool found;
    DAB_TRY(look_up(txn, name, &entry, &found));
    return found ? name_is_taken(name) : DAB_OK;
}

dab_status dab_kind_of(dab_txn *txn, const char *name, dab_kind *kind) {
    dab_catalog_entry entry;
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(kind);
    DAB_TRY(check_name(name));
    DAB_TRY(require_entry(txn, name, &entry));
    *kind = entry.owner.kind;
    return DAB_OK;
}

/* ---- Opening ---- */

static dab_status load_part(dab_txn *txn, dab_object *object, uint16_t number,
                            const dab_catalog_entry *entry) {
    if (entry && (entry->owner.object != object->id || entry->owner.kind != object->kind))
        return DAB_FAIL(DAB_DAMAGED, "the parts of \"%s\" differ in id or kind", object->name);
    DAB_TRY(dab_object_load_part(&txn->workspace, object, number, entry ? entry->record : NULL,
                                 entry ? entry->record_bytes : 0));
    dab_vector_head_of(object->parts[number])->changed = !entry;
    return DAB_OK;
}

/* A draft with its part 0, which is empty if `entry` is NULL. */
static dab_status add_object(dab_txn *txn, const char *name, dab_owner owner,
                             const dab_catalog_entry *entry, dab_object **object) {
    DAB_TRY(dab_registry_add(&txn->objects, name, owner.object, owner.kind, object));
    const dab_status status = load_part(txn, *object, 0, entry);
    if (status != DAB_OK)
        dab_registry_remove(&txn->objects, *object);
    return status;
}

static dab_status open_object(dab_txn *txn, const char *name, dab_object **object) {
    dab_catalog_entry entry;
    DAB_TRY(check_name(name));
    *object = dab_registry_find(&txn->objects, name);
    if (*object)
        return DAB_OK;
    DAB_TRY(require_entry(txn, name, &entry));
    DAB_TRY(add_object(txn, name, entry.owner, &entry, object));
    dab_registry_set_state(&txn->objects, *object, DAB_OBJECT_NAMED);
    return DAB_OK;
}

dab_status dab_object_open_any(dab_txn *txn, const char *name, dab_vector **first) {
    dab_object *object;
    DAB_TRY(dab_txn_readable(txn));
    DAB_TRY(open_object(txn, name, &object));
    *first = object->parts[0];
    return DAB_OK;
}

dab_status dab_object_open(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first) {
    dab_vector *opened;
    DAB_TRY(dab_object_open_any(txn, name, &opened));
    if (dab_object_of(opened)->kind != kind)
        return DAB_FAIL(DAB_WRONG_KIND, "\"%s\" is a %s, not a %s", name,
                        dab_kind_name(dab_object_of(opened)->kind), dab_kind_name(kind));
    *first = opened;
    return DAB_OK;
}

void dab_object_attach(dab_vector *first, void *handle, void (*release)(void *handle)) {
    dab_object_of(first)->attached = handle;
    dab_object_of(first)->release = release;
}

void *dab_object_attached(const dab_vector *first) {
    return dab_object_of(first)->attached;
}

/* ---- Parts ---- */

/* The lowest part numbered in [from, limit), opened; NULL if there is none. */
static dab_status next_part(dab_txn *txn, dab_object *object, uint32_t from, uint32_t limit,
                            dab_vector **part) {
    dab_catalog_entry entry;
    bool stored = false;
    if (object->state == DAB_OBJECT_NAMED && from < limit && !dab_object_part(object, from))
        DAB_TRY(dab_catalog_seek_part(&txn->chunks, object->name, from, &entry, &stored));
    stored = stored && entry.owner.part < limit;
    if (stored && !dab_object_part(object, entry.owner.part))
        DAB_TRY(load_part(txn, object, entry.owner.part, &entry));
    *part = NULL;
    for (; from < dab_min32(limit, object->part_limit) && !*part; from++)
        *part = dab_object_part(object, from);
    return DAB_OK;
}

static dab_status open_all_parts(dab_txn *txn, dab_object *object) {
    for (dab_vector *part = object->parts[0]; part;)
        DAB_TRY(next_part(txn, object, dab_vector_head_of(part)->owner.part + 1U, DAB_PAST_PARTS,
                          &part));
    return DAB_OK;
}

dab_status dab_part_next(dab_vector *first, uint32_t from, uint16_t *number) {
    dab_vector *part;
    DAB_TRY(dab_vector_readable(first));
    DAB_TRY(next_part(dab_vector_txn(first), dab_object_of(first), from, DAB_PAST_PARTS, &part));
    if (!part)
        return DAB_FAIL(DAB_NO_ANSWER, "\"%s\" has no further part", dab_vector_name(first));
    *number = dab_vector_head_of(part)->owner.part;
    return DAB_OK;
}

dab_status dab_part_open(dab_vector *first, uint16_t number, dab_vector **part) {
    DAB_TRY(dab_vector_readable(first));
    DAB_TRY(next_part(dab_vector_txn(first), dab_object_of(first), number, number + 1U, part));
    if (!*part)
        return DAB_FAIL(DAB_NOT_FOUND, "\"%s\" has no part %u", dab_vector_name(first), number);
    return DAB_OK;
}

dab_status dab_part_create(dab_vector *first, uint16_t number, dab_vector **part) {
    dab_vector *existing;
    DAB_TRY(dab_vector_writable(first));
    dab_txn *const txn = dab_vector_txn(first);
    dab_object *const object = dab_object_of(first);
    DAB_TRY(next_part(txn, object, number, number + 1U, &existing));
    if (existing)
        return DAB_FAIL(DAB_EXISTS, "\"%s\" already has a part %u", object->name, number);
    DAB_TRY(load_part(txn, object, number, NULL));
    *part = object->parts[number];
    return DAB_OK;
}

static dab_status destroy_part(dab_txn *txn, dab_vector *part) {
    const dab_object *const object = dab_object_of(part);
    DAB_TRY(dab_vector_destroy(part));
    return object->state == DAB_OBJECT_NAMED
               ? dab_catalog_remove(&txn->chunks, object->name,
                                    dab_vector_head_of(part)->owner.part)
               : DAB_OK;
}

dab_status dab_part_drop(dab_vector *part) {
    DAB_TRY(dab_vector_writable(part));
    if (!dab_vector_head_of(part)->owner.part)
        return DAB_FAIL(DAB_INVALID, "part 0 of \"%s\" goes only with the whole object",
                        dab_vector_name(part));
    dab_txn *const txn = dab_vector_txn(part);
    return dab_txn_guard(txn, destroy_part(txn, part));
}

/* ---- Dropping and renaming ---- */

static dab_status drop_object(dab_txn *txn, dab_object *object) {
    DAB_TRY(open_all_parts(txn, object));
    for (uint32_t i = 0; i < object->part_limit; i++)
        if (dab_object_part(object, i))
            DAB_TRY(dab_txn_guard(txn, destroy_part(txn, object->parts[i])));
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_DROPPED);
    return DAB_OK;
}

dab_status dab_drop(dab_txn *txn, const char *name) {
    dab_object *object;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(check_name(name));
    const bool had_handles = dab_registry_find(&txn->objects, name);
    DAB_TRY(open_object(txn, name, &object));
    DAB_TRY(drop_object(txn, object));
    if (!had_handles)
        dab_registry_remove(&txn->objects, object);
    return DAB_OK;
}

/* Lists the object's name, which is unused; its records follow when it is saved. */
static dab_status take_name(dab_txn *txn, dab_object *object) {
    dab_vector_head *const head = dab_vector_head_of(object->parts[0]);
    head->changed = true;
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_NAMED);
    return dab_txn_guard(txn, dab_catalog_put(&txn->chunks, object->name, head->owner, NULL, 0));
}

static dab_status give_up_name(dab_txn *txn, dab_object *object) {
    dab_registry_set_state(&txn->objects, object, DAB_OBJECT_DRAFT);
    for (uint32_t i = 0; i < object->part_limit; i++) {
        if (!dab_object_part(object, i))
            continue;
        dab_vector_head_of(object->parts[i])->changed = true;
        DAB_TRY(dab_txn_guard(txn, dab_catalog_remove(&txn->chunks, object->name, (uint16_t)i)));
    }
    return DAB_OK;
}

dab_status dab_rename(dab_txn *txn, const char *old_name, const char *new_name) {
    dab_object *object;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(check_name(new_name));
    DAB_TRY(open_object(txn, old_name, &object));
    DAB_TRY(require_unused(txn, new_name));
    DAB_TRY(open_all_parts(txn, object));
    DAB_TRY(give_up_name(txn, object));
    DAB_TRY(dab_txn_guard(txn, dab_object_set_name(object, new_name)));
    return take_name(txn, object);
}

/* ---- Creating ---- */

dab_status dab_object_draft(dab_txn *txn, const char *name, dab_kind kind, bool replace,
                            dab_vector **first) {
    dab_object *object;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(check_name(name));
    if (!replace)
        DAB_TRY(require_unused(txn, name));
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    if (header.next_object == DAB_MAX_OBJECTS)
        return DAB_FAIL(DAB_LIMIT, "the store has run out of object ids; compact it");
    DAB_TRY(add_object(txn, name, (dab_owner){header.next_object++, 0, kind}, NULL, &object));
    dab_store_header_write(txn->chunks.pages->root, header);
    object->replaces = replace;
    *first = object->parts[0];
    return DAB_OK;
}

dab_status dab_object_create(dab_txn *txn, const char *name, dab_kind kind, dab_vector **first) {
    DAB_TRY(dab_object_draft(txn, name, kind, false, first));
    return take_name(txn, dab_object_of(*first));
}

static dab_status discard(dab_txn *txn, dab_object *draft) {
    DAB_TRY(drop_object(txn, draft));
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    header.next_object -= draft->id + 1 == header.next_object;
    dab_store_header_write(txn->chunks.pages->root, header);
    return DAB_OK;
}

static dab_status publish(dab_txn *txn, dab_object *draft) {
    DAB_TRY(dab_txn_writable(txn));
    const dab_status unused = require_unused(txn, draft->name);
    DAB_TRY(unused == DAB_EXISTS && draft->replaces ? dab_drop(txn, draft->name) : unused);
    return take_name(txn, draft);
}

dab_status dab_object_finish(dab_vector *first, dab_status status) {
    dab_txn *const txn = dab_vector_txn(first);
    dab_object *const draft = dab_object_of(first);
    assert(draft->state == DAB_OBJECT_DRAFT);
    if (status == DAB_OK)
        status = publish(txn, draft);
    if (status != DAB_OK) {
        char cause[1024];
        (void)snprintf(cause, sizeof cause, "%s", dab_last_error());
        if (dab_txn_writable(txn) == DAB_OK)
            (void)discard(txn, draft); /* which poisons the transaction if it fails */
        dab_set_error("%s", cause);
    }
    return status;
}

/* ---- Saving ---- */

dab_status dab_object_save(dab_vector *first) {
    dab_txn *const txn = dab_vector_txn(first);
    const dab_object *const object = dab_object_of(first);
    assert(object->state == DAB_OBJECT_NAMED);
    for (uint32_t i = 0; i < object->part_limit; i++) {
        dab_vector *const part = dab_object_part(object, i);
        if (!part || !dab_vector_head_of(part)->changed)
            continue;
        dab_vector_head *const head = dab_vector_head_of(part);
        uint8_t record[DAB_MAX_ROOT_BYTES];
        uint32_t bytes;
        DAB_TRY(dab_txn_guard(txn, dab_vector_save(part, record, &bytes)));
        DAB_TRY(dab_txn_guard(
            txn, dab_catalog_put(&txn->chunks, object->name, head->owner, record, bytes)));
        head->changed = false;
    }
    return DAB_OK;
}

dab_status dab_object_close(dab_vector *first) {
    DAB_TRY(dab_vector_readable(first));
    DAB_TRY(dab_object_save(first));
    dab_registry_remove(&dab_vector_txn(first)->objects, dab_object_of(first));
    return DAB_OK;
}

dab_status dab_txn_flush(dab_txn *txn) {
    for (dab_object *object = txn->objects.oldest; object; object = object->newer) {
        if (object->state == DAB_OBJECT_DRAFT)
            DAB_TRY(discard(txn, object));
        else if (object->state == DAB_OBJECT_NAMED)
            DAB_TRY(dab_object_save(object->parts[0]));
    }
    return DAB_OK;
}
