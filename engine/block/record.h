/* What a block's VM holds: the image of its daB-tree, then its identity, then one byte with the
 * identity's size. Queries read only the image; the identity is there for recovery. */
#ifndef DAB_BLOCK_RECORD_H
#define DAB_BLOCK_RECORD_H

#include "block/owner.h"
#include "chunks/view.h"

/* A vector's first block has the id 0, which as a successor marks its last. */
typedef struct dab_identity {
    dab_owner owner;
    uint64_t id;
    uint64_t successor;
    uint64_t length;
    uint64_t ones;
} dab_identity;

#define DAB_MAX_BLOCK_ID (UINT64_C(1) << 62)

enum { DAB_MAX_IDENTITY_BYTES = 64 };

/* Returns the bytes written, the size byte among them. */
uint32_t dab_identity_write(const dab_identity *identity, uint8_t to[DAB_MAX_IDENTITY_BYTES]);

/* DAB_DAMAGED unless the VM ends in a sound identity. Its owner may be of a later release. */
dab_status dab_identity_read(const dab_view *vm, dab_identity *identity, uint32_t *image_bytes);

#endif
