/* An owner is a varint of 8 x the object + a code. The codes 1 to 6 are kinds with leaves of kind
 * 0. After ESCAPE, the kind and the kind of leaf follow as varints. */
#include "block/owner.h"

#include "base/error.h"
#include "base/word.h"

#include <inttypes.h>
#include <stdio.h>

enum { CODE_BITS = 3, ESCAPE = 7 };

uint8_t *dab_owner_write(uint8_t *at, const dab_owner *owner) {
    const uint32_t kind = owner->kind;
    if (kind < ESCAPE && !owner->leaf_kind)
        return dab_store_varint(at, owner->object << CODE_BITS | kind);
    at = dab_store_varint(at, owner->object << CODE_BITS | ESCAPE);
    return dab_store_varint(dab_store_varint(at, kind), owner->leaf_kind);
}

bool dab_owner_read(const uint8_t **at, const uint8_t *end, dab_owner *owner) {
    uint64_t first;
    if (!dab_load_varint(at, end, &first))
        return false;
    uint64_t kind = dab_low(first, CODE_BITS);
    uint64_t leaf_kind = 0;
    if (kind == ESCAPE &&
        (!dab_load_varint(at, end, &kind) || !dab_load_varint(at, end, &leaf_kind)))
        return false;
    owner->object = first >> CODE_BITS;
    owner->kind = (dab_kind)(uint16_t)kind;
    owner->leaf_kind = (uint16_t)leaf_kind;
    return kind && (kind | leaf_kind) <= UINT16_MAX;
}

dab_status dab_owner_refuse(const dab_owner *owner, const char *name) {
    char who[DAB_MAX_NAME_BYTES + 3];
    if (name)
        (void)snprintf(who, sizeof who, "\"%s\"", name);
    else
        (void)snprintf(who, sizeof who, "object %" PRIu64, owner->object);
    const bool by_kind = (uint32_t)owner->kind >= dab_kind_limit;
    return DAB_FAIL(DAB_NEWER_FORMAT, "%s %s of kind %u, which needs a newer release of dabdb", who,
                    by_kind ? "is" : "has leaves",
                    by_kind ? (uint32_t)owner->kind : owner->leaf_kind);
}
