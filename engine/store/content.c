#include "store/content.h"

#include "base/error.h"
#include "store/life.h"

#include <assert.h>

static dab_status require_kind(const dab_catalog_entry *entry, dab_kind kind) {
    DAB_TRY(dab_owner_check(&entry->owner, entry->name));
    return dab_kind_require(entry->name, entry->owner.kind, kind);
}

dab_status dab_content_of(dab_txn *txn, const dab_catalog_entry *entry, dab_kind kind,
                          dab_content *content) {
    assert(!entry->owner.part);
    assert(dab_form_of(&(dab_owner){.kind = kind}) == DAB_FORM_BYTES);
    *content = (dab_content){.name = entry->name};
    DAB_TRY(require_kind(entry, kind));
    dab_object *object = dab_registry_find(&txn->objects, entry->name);
    if (object)
        dab_registry_add_use(&txn->objects, object);
    else if (dab_root_read_plain(entry->record, entry->record_bytes, &content->bytes,
                                 &content->count))
        return DAB_OK;
    else
        DAB_TRY(dab_object_load(txn, entry, &object));
    content->vector = dab_first_of(object);
    return DAB_OK;
}

dab_status dab_content_open(dab_txn *txn, const char *name, dab_kind kind, dab_catalog_entry *entry,
                            dab_content *content) {
    DAB_TRY(dab_txn_readable(txn));
    DAB_TRY(dab_name_check(name));
    DAB_TRY(dab_entry_require(txn, name, entry));
    return dab_content_of(txn, entry, kind, content);
}

dab_status dab_content_put(dab_txn *txn, const char *name, dab_kind kind, const void *bytes,
                           size_t count, dab_vector **vector) {
    dab_catalog_entry entry;
    dab_root old = {0};
    bool found;
    *vector = NULL;
    DAB_TRY(dab_txn_writable(txn));
    DAB_TRY(dab_name_check(name));
    if (dab_registry_find(&txn->objects, name))
        return dab_object_open(txn, name, kind, vector);
    DAB_TRY(dab_catalog_find(&txn->catalog, name, &entry, &found));
    if (found) {
        DAB_TRY(require_kind(&entry, kind));
        DAB_TRY(dab_root_read(entry.record, entry.record_bytes, &old));
    }
    if (count > DAB_MAX_PLAIN_BYTES || old.index)
        return found ? dab_object_open(txn, name, kind, vector)
                     : dab_object_create(txn, name, kind, vector);
    if (!found) {
        entry.owner = (dab_owner){.kind = kind};
        DAB_TRY(dab_take_id(txn, &entry.owner.object));
    }
    const uint32_t record_bytes = dab_root_write_plain(bytes, (uint32_t)count, entry.record);
    return dab_txn_guard(
        txn, dab_catalog_put(&txn->catalog, name, entry.owner, entry.record, record_bytes));
}
