#include "catalog/node.h"

#include "base/error.h"

#include <assert.h>

uint32_t dab_catalog_key_shared(const dab_catalog_key *a, const dab_catalog_key *b) {
    const uint32_t limit = dab_min32(a->count, b->count);
    uint32_t shared = 0;
    while (shared < limit && a->bytes[shared] == b->bytes[shared])
        shared++;
    return shared;
}

int dab_catalog_key_compare(const dab_catalog_key *a, const dab_catalog_key *b) {
    const int order = memcmp(a->bytes, b->bytes, dab_min32(a->count, b->count));
    return order ? order : (int)a->count - (int)b->count;
}

void dab_pairs_start(dab_pair_reader *reader, const uint8_t *node, uint32_t count) {
    reader->start = reader->pair = reader->value = node;
    reader->next = node + 1;
    reader->end = node + count;
    reader->level = node[0];
    reader->key.count = reader->value_bytes = 0;
}

dab_status dab_pairs_open(dab_pair_reader *reader, dab_chunks *chunks, dab_vm_ref ref,
                          uint32_t level) {
    const uint8_t *node;
    uint32_t count;
    DAB_TRY(dab_vm_open_node(chunks, ref, &node, &count));
    dab_pairs_start(reader, node, count);
    if (reader->level > DAB_MAX_CATALOG_LEVEL || !dab_pairs_remain(reader) ||
        (level != DAB_ANY_LEVEL && reader->level != level))
        return DAB_FAIL(DAB_DAMAGED, "the catalog node on page %u is empty or at the wrong level",
                        dab_ref_page(ref));
    return DAB_OK;
}

dab_status dab_pairs_next(dab_pair_reader *reader) {
    dab_catalog_key *const key = &reader->key;
    const uint8_t *at = reader->next;
    uint64_t shared, rest, value_bytes;
    if (!dab_load_varint(&at, reader->end, &shared) || !dab_load_varint(&at, reader->end, &rest) ||
        !dab_load_varint(&at, reader->end, &value_bytes) || shared > key->count ||
        rest > DAB_MAX_CATALOG_KEY_BYTES - shared || value_bytes > DAB_MAX_CATALOG_VALUE_BYTES ||
        rest + value_bytes > (uint64_t)(reader->end - at) ||
        (reader->level && value_bytes != DAB_VM_REF_BYTES))
        return DAB_FAIL(DAB_DAMAGED, "a catalog node has a malformed entry");
    const bool first = reader->pair == reader->start;
    if (!first && (!rest || (shared < key->count && at[0] <= key->bytes[shared])))
        return DAB_FAIL(DAB_DAMAGED, "a catalog node has its names out of order");
    memcpy(key->bytes + shared, at, rest);
    key->count = (uint32_t)(shared + rest);
    reader->pair = reader->next;
    reader->value = at + rest;
    reader->value_bytes = (uint32_t)value_bytes;
    reader->next = reader->value + value_bytes;
    return DAB_OK;
}

void dab_pairs_begin(dab_pair_writer *writer, uint32_t level) {
    writer->bytes[0] = (uint8_t)level;
    writer->count = 1;
    writer->last.count = 0;
}

static void append(dab_pair_writer *writer, const uint8_t *bytes, size_t count) {
    assert(count <= sizeof writer->bytes - writer->count);
    memcpy(writer->bytes + writer->count, bytes, count);
    writer->count += (uint32_t)count;
}

void dab_pairs_add(dab_pair_writer *writer, const dab_catalog_key *key, const uint8_t *value,
                   uint32_t value_bytes) {
    const uint32_t shared = dab_catalog_key_shared(&writer->last, key);
    const uint32_t rest = key->count - shared;
    uint8_t sizes[3 * DAB_MAX_VARINT_BYTES];
    const uint8_t *const end =
        dab_store_varint(dab_store_varint(dab_store_varint(sizes, shared), rest), value_bytes);
    append(writer, sizes, (size_t)(end - sizes));
    append(writer, key->bytes + shared, rest);
    append(writer, value, value_bytes);
    memcpy(writer->last.bytes + shared, key->bytes + shared, rest);
    writer->last.count = key->count;
}

dab_status dab_pairs_copy_rest(dab_pair_writer *writer, dab_pair_reader *reader) {
    if (!dab_pairs_remain(reader))
        return DAB_OK;
    /* Only the first of them has a new predecessor. */
    DAB_TRY(dab_pairs_next(reader));
    dab_pairs_copy(writer, reader);
    append(writer, reader->next, (size_t)(reader->end - reader->next));
    return DAB_OK;
}
