/* Finding, walking and changing entries. */
#include "catalog/catalog.h"

#include "base/error.h"
#include "catalog/entry.h"
#include "catalog/tree.h"

#include <assert.h>

/* Names in order leave their leaf now and then, and scattered ones hardly ever meet it again. */
enum { FULL_PATIENCE = 2 };

static bool is_empty(const dab_chunks *chunks) {
    return !dab_store_header_read(chunks->pages->root).catalog;
}

static dab_status outside_bounds(void) {
    return DAB_FAIL(DAB_DAMAGED, "a catalog leaf lies outside its bounds");
}

/* Starts the reader at the first pair of the next leaf, which must lie above `key`. That may be the
 * reader's own. */
static dab_status enter_next_leaf(dab_chunks *chunks, dab_catalog_path *path,
                                  const dab_catalog_key *key, dab_pair_reader *reader,
                                  bool *found) {
    dab_catalog_key passed;
    dab_pairs leaf;
    DAB_TRY(dab_path_step(chunks, path, false, &leaf, found));
    if (!*found)
        return DAB_OK;
    dab_catalog_key_copy(&passed, key);
    dab_reader_start(reader, leaf);
    DAB_TRY(dab_reader_next(reader));
    return dab_catalog_key_below(&passed, &reader->key) ? DAB_OK : outside_bounds();
}

/* Leaves the reader at the first pair in [key, limit), if *found. `limit` may be NULL. */
static dab_status seek_up(dab_chunks *chunks, dab_catalog_path *path, bool near,
                          const dab_catalog_key *key, const dab_catalog_key *limit,
                          dab_pair_reader *reader, bool *found) {
    dab_pairs leaf;
    dab_spot spot;
    *found = false;
    if (is_empty(chunks))
        return DAB_OK;
    DAB_TRY(dab_path_find(chunks, path, key, near, &leaf, &spot));
    if (spot.at < leaf.count) {
        dab_reader_resume(reader, leaf, spot.at, key);
        DAB_TRY(dab_reader_next(reader));
        *found = spot.exact || dab_catalog_key_below(&reader->key, limit);
        return DAB_OK;
    }
    /* Damage to the next leaf must not fail a search that has no need of it. */
    DAB_TRY(dab_path_goes_on(chunks, path, key, limit, found));
    if (*found)
        DAB_TRY(enter_next_leaf(chunks, path, key, reader, found));
    *found = *found && dab_catalog_key_below(&reader->key, limit);
    return DAB_OK;
}

/* Leaves the reader at the last pair below `key`, if *found. */
static dab_status seek_down(dab_chunks *chunks, dab_catalog_path *path, const dab_catalog_key *key,
                            dab_pair_reader *reader, dab_pair_trail *trail, bool *found) {
    dab_pairs leaf;
    dab_spot spot;
    *found = false;
    if (is_empty(chunks))
        return DAB_OK;
    DAB_TRY(dab_path_find(chunks, path, key, true, &leaf, &spot));
    if (!spot.before) {
        DAB_TRY(dab_path_step(chunks, path, true, &leaf, found));
        if (!*found)
            return DAB_OK;
        DAB_TRY(dab_pairs_search(leaf, key, &spot));
    }
    *found = true;
    DAB_TRY(dab_reader_start_at(reader, leaf, spot.before, trail));
    return dab_catalog_key_below(&reader->key, key) ? DAB_OK : outside_bounds();
}

static dab_status seek_entry(dab_chunks *chunks, dab_catalog_path *path, bool near,
                             const char *name, uint32_t part, bool within_name,
                             dab_catalog_entry *entry, bool *found) {
    dab_catalog_key key, limit;
    dab_pair_reader reader;
    dab_entry_key(name, part, &key);
    if (within_name)
        dab_entry_key(name, DAB_PAST_PARTS, &limit);
    DAB_TRY(seek_up(chunks, path, near, &key, within_name ? &limit : NULL, &reader, found));
    return *found ? dab_entry_read(&reader, entry) : DAB_OK;
}

dab_status dab_catalog_seek(dab_chunks *chunks, const char *name, uint32_t part,
                            dab_catalog_entry *entry, bool *found) {
    dab_catalog_path path;
    return seek_entry(chunks, &path, false, name, part, false, entry, found);
}

dab_status dab_catalog_seek_part(dab_chunks *chunks, const char *name, uint32_t part,
                                 dab_catalog_entry *entry, bool *found) {
    dab_catalog_path path;
    *found = false;
    return part < DAB_PAST_PARTS ? seek_entry(chunks, &path, false, name, part, true, entry, found)
                                 : DAB_OK;
}

static dab_status require_first_part(const dab_catalog_entry *entry, bool found) {
    if (found && entry->owner.part)
        return DAB_FAIL(DAB_DAMAGED, "\"%s\" lacks its first part", entry->name);
    return DAB_OK;
}

dab_status dab_catalog_find(dab_catalog *catalog, const char *name, dab_catalog_entry *entry,
                            bool *found) {
    const dab_vm_ref last_leaf = catalog->finger.steps[0].node;
    DAB_TRY(seek_entry(catalog->chunks, &catalog->finger, catalog->patience, name, 0, true, entry,
                       found));
    catalog->patience = catalog->finger.steps[0].node == last_leaf
                            ? FULL_PATIENCE
                            : dab_less32(catalog->patience, 1);
    return require_first_part(entry, *found);
}

