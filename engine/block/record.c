/* An identity is six fields, all but the first of them varints:
 * 1. the owner
 * 2. the part
 * 3. the id
 * 4. 0 for no successor, else 1 + its zigzag distance from the id + 1
 * 5. for a length of 2^k, k + 1; else 0, and then the length as a further varint
 * 6. the ones */
#include "block/record.h"

#include "base/bytes.h"
#include "base/error.h"

static uint8_t *store_length(uint8_t *at, uint64_t length) {
    *at = (uint8_t)(dab_is_power_of_two(length) ? dab_width(length) : 0);
    return *at ? at + 1 : dab_store_varint(at + 1, length);
}

static bool load_length(const uint8_t **at, const uint8_t *end, uint64_t *length) {
    uint64_t width;
    if (!dab_load_varint(at, end, &width) || width > 64)
        return false;
    *length = width ? UINT64_C(1) << (width - 1) : 0;
    return width || dab_load_varint(at, end, length);
}

uint32_t dab_identity_write(const dab_identity *identity, uint8_t to[DAB_MAX_IDENTITY_BYTES]) {
    const uint64_t distance = identity->successor - identity->id - 1;
    uint8_t *at = dab_owner_write(to, &identity->owner);
    at = dab_store_varint(at, identity->owner.part);
    at = dab_store_varint(at, identity->id);
    at = dab_store_varint(at,
                          identity->successor ? 1 + (distance << 1 ^ dab_fill(distance >> 63)) : 0);
    at = store_length(at, identity->length);
    at = dab_store_varint(at, identity->ones);
    *at = (uint8_t)(at - to);
    return *at + 1U;
}

static bool parse(const uint8_t *at, const uint8_t *end, dab_identity *identity) {
    uint64_t part;
    uint64_t link;
    if (!dab_owner_read(&at, end, &identity->owner) || !dab_load_varint(&at, end, &part) ||
        !dab_load_varint(&at, end, &identity->id) || !dab_load_varint(&at, end, &link) ||
        !load_length(&at, end, &identity->length) || !dab_load_varint(&at, end, &identity->ones))
        return false;
    identity->owner.part = (uint16_t)part;
    identity->successor = link ? identity->id + 1 + ((link - 1) >> 1 ^ dab_fill(~link & 1)) : 0;
    return at == end && part <= UINT16_MAX && identity->id <= DAB_MAX_BLOCK_ID &&
           identity->successor <= DAB_MAX_BLOCK_ID && identity->length &&
           identity->ones <= identity->length;
}

dab_status dab_identity_read(const dab_view *vm, dab_identity *identity, uint32_t *image_bytes) {
    uint8_t tail[DAB_MAX_IDENTITY_BYTES];
    const uint32_t count = dab_min32(vm->bytes, sizeof tail);
    dab_view_read(vm, vm->bytes - count, count, tail);
    const uint32_t size = count ? tail[count - 1] : 0;
    if (size >= count || !parse(tail + count - 1 - size, tail + count - 1, identity))
        return DAB_FAIL(DAB_DAMAGED, "a block has no valid identity");
    *image_bytes = vm->bytes - 1 - size;
    return DAB_OK;
}
