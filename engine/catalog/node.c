#include "catalog/node.h"

#include "base/error.h"

#include <assert.h>

enum { MAX_SIZES_BYTES = 6 };

static inline uint32_t common_prefix(const uint8_t *a, const uint8_t *b, uint32_t limit) {
    uint32_t shared = 0;
    while (shared < limit && a[shared] == b[shared])
        shared++;
    return shared;
}

uint32_t dab_catalog_key_shared(const dab_catalog_key *a, const dab_catalog_key *b) {
    return common_prefix(a->bytes, b->bytes, dab_min32(a->count, b->count));
}

int dab_catalog_key_compare(const dab_catalog_key *a, const dab_catalog_key *b) {
    const int order = memcmp(a->bytes, b->bytes, dab_min32(a->count, b->count));
    return order ? order : (int)a->count - (int)b->count;
}

dab_status dab_pairs_open(dab_chunks *chunks, dab_vm_ref ref, uint32_t level, dab_pairs *node) {
    DAB_TRY(dab_vm_open_node(chunks, ref, &node->bytes, &node->count));
    if (dab_pairs_level(*node) > DAB_MAX_CATALOG_LEVEL || node->count == DAB_FIRST_PAIR ||
        (level != DAB_ANY_LEVEL && dab_pairs_level(*node) != level))
        return DAB_FAIL(DAB_DAMAGED, "the catalog node on page %u is empty or at the wrong level",
                        dab_ref_page(ref));
    return DAB_OK;
}

/* ---- One pair ---- */

typedef struct pair {
    uint32_t shared;
    uint32_t rest;
    uint32_t suffix; /* the offset of the rest of the key */
    uint32_t end;
} pair;

static dab_status malformed(void) {
    return DAB_FAIL(DAB_DAMAGED, "a catalog node has a malformed entry");
}

static dab_status out_of_order(void) {
    return DAB_FAIL(DAB_DAMAGED, "a catalog node has its names out of order");
}

/* One that is malformed ends past the node. */
__attribute__((noinline)) static pair parse_long(dab_pairs node, uint32_t offset) {
    const uint8_t *at = node.bytes + offset;
    const uint8_t *const end = node.bytes + node.count;
    uint64_t shared, rest, value_bytes;
    if (!dab_load_varint(&at, end, &shared) || !dab_load_varint(&at, end, &rest) ||
        !dab_load_varint(&at, end, &value_bytes) || shared > DAB_MAX_CATALOG_KEY_BYTES ||
        rest > DAB_MAX_CATALOG_KEY_BYTES - shared || value_bytes > DAB_MAX_CATALOG_VALUE_BYTES)
        return (pair){.end = UINT32_MAX};
    const uint32_t suffix = (uint32_t)(at - node.bytes);
    return (pair){(uint32_t)shared, (uint32_t)rest, suffix,
                  suffix + (uint32_t)(rest + value_bytes)};
}

/* For offset <= node.count. False if no whole pair is there. */
DAB_HOT bool parse(dab_pairs node, uint32_t offset, pair *read) {
    const uint8_t *const at = node.bytes + offset;
    const uint32_t shared = at[0], rest = at[1], value_bytes = at[2];
    if (__builtin_expect((shared | rest | value_bytes) < 0x80, 1))
        *read = (pair){shared, rest, offset + 3, offset + 3 + rest + value_bytes};
    else
        *read = parse_long(node, offset);
    return read->end <= node.count;
}

static uint32_t value_of(const pair *read) {
    return read->suffix + read->rest;
}

/* ---- Searching ---- */

dab_status dab_pairs_search(dab_pairs node, const dab_catalog_key *key, dab_spot *spot) {
    assert(key->count <= DAB_MAX_CATALOG_KEY_BYTES);
    uint32_t before = 0;
    uint32_t matched = 0;
    pair read;
    for (uint32_t at = DAB_FIRST_PAIR; at < node.count; before = at, at = read.end) {
        if (!parse(node, at, &read))
            return malformed();
        /* It repeats the byte that put the pair before it below the key. */
        if (read.shared > matched)
            continue;
        const uint8_t *const suffix = node.bytes + read.suffix;
        const uint8_t *const wanted = key->bytes + read.shared;
        const uint32_t left = key->count - read.shared;
        const uint32_t same = common_prefix(suffix, wanted, dab_min32(read.rest, left));
        if (same == left || (same < read.rest && suffix[same] > wanted[same])) {
            *spot = (dab_spot){before, at, matched, read.shared + same, same == read.rest};
            return DAB_OK;
        }
        matched = read.shared + same;
    }
    *spot = (dab_spot){.before = before, .at = node.count, .shared_before = matched};
    return DAB_OK;
}

dab_status dab_pairs_child(dab_pairs node, uint32_t offset, dab_child *child) {
    pair read;
    if (offset >= node.count || !parse(node, offset, &read) ||
        read.end - value_of(&read) != DAB_VM_REF_BYTES)
        return malformed();
    *child = (dab_child){dab_ref_read(node.bytes + value_of(&read)), read.end};
    return DAB_OK;
}

/* ---- Reading in order ---- */

/* A few bytes, and up to 7 after them. */
static inline void copy_words(uint8_t *to, const uint8_t *from, uint32_t count) {
    for (uint32_t i = 0; i < count; i += 8)
        memcpy(to + i, from + i, 8);
}

