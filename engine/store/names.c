/* The cursor over names, and the listing and dropping that go through it. */
#include "base/error.h"
#include "store/content.h"
#include "store/life.h"
#include "vector/tether.h"

#include <assert.h>
#include <stdlib.h>

typedef enum stance {
    UNPLACED,
    BEFORE_FIRST,
    ON_NAME,
    AFTER_LAST,
    ASTRAY /* a move failed */
} stance;

struct dab_name_cursor {
    dab_txn *txn;
    dab_tether tether; /* only of a cursor that the program holds */
    stance stance;
    size_t prefix_bytes;
    char prefix[DAB_MAX_NAME_BYTES + 2]; /* one that is too long for a name stays so */
    dab_catalog_walk walk;
    dab_catalog_entry fresh; /* the walk's entry, read again after a change */
};

static void start(dab_name_cursor *cursor, dab_txn *txn, const char *prefix) {
    *cursor = (dab_name_cursor){.txn = txn, .walk.catalog = &txn->catalog};
    if (!prefix)
        return;
    cursor->prefix_bytes = strnlen(prefix, DAB_MAX_NAME_BYTES + 1);
    memcpy(cursor->prefix, prefix, cursor->prefix_bytes);
}

dab_status dab_name_cursor_open(dab_txn *txn, const char *prefix, dab_name_cursor **cursor) {
    DAB_REQUIRE(cursor);
    *cursor = NULL;
    DAB_TRY(dab_txn_readable(txn));
    *cursor = malloc(sizeof **cursor);
    if (!*cursor)
        return DAB_FAIL_MEMORY();
    start(*cursor, txn, prefix);
    dab_tether_tie(&(*cursor)->tether, &txn->workspace);
    return DAB_OK;
}

void dab_name_cursor_close(dab_name_cursor *cursor) {
    if (cursor)
        dab_tether_untie(&cursor->tether);
    free(cursor);
}

static dab_status require_txn(const dab_name_cursor *cursor) {
    if (!cursor->tether.workspace)
        return DAB_FAIL(DAB_INVALID, "the cursor's transaction has ended");
    return dab_txn_readable(cursor->txn);
}

/* ---- Moves ---- */

/* Below 0 if the name lies before all that have the prefix, and above 0 if after. */
static int side_of(const dab_name_cursor *cursor, const char *name) {
    return cursor->prefix_bytes ? strncmp(name, cursor->prefix, cursor->prefix_bytes) : 0;
}

static void land(dab_name_cursor *cursor, bool found, bool backward) {
    assert(cursor->stance == ASTRAY);
    if (found && !side_of(cursor, cursor->walk.entry.name))
        cursor->stance = ON_NAME;
    else
        cursor->stance = backward ? BEFORE_FIRST : AFTER_LAST;
}

static dab_status seek(dab_name_cursor *cursor, const char *from, bool backward) {
    dab_bearing bearing = backward ? DAB_AT_OR_BEFORE : DAB_AT_OR_AFTER;
    if (!from || (backward ? side_of(cursor, from) > 0 : side_of(cursor, from) < 0)) {
        from = cursor->prefix;
        bearing = backward ? DAB_LAST_EXTENSION : DAB_AT_OR_AFTER;
    }
    bool found = false;
    cursor->stance = ASTRAY;
    if (cursor->prefix_bytes <= DAB_MAX_NAME_BYTES)
        DAB_TRY(dab_catalog_walk_to(&cursor->walk, from, bearing, &found));
    land(cursor, found, backward);
    return DAB_OK;
}

static dab_status refuse_astray(void) {
    return DAB_FAIL(DAB_INVALID, "the cursor's last move failed, so it must seek again");
}

static dab_status step(dab_name_cursor *cursor, bool backward) {
    dab_catalog_walk *const walk = &cursor->walk;
    if (cursor->stance == ASTRAY)
        return refuse_astray();
    if (cursor->stance != ON_NAME)
        return cursor->stance == (backward ? BEFORE_FIRST : AFTER_LAST)
                   ? DAB_OK
                   : seek(cursor, NULL, backward);
    bool found;
    cursor->stance = ASTRAY;
    DAB_TRY(backward ? dab_catalog_walk_back(walk, &found) : dab_catalog_walk_on(walk, &found));
    land(cursor, found, backward);
    return DAB_OK;
}

static dab_status require_name(const dab_name_cursor *cursor) {
    if (cursor->stance == ON_NAME)
        return DAB_OK;
    if (cursor->stance == ASTRAY)
        return refuse_astray();
    return DAB_FAIL(DAB_NO_ANSWER, "the cursor is %s",
                    cursor->stance == UNPLACED     ? "on no name yet"
                    : cursor->stance == AFTER_LAST ? "past the last name"
                                                   : "before the first name");
}

