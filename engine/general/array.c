#include "general/array.h"

#include "base/error.h"
#include "node/join.h"

#include <assert.h>
#include <stdlib.h>

/* Another label or spill at the root may well decode, so the header ends with a check byte. */
enum { CHECK_BYTE = 4, CHECK_MODULUS = 251 };

_Static_assert(DAB_DESCRIPTOR_BITS <= 8 * CHECK_BYTE, "the header starts with a descriptor");

void dab_array_write_header(const dab_node *root, uint8_t header[DAB_ARRAY_HEADER_BYTES]) {
    const uint32_t descriptor = dab_descriptor_of(root);
    dab_store32(header, descriptor);
    header[CHECK_BYTE] = (uint8_t)(descriptor % CHECK_MODULUS);
}

static uint32_t image_bytes_of(const dab_node *root) {
    return DAB_ARRAY_HEADER_BYTES + dab_stored_bytes(root->memory_bits);
}

static dab_status draft_leaf(const dab_tables *tables, dab_scratch *scratch, uint32_t symbol,
                             dab_draft *draft) {
    assert(symbol < tables->dimensions.alphabet);
    static const uint8_t no_bits[DAB_BITSTRING_SLACK];
    const dab_node leaf = dab_leaf_of_symbol(tables, symbol);
    return dab_draft_of_string(scratch, &leaf, no_bits, 0, draft);
}

static dab_status draft_subtree(const dab_tables *tables, dab_scratch *scratch,
                                const uint32_t *symbols, uint64_t length, dab_draft *draft) {
    assert(dab_is_power_of_two(length));
    if (length == 1)
        return draft_leaf(tables, scratch, symbols ? *symbols : 0, draft);
    dab_draft children[2];
    DAB_TRY(draft_subtree(tables, scratch, symbols, length / 2, &children[0]));
    children[1] = children[0];
    if (symbols)
        DAB_TRY(draft_subtree(tables, scratch, symbols + length / 2, length / 2, &children[1]));
    return dab_draft_join(&tables->family, scratch, DAB_SUCCINCT, children, draft);
}

static dab_status store_whole(const dab_draft *root, uint8_t **image, uint32_t *image_bytes) {
    *image_bytes = image_bytes_of(&root->node);
    assert(*image_bytes <= DAB_ARRAY_MAX_BYTES);
    *image = malloc(*image_bytes);
    if (!*image)
        return DAB_FAIL_MEMORY();
    dab_array_write_header(&root->node, *image);
    dab_draft_store(root, *image + DAB_ARRAY_HEADER_BYTES);
    return DAB_OK;
}

dab_status dab_array_encode(const dab_tables *tables, const uint32_t *symbols, uint8_t **image,
                            uint32_t *image_bytes) {
    dab_scratch scratch;
    dab_draft root;
    dab_scratch_start(&scratch);
    dab_status status = draft_subtree(tables, &scratch, symbols, tables->dimensions.length, &root);
    if (status == DAB_OK)
        status = store_whole(&root, image, image_bytes);
    dab_scratch_end(&scratch);
    return status;
}

dab_status dab_array_root(const dab_array *array, dab_node *root) {
    uint8_t header[DAB_ARRAY_HEADER_BYTES];
    dab_view_read(array->image, 0, sizeof header, header);
    const dab_tables *const tables = array->tables;
    const uint32_t descriptor = dab_load32(header);
    if (header[CHECK_BYTE] != descriptor % CHECK_MODULUS)
        return DAB_FAIL(DAB_DAMAGED, "a daB-tree's root has a wrong label or spill");
    if (!dab_node_of_descriptor(tables, tables->dimensions.length, descriptor, root) ||
        image_bytes_of(root) != array->image_bytes)
        return DAB_FAIL(DAB_DAMAGED, "a daB-tree's root does not fit its labels or its block");
    return DAB_OK;
}

uint32_t dab_array_bits(const dab_tables *tables, const dab_node *root) {
    const uint32_t spills =
        root->scheme == DAB_RELAXED ? 1 : dab_label_shape_of(tables, root)->spill_universe;
    return root->memory_bits + dab_width(spills - 1) + 1;
}

/* ---- Walks ---- */

typedef struct walk {
    const dab_tables *tables;
    uint32_t begin; /* of the node that the walker is at */
    dab_walker walker;
} walk;

/* Whatever the result, dab_walker_end() must follow. */
static dab_status start_walk(const dab_array *array, walk *w) {
    dab_node root;
    w->tables = array->tables;
    w->begin = 0;
    dab_scratch_start(&w->walker.scratch);
    DAB_TRY(dab_array_root(array, &root));
    return dab_walker_start(&w->walker, &array->tables->family, array->image,
                            DAB_ARRAY_HEADER_BYTES, &root);
}

static dab_status walk_down(walk *w, dab_choose_fn *choose, void *context, uint32_t *symbol) {
    const dab_frame *here = dab_walker_here(&w->walker);
    for (; here->node.length > 1; here = dab_walker_here(&w->walker)) {
        DAB_TRY(dab_walker_split(&w->walker));
        bool right;
        DAB_TRY(choose(context, w->begin, here->fork.children, &right));
        w->begin += right ? (uint32_t)here->node.length / 2 : 0;
        DAB_TRY(dab_walker_enter(&w->walker, right));
    }
    *symbol = dab_symbol_of_leaf(w->tables, &here->node);
    return DAB_OK;
}

dab_status dab_array_descend(const dab_array *array, dab_choose_fn *choose, void *context,
                             uint32_t *position, uint32_t *symbol) {
    walk w;
    dab_status status = start_walk(array, &w);
    if (status == DAB_OK)
        status = walk_down(&w, choose, context, symbol);
    *position = w.begin;
    dab_walker_end(&w.walker);
    return status;
}

