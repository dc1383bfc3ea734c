/* Whose a vector is, and what a reader must know to make sense of it. Its catalog entry and each of
 * its blocks start with this, so either can be refused as newer without the other. */
#ifndef DAB_BLOCK_OWNER_H
#define DAB_BLOCK_OWNER_H

#include "base/bytes.h"

#include <dabdb/tuning.h>

/* This release knows the kinds of object below this, which the table of kinds defines. */
extern const uint32_t dab_kind_limit;

/* Likewise for leaves. A kind of leaf that it knows is a dab_tuning. */
enum { DAB_LEAF_KIND_LIMIT = DAB_TUNE_SPEED + 1 };

/* A vector: one part of an object. */
typedef struct dab_owner {
    uint64_t object;
    uint16_t part;
    dab_kind kind;
    uint16_t leaf_kind;
} dab_owner;

enum { DAB_MAX_OWNER_BYTES = DAB_MAX_VARINT_BYTES + 6 };

/* Both leave out the part. The first returns the byte after the last one written. The second
 * advances *at, and gives false unless some release could have written these bytes. */
uint8_t *dab_owner_write(uint8_t *at, const dab_owner *owner);
bool dab_owner_read(const uint8_t **at, const uint8_t *end, dab_owner *owner);

static inline bool dab_owner_is_known(const dab_owner *owner) {
    return (uint32_t)owner->kind < dab_kind_limit && owner->leaf_kind < DAB_LEAF_KIND_LIMIT;
}

/* Of an owner that is known. */
static inline dab_tuning dab_owner_tuning(const dab_owner *owner) {
    return (dab_tuning)owner->leaf_kind;
}

/* Gives DAB_NEWER_FORMAT for an owner that is not known. `name` is NULL if it is lost. */
dab_status dab_owner_refuse(const dab_owner *owner, const char *name);

static inline dab_status dab_owner_check(const dab_owner *owner, const char *name) {
    return dab_owner_is_known(owner) ? DAB_OK : dab_owner_refuse(owner, name);
}

/* For a call that needs only the kind of the object. */
static inline dab_status dab_owner_check_kind(const dab_owner *owner, const char *name) {
    return (uint32_t)owner->kind < dab_kind_limit ? DAB_OK : dab_owner_refuse(owner, name);
}

#endif