static dab_status tell(const dab_name_cursor *cursor, const char **name, dab_kind *kind) {
    const dab_catalog_entry *const entry = &cursor->walk.entry;
    DAB_TRY(require_name(cursor));
    const dab_status status = dab_owner_check_kind(&entry->owner, entry->name);
    if (name)
        *name = entry->name;
    if (kind)
        *kind = status == DAB_OK ? entry->owner.kind : (dab_kind)0;
    return status;
}

static dab_status checked_seek(dab_name_cursor *cursor, const char *from, bool backward) {
    DAB_TRY(require_txn(cursor));
    if (from && from[0])
        DAB_TRY(dab_name_check(from));
    return seek(cursor, from, backward);
}

dab_status dab_name_cursor_seek(dab_name_cursor *cursor, const char *from, const char **name,
                                dab_kind *kind) {
    DAB_REQUIRE(cursor);
    DAB_TRY(checked_seek(cursor, from, false));
    return tell(cursor, name, kind);
}

dab_status dab_name_cursor_seek_back(dab_name_cursor *cursor, const char *from, const char **name,
                                     dab_kind *kind) {
    DAB_REQUIRE(cursor);
    DAB_TRY(checked_seek(cursor, from, true));
    return tell(cursor, name, kind);
}

dab_status dab_name_cursor_next(dab_name_cursor *cursor, const char **name, dab_kind *kind) {
    DAB_REQUIRE(cursor);
    DAB_TRY(require_txn(cursor));
    DAB_TRY(step(cursor, false));
    return tell(cursor, name, kind);
}

dab_status dab_name_cursor_prev(dab_name_cursor *cursor, const char **name, dab_kind *kind) {
    DAB_REQUIRE(cursor);
    DAB_TRY(require_txn(cursor));
    DAB_TRY(step(cursor, true));
    return tell(cursor, name, kind);
}

dab_status dab_content_at(dab_name_cursor *cursor, dab_kind kind, dab_content *content) {
    DAB_TRY(require_txn(cursor));
    DAB_TRY(require_name(cursor));
    if (cursor->walk.version == cursor->txn->catalog.version)
        return dab_content_of(cursor->txn, &cursor->walk.entry, kind, content);
    return dab_content_open(cursor->txn, cursor->walk.entry.name, kind, &cursor->fresh, content);
}

/* ---- Listing ---- */

static dab_status visit_names(dab_name_cursor *cursor, dab_list_fn *visit, void *context) {
    const dab_catalog_entry *const entry = &cursor->walk.entry;
    DAB_TRY(step(cursor, false));
    while (cursor->stance == ON_NAME) {
        DAB_TRY(dab_owner_check_kind(&entry->owner, entry->name));
        if (!visit(context, entry->name, entry->owner.kind))
            break;
        DAB_TRY(dab_txn_readable(cursor->txn));
        DAB_TRY(step(cursor, false));
    }
    return DAB_OK;
}

dab_status dab_list(dab_txn *txn, const char *prefix, dab_list_fn *visit, void *context) {
    DAB_TRY(dab_txn_readable(txn));
    DAB_REQUIRE(visit);
    dab_name_cursor cursor;
    start(&cursor, txn, prefix);
    dab_txn_enter(txn);
    return dab_txn_leave(txn, visit_names(&cursor, visit, context));
}

/* ---- Dropping ---- */

/* Every part counts, since each has its own kind of leaf. */
static dab_status require_known_parts(dab_name_cursor *cursor) {
    dab_catalog_entry *const entry = &cursor->fresh;
    bool found;
    DAB_TRY(dab_catalog_seek(&cursor->txn->chunks, cursor->walk.entry.name, 0, entry, &found));
    while (found && !side_of(cursor, entry->name)) {
        DAB_TRY(dab_owner_check(&entry->owner, entry->name));
        DAB_TRY(dab_catalog_seek(&cursor->txn->chunks, entry->name, entry->owner.part + 1U, entry,
                                 &found));
    }
    return DAB_OK;
}

static dab_status drop_names(dab_name_cursor *cursor, uint64_t *dropped) {
    for (; cursor->stance == ON_NAME; ++*dropped) {
        DAB_TRY(dab_drop(cursor->txn, cursor->walk.entry.name));
        DAB_TRY(step(cursor, false));
    }
    return DAB_OK;
}

dab_status dab_drop_prefix(dab_txn *txn, const char *prefix, uint64_t *dropped) {
    uint64_t unwanted;
    dropped = dropped ? dropped : &unwanted;
    *dropped = 0;
    DAB_TRY(dab_txn_writable(txn));
    DAB_REQUIRE(prefix);
    dab_name_cursor cursor;
    start(&cursor, txn, prefix);
    DAB_TRY(step(&cursor, false));
    if (cursor.stance == ON_NAME)
        DAB_TRY(require_known_parts(&cursor));
    return dab_txn_guard(txn, drop_names(&cursor, dropped));
}