/* [begin, end) counts from the node's start, and is not empty. */
static dab_status read_subtree(walk *w, uint32_t begin, uint32_t end, uint32_t *symbols) {
    assert(begin < end && end <= dab_walker_here(&w->walker)->node.length);
    const dab_node *const node = &dab_walker_here(&w->walker)->node;
    if (node->length == 1) {
        *symbols = dab_symbol_of_leaf(w->tables, node);
        return DAB_OK;
    }
    DAB_TRY(dab_walker_split(&w->walker));
    const uint32_t half = (uint32_t)node->length / 2;
    for (uint32_t side = begin >= half; side < 2 && end > side * half; side++) {
        const uint32_t start = side * half;
        DAB_TRY(dab_walker_enter(&w->walker, side));
        DAB_TRY(read_subtree(w, dab_less32(begin, start), dab_min32(end - start, half),
                             symbols + dab_less32(start, begin)));
        dab_walker_leave(&w->walker);
    }
    return DAB_OK;
}

dab_status dab_array_read(const dab_array *array, uint32_t begin, uint32_t end, uint32_t *symbols) {
    walk w;
    dab_status status = start_walk(array, &w);
    if (status == DAB_OK && begin < end)
        status = read_subtree(&w, begin, end, symbols);
    dab_walker_end(&w.walker);
    return status;
}

/* ---- Updates ---- */

static dab_status towards(void *position, uint32_t begin, const dab_node children[2], bool *right) {
    *right = *(const uint32_t *)position - begin >= children[0].length;
    return DAB_OK;
}

static uint32_t allocations_of(const dab_walker *walker) {
    uint32_t count = 0;
    for (const dab_frame *frame = walker->frames; frame <= &walker->frames[walker->depth];
         frame++) {
        const uint32_t before = dab_bricks_of(frame->node.memory_bits);
        const uint32_t after = dab_bricks_of(frame->updated.node.memory_bits);
        count += dab_less32(before, after) + dab_less32(after, before);
    }
    return count;
}

static dab_status apply_draft(dab_walker *walker, const dab_draft *root, dab_apply_fn *apply,
                              void *context) {
    dab_patch *const patches =
        dab_scratch_take(&walker->scratch, (root->change_count + 2) * sizeof *patches);
    if (!patches)
        return DAB_FAIL_MEMORY();
    uint8_t header[DAB_ARRAY_HEADER_BYTES];
    uint8_t head[DAB_HEAD_BYTES + DAB_BITSTRING_SLACK];
    const uint32_t image_bytes = image_bytes_of(&root->node);
    const uint32_t head_bytes = dab_draft_store_head(root, head);
    dab_array_write_header(&root->node, header);
    patches[0] = (dab_patch){0, sizeof header, header};
    patches[1] = (dab_patch){image_bytes - head_bytes, head_bytes, head};
    for (uint32_t i = 0; i < root->change_count; i++)
        patches[i + 2] =
            (dab_patch){DAB_ARRAY_HEADER_BYTES + root->changes[i].address * DAB_BRICK_BYTES,
                        DAB_BRICK_BYTES, root->changes[i].bytes};
    return apply(context, &(dab_array_update){image_bytes, root->change_count + 2, patches,
                                              allocations_of(walker), walker->bricks_read});
}

static dab_status set_leaf(walk *w, uint32_t position, uint32_t symbol, dab_apply_fn *apply,
                           void *context) {
    uint32_t old;
    DAB_TRY(walk_down(w, towards, &position, &old));
    if (old == symbol)
        return DAB_OK;
    dab_draft leaf, root;
    DAB_TRY(draft_leaf(w->tables, &w->walker.scratch, symbol, &leaf));
    const dab_status status = dab_walker_update(&w->walker, &leaf, &root);
    if (status == DAB_LIMIT)
        return DAB_FAIL(DAB_DAMAGED, "a daB-tree is larger than any array's encoding");
    DAB_TRY(status);
    return apply_draft(&w->walker, &root, apply, context);
}

dab_status dab_array_set(const dab_array *array, uint32_t position, uint32_t symbol,
                         dab_apply_fn *apply, void *context) {
    assert(position < array->tables->dimensions.length);
    walk w;
    dab_status status = start_walk(array, &w);
    if (status == DAB_OK)
        status = set_leaf(&w, position, symbol, apply, context);
    dab_walker_end(&w.walker);
    return status;
}

/* ---- Checking ---- */

static dab_status compare_image(const dab_array *array, const uint8_t *image, uint32_t bytes) {
    bool same = bytes == array->image_bytes;
    for (uint32_t at = 0; same && at < bytes; at += DAB_BRICK_BYTES) {
        uint8_t stored[DAB_BRICK_BYTES];
        const uint32_t count = dab_min32(bytes - at, sizeof stored);
        dab_view_read(array->image, at, count, stored);
        same = memcmp(stored, image + at, count) == 0;
    }
    return same ? DAB_OK : DAB_FAIL(DAB_DAMAGED, "a daB-tree is not the encoding of its symbols");
}

dab_status dab_array_check(const dab_array *array) {
    const uint32_t length = (uint32_t)array->tables->dimensions.length;
    uint32_t *const symbols = calloc(length, sizeof *symbols);
    if (!symbols)
        return DAB_FAIL_MEMORY();
    uint8_t *image = NULL;
    uint32_t bytes;
    dab_status status = dab_array_read(array, 0, length, symbols);
    if (status == DAB_OK)
        status = dab_array_encode(array->tables, symbols, &image, &bytes);
    if (status == DAB_OK)
        status = compare_image(array, image, bytes);
    free(image);
    free(symbols);
    return status;
}