dab_status dab_reader_next(dab_pair_reader *reader) {
    dab_catalog_key *const key = &reader->key;
    pair read;
    if (!parse(reader->node, reader->next, &read) || read.shared > key->count ||
        (dab_pairs_level(reader->node) && read.end - value_of(&read) != DAB_VM_REF_BYTES))
        return malformed();
    const uint8_t *const suffix = reader->node.bytes + read.suffix;
    if (reader->pair &&
        (!read.rest || (read.shared < key->count && suffix[0] <= key->bytes[read.shared])))
        return out_of_order();
    copy_words(key->bytes + read.shared, suffix, read.rest);
    key->count = read.shared + read.rest;
    reader->pair = reader->next;
    reader->value = value_of(&read);
    reader->next = read.end;
    return DAB_OK;
}

dab_status dab_reader_start_at(dab_pair_reader *reader, dab_pairs node, uint32_t offset,
                               dab_pair_trail *trail) {
    dab_reader_start(reader, node);
    trail->count = 0;
    DAB_TRY(dab_reader_next(reader));
    while (reader->pair < offset) {
        assert(trail->count < sizeof trail->offsets / sizeof *trail->offsets);
        trail->offsets[trail->count++] = (uint16_t)reader->pair;
        DAB_TRY(dab_reader_next(reader));
    }
    return reader->pair == offset ? DAB_OK : malformed();
}

/* A pair that has been read before. */
static pair parse_again(dab_pairs node, uint32_t offset) {
    pair read;
    (void)parse(node, offset, &read);
    return read;
}

void dab_reader_back(dab_pair_reader *reader, dab_pair_trail *trail) {
    assert(trail->count);
    const dab_pairs node = reader->node;
    const uint32_t kept = parse_again(node, reader->pair).shared;
    reader->pair = trail->offsets[--trail->count];
    const pair read = parse_again(node, reader->pair);
    reader->value = value_of(&read);
    reader->next = read.end;
    reader->key.count = read.shared + read.rest;
    copy_words(reader->key.bytes + read.shared, node.bytes + read.suffix, read.rest);
    /* What it shares with earlier keys, but not with the later one, is in their pairs. */
    for (uint32_t missing = read.shared, i = trail->count; missing > kept;) {
        const pair earlier = parse_again(node, trail->offsets[--i]);
        for (; missing > earlier.shared; missing--)
            reader->key.bytes[missing - 1] =
                node.bytes[earlier.suffix + missing - 1 - earlier.shared];
    }
}

/* ---- Changing ---- */

static uint8_t *store_sizes(uint8_t *to, uint32_t shared, uint32_t rest, uint32_t value_bytes) {
    return dab_store_varint(dab_store_varint(dab_store_varint(to, shared), rest), value_bytes);
}

static uint8_t *store_bytes(uint8_t *to, const uint8_t *bytes, uint32_t count) {
    memcpy(to, bytes, count);
    return to + count;
}

/* Writes the start of a pair anew, to share that much with the key before it. What it no longer
 * shares comes from `key`. Returns the offset from which its old bytes still serve. */
static uint32_t restart_pair(const pair *old, uint32_t shared, const dab_catalog_key *key,
                             uint8_t **to) {
    *to = store_sizes(*to, shared, old->shared + old->rest - shared, old->end - value_of(old));
    *to = store_bytes(*to, key->bytes + shared, dab_less32(old->shared, shared));
    return old->suffix + dab_less32(shared, old->shared);
}

dab_status dab_buffer_put(dab_pair_buffer *buffer, const dab_spot *spot, const dab_catalog_key *key,
                          const uint8_t *value, uint32_t value_bytes) {
    assert(spot->at <= buffer->count && value_bytes <= DAB_MAX_CATALOG_VALUE_BYTES);
    uint8_t fresh[2 * (MAX_SIZES_BYTES + DAB_MAX_CATALOG_KEY_BYTES) + DAB_MAX_CATALOG_VALUE_BYTES];
    uint8_t *to = fresh;
    uint32_t kept = spot->at; /* from here on, the old bytes stay */
    pair old;
    assert(value || spot->exact);
    if (value) {
        const uint32_t rest = key->count - spot->shared_before;
        to = store_sizes(to, spot->shared_before, rest, value_bytes);
        to = store_bytes(to, key->bytes + spot->shared_before, rest);
        to = store_bytes(to, value, value_bytes);
    }
    if (spot->exact) {
        if (!parse(dab_buffer_pairs(buffer), kept, &old))
            return malformed();
        kept = old.end;
    }
    /* The next pair has a new predecessor, unless a value was replaced. */
    if (kept < buffer->count && !(value && spot->exact)) {
        if (!parse(dab_buffer_pairs(buffer), kept, &old) || old.shared > key->count)
            return malformed();
        kept = restart_pair(
            &old, value ? spot->shared_at : dab_min32(spot->shared_before, old.shared), key, &to);
    }
    const uint32_t count = (uint32_t)(to - fresh);
    assert(spot->at + count + buffer->count - kept + DAB_PAGE_OVERREAD <= sizeof buffer->bytes);
    memmove(buffer->bytes + spot->at + count, buffer->bytes + kept, buffer->count - kept);
    memcpy(buffer->bytes + spot->at, fresh, count);
    buffer->count += spot->at + count - kept;
    return DAB_OK;
}

dab_status dab_buffer_append(dab_pair_buffer *buffer, const dab_pair_reader *reader) {
    const dab_pairs from = reader->node;
    dab_spot spot;
    DAB_TRY(dab_pairs_search(dab_buffer_pairs(buffer), &reader->key, &spot));
    if (spot.at < buffer->count)
        return out_of_order();
    DAB_TRY(dab_buffer_put(buffer, &spot, &reader->key, from.bytes + reader->value,
                           reader->next - reader->value));
    assert(buffer->count + from.count - reader->next + DAB_PAGE_OVERREAD <= sizeof buffer->bytes);
    memcpy(buffer->bytes + buffer->count, from.bytes + reader->next, from.count - reader->next);
    buffer->count += from.count - reader->next;
    return DAB_OK;
}