/* ---- Changes ---- */

static dab_status put(dab_catalog *catalog, const char *name, uint16_t part, const uint8_t *value,
                      uint32_t value_bytes) {
    assert(name[0] && value_bytes <= DAB_MAX_CATALOG_VALUE_BYTES);
    dab_catalog_key key;
    dab_entry_key(name, part, &key);
    catalog->version++;
    DAB_TRY(dab_catalog_tree_put(catalog->chunks, &catalog->finger, &key, value, value_bytes));
    return dab_pages_offload(catalog->chunks->pages);
}

dab_status dab_catalog_put(dab_catalog *catalog, const char *name, dab_owner owner,
                           const uint8_t *record, uint32_t record_bytes) {
    assert(record_bytes <= DAB_MAX_ROOT_BYTES);
    uint8_t value[DAB_MAX_CATALOG_VALUE_BYTES];
    return put(catalog, name, owner.part, value,
               dab_entry_value(owner, record, record_bytes, value));
}

dab_status dab_catalog_remove(dab_catalog *catalog, const char *name, uint16_t part) {
    return put(catalog, name, part, NULL, 0);
}

/* ---- Walking ---- */

static dab_status walk_up(dab_catalog_walk *walk, const char *name, uint32_t part, bool *found) {
    dab_catalog_key key;
    dab_entry_key(name, part, &key);
    walk->trail.count = 0;
    DAB_TRY(seek_up(walk->catalog->chunks, &walk->path, true, &key, NULL, &walk->reader, found));
    if (*found)
        DAB_TRY(dab_entry_read(&walk->reader, &walk->entry));
    return require_first_part(&walk->entry, *found);
}

static dab_status walk_down(dab_catalog_walk *walk, const char *name, dab_bearing bearing,
                            bool *found) {
    dab_catalog_key key;
    dab_entry_key(name, bearing == DAB_AT_OR_BEFORE ? DAB_PAST_PARTS : 0, &key);
    if (bearing == DAB_LAST_EXTENSION) {
        memset(key.bytes + key.count, UINT8_MAX, DAB_MAX_CATALOG_KEY_BYTES - key.count);
        key.count = DAB_MAX_CATALOG_KEY_BYTES;
    }
    DAB_TRY(
        seek_down(walk->catalog->chunks, &walk->path, &key, &walk->reader, &walk->trail, found));
    if (*found)
        DAB_TRY(dab_entry_read(&walk->reader, &walk->entry));
    if (!*found || !walk->entry.owner.part)
        return DAB_OK;
    DAB_TRY(walk_up(walk, walk->entry.name, 0, found));
    return *found && dab_catalog_key_below(&walk->reader.key, &key) ? DAB_OK : outside_bounds();
}

dab_status dab_catalog_walk_to(dab_catalog_walk *walk, const char *name, dab_bearing bearing,
                               bool *found) {
    if (walk->version != walk->catalog->version)
        walk->path.height = 0;
    walk->version = walk->catalog->version;
    if (bearing == DAB_AT_OR_AFTER || bearing == DAB_AFTER)
        return walk_up(walk, name, bearing == DAB_AFTER ? DAB_PAST_PARTS : 0, found);
    return walk_down(walk, name, bearing, found);
}

/* The leaf's page may have been offloaded since the last move. */
static dab_status find_leaf_again(dab_catalog_walk *walk) {
    dab_chunks *const chunks = walk->catalog->chunks;
    return chunks->pages->writable
               ? dab_pairs_open(chunks, walk->path.steps[0].node, 0, &walk->reader.node)
               : DAB_OK;
}

dab_status dab_catalog_walk_back(dab_catalog_walk *walk, bool *found) {
    if (walk->version == walk->catalog->version && walk->trail.count) {
        DAB_TRY(find_leaf_again(walk));
        dab_reader_back(&walk->reader, &walk->trail);
        *found = true;
        if (!dab_entry_is_later_part(&walk->reader.key))
            return dab_entry_read(&walk->reader, &walk->entry);
    }
    return dab_catalog_walk_to(walk, walk->entry.name, DAB_BEFORE, found);
}

dab_status dab_catalog_walk_on(dab_catalog_walk *walk, bool *found) {
    dab_chunks *const chunks = walk->catalog->chunks;
    dab_pair_reader *const reader = &walk->reader;
    if (walk->version != walk->catalog->version)
        return dab_catalog_walk_to(walk, walk->entry.name, DAB_AFTER, found);
    *found = true;
    walk->trail.count = 0;
    if (!dab_reader_has_more(reader)) {
        DAB_TRY(enter_next_leaf(chunks, &walk->path, &reader->key, reader, found));
    } else {
        DAB_TRY(find_leaf_again(walk));
        DAB_TRY(dab_reader_next(reader));
    }
    if (!*found)
        return DAB_OK;
    if (dab_entry_is_later_part(&reader->key))
        return walk_up(walk, walk->entry.name, DAB_PAST_PARTS, found);
    return dab_entry_read(reader, &walk->entry);
}
