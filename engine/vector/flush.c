/* Encoding held blocks. One that has grown becomes several, and one that has shrunk takes in a
 * neighbour. The first new block keeps the old id and the last the old successor, so no other block
 * changes. */
#include "block/build.h"
#include "vector/backlog.h"
#include "vector/hold.h"

#include <assert.h>
#include <stdlib.h>

enum { MAX_MERGES = 4 };

typedef struct flusher {
    dab_vector *vector;
    dab_held *held;
    uint64_t begin; /* of the blocks that it replaces */
    uint64_t end;
    uint64_t offset; /* in the held block, of the bits that are being built */
    bool may_inline;
    bool may_merge;
    bool wants_merge; /* with `neighbour` */
    dab_site neighbour;
    dab_entry *entries;
    size_t count;
    size_t capacity;
} flusher;

/* The searches of a tree pay for a block's words, however few bytes those take. */
static bool needs_floors(const flusher *f) {
    return f->vector->index.summarised && f->held->bits.count > DAB_SMALL_TREE_BLOCK_WORDS;
}

static dab_status consider_neighbour(flusher *f, uint64_t position, uint32_t bytes) {
    DAB_TRY(dab_vector_find(f->vector, DAB_KEY_POSITION, position, &f->neighbour, NULL));
    f->wants_merge = !f->neighbour.held && bytes + f->neighbour.vm.view.bytes <=
                                               dab_vector_block_bytes(f->vector) / 4 * 3;
    return DAB_OK;
}

static dab_status consider_merge(flusher *f, uint32_t bytes) {
    if (!f->may_merge || needs_floors(f) || bytes >= dab_vector_block_bytes(f->vector) / 4)
        return DAB_OK;
    if (f->begin)
        DAB_TRY(consider_neighbour(f, f->begin - 1, bytes));
    if (!f->wants_merge && f->end < f->vector->index.length)
        DAB_TRY(consider_neighbour(f, f->end, bytes));
    return DAB_OK;
}

static dab_status merge(flusher *f) {
    const dab_site *const neighbour = &f->neighbour;
    dab_held *const held = f->held;
    dab_identity identity;
    uint32_t image_bytes;
    DAB_TRY(dab_identity_read(&neighbour->vm.view, &identity, &image_bytes));
    if (neighbour->place.start == f->end) {
        DAB_TRY(dab_block_decode(&neighbour->block, 0, neighbour->place.length, &held->bits));
        held->successor = identity.successor;
        f->end += neighbour->place.length;
    } else {
        dab_bits before = {0};
        dab_status status =
            dab_block_decode(&neighbour->block, 0, neighbour->place.length, &before);
        if (status == DAB_OK)
            status = dab_bits_splice(&held->bits, 0, 0, &before);
        dab_bits_free(&before);
        DAB_TRY(status);
        held->id = identity.id;
        f->begin = neighbour->place.start;
    }
    return dab_vm_destroy(f->vector->index.chunks, neighbour->place.block);
}

static dab_status keep_inline(dab_vector *vector, const dab_built *block) {
    assert(!vector->image && vector->head.form != DAB_FORM_LEGEND);
    vector->image = malloc(block->image_bytes);
    if (!vector->image)
        return DAB_FAIL_MEMORY();
    memcpy(vector->image, block->image, block->image_bytes);
    vector->image_bytes = block->image_bytes;
    vector->next_id = 1;
    return DAB_OK;
}

static dab_status store(flusher *f, const dab_built *block) {
    dab_vector *const vector = f->vector;
    if (f->count == f->capacity) {
        const size_t capacity = 2 * f->capacity + 8;
        dab_entry *const entries = realloc(f->entries, capacity * sizeof *entries);
        if (!entries)
            return DAB_FAIL_MEMORY();
        f->entries = entries;
        f->capacity = capacity;
    }
    const uint64_t begin = f->offset + block->begin;
    const uint64_t end = begin + block->length;
    dab_identity identity = {vector->head.owner, .length = block->length, .ones = block->ones};
    identity.id = begin ? vector->next_id++ : f->held->id;
    identity.successor = end < f->held->bits.length ? vector->next_id : f->held->successor;
    dab_entry *const entry = &f->entries[f->count++];
    *entry = (dab_entry){.length = block->length, .ones = block->ones};
    if (vector->index.summarised)
        entry->excess = dab_floors_of(&f->held->bits, begin, end, &entry->floors);
    const uint32_t bytes =
        block->image_bytes + dab_identity_write(&identity, block->image + block->image_bytes);
    DAB_TRY(
        dab_vm_create(vector->index.chunks, DAB_ARENA_BLOCKS, block->image, bytes, &entry->block));
    return dab_pages_offload(vector->head.workspace->pages);
}

static dab_status take_block(void *context, const dab_built *block) {
    flusher *const f = context;
    if (block->length == f->held->bits.length) {
        if (f->may_inline && !needs_floors(f) && !f->begin && f->end == f->vector->index.length &&
            block->image_bytes <= DAB_MAX_INLINE_BYTES)
            return keep_inline(f->vector, block);
        DAB_TRY(consider_merge(f, block->image_bytes));
    }
    return f->wants_merge ? DAB_OK : store(f, block);
}

static dab_status build(flusher *f, const dab_bits *bits) {
    dab_vector *const vector = f->vector;
    dab_editor *const editor = &dab_vector_shared(vector)->editor;
    return dab_build_blocks(&vector->codec->family, &editor->plan, bits, dab_vector_tuning(vector),
                            dab_vector_block_bytes(vector), take_block, f);
}

/* A tree is first cut where its floors need it. Wide trees compress so well that a block of the
 * usual size would have too many parentheses for them. */
static dab_status build_in_pieces(flusher *f) {
    const dab_bits *const bits = &f->held->bits;
    dab_bits piece = {0};
    dab_status status = DAB_OK;
    for (f->offset = 0; f->offset < bits->length && status == DAB_OK; f->offset += piece.length) {
        dab_bits_clear(&piece);
        status =
            dab_bits_append_slice(&piece, bits, f->offset, dab_floors_cut(bits, f->offset), false);
        if (status == DAB_OK)
            status = build(f, &piece);
    }
    dab_bits_free(&piece);
    return status;
}

/* Mostly one block takes the place of one other, and then no node of the index is built anew. */
static dab_status enter_blocks(const flusher *f) {
    dab_index *const index = &f->vector->index;
    if (f->count == 1 && f->begin < f->end && !index->summarised) {
        dab_place old;
        dab_index_path path;
        DAB_TRY(dab_index_find(index, DAB_KEY_POSITION, f->begin, &old, &path));
        if (old.length == f->end - f->begin)
            return dab_index_update(index, &path, f->entries);
    }
    return dab_index_replace(index, f->begin, f->end, f->entries, f->count);
}

static dab_status replace_blocks(flusher *f) {
    dab_vector *const vector = f->vector;
    /* First, so that the new blocks can take its place. */
    if (f->held->ref)
        DAB_TRY(dab_vm_destroy(vector->index.chunks, f->held->ref));
    for (uint32_t merges = 0;; merges++) {
        f->may_merge = merges < MAX_MERGES;
        f->wants_merge = false;
        DAB_TRY(vector->index.summarised ? build_in_pieces(f) : build(f, &f->held->bits));
        if (!f->wants_merge)
            break;
        DAB_TRY(merge(f));
    }
    if (f->begin == f->end && !f->count)
        return DAB_OK;
    return enter_blocks(f);
}

dab_status dab_vector_flush(dab_vector *vector, dab_held *held, uint64_t begin, uint64_t end,
                            bool may_inline) {
    assert(begin <= end);
    flusher f = {vector, held, begin, end,
                 .may_inline = may_inline && vector->head.form != DAB_FORM_LEGEND};
    assert(!vector->clip);
    vector->hot = NULL;
    vector->unsettled = false;
    dab_vector_lift_finger(vector);
    vector->version++; /* for readers, which know the old edges */
    dab_vector_drop_tag(vector);
    const dab_status status = replace_blocks(&f);
    free(f.entries);
    dab_vector_release(vector, held);
    return status;
}

/* ---- Finding the held blocks again ---- */

typedef struct sweep {
    dab_vector *vector;
    const dab_held *wanted;
    dab_held **found; /* in order */
    size_t count;
    uint64_t reached;
} sweep;

static dab_status visit_span(void *context, const dab_span *span, dab_walk *next) {
    sweep *const s = context;
    *next = DAB_WALK_ENTER;
    dab_held *const held =
        span->is_block ? dab_holdings_find(&s->vector->holdings, span->ref) : NULL;
    if (!held || held->is_found || held->bits.length != span->length)
        return DAB_OK;
    held->is_found = true;
    held->start = span->start;
    s->found[s->count++] = held;
    s->reached = span->start + span->length;
    *next = held == s->wanted ? DAB_WALK_STOP : DAB_WALK_ENTER;
    return DAB_OK;
}

static int by_start(const void *a, const void *b) {
    const uint64_t first = (*(dab_held *const *)a)->start;
    const uint64_t second = (*(dab_held *const *)b)->start;
    return (first > second) - (first < second);
}

/* Inserts and deletes have moved them, and the index has no way up from a block. So each is looked
 * for from the lowest start that it can have, in one pass that skips the gaps between them. */
static dab_status flush_in_order(dab_vector *vector, dab_held **list) {
    const dab_holdings *const holdings = &vector->holdings;
    size_t count = 0;
    for (size_t i = 0; i < holdings->capacity; i++) {
        dab_held *const held = holdings->table[i].held;
        if (!held)
            continue;
        const uint64_t moved = holdings->deleted - held->deleted_before;
        held->start -= holdings->deleted == UINT64_MAX ? held->start : dab_min(moved, held->start);
        list[count++] = held;
    }
    qsort(list, count, sizeof(dab_held *), by_start);
    sweep s = {.vector = vector, .found = list + count};
    for (size_t i = 0; i < count; i++) {
        s.wanted = list[i];
        if (!s.wanted->is_found)
            DAB_TRY(dab_index_walk(&vector->index, dab_max(s.wanted->start, s.reached),
                                   vector->index.length, false, visit_span, &s));
    }
    if (s.count < count)
        return DAB_FAIL(DAB_DAMAGED, "the index of \"%s\" has lost a block", vector->head.name);
    for (size_t i = 0; i < count; i++) {
        dab_held *const held = s.found[i];
        DAB_TRY(dab_vector_flush(vector, held, held->start, held->start + held->bits.length, true));
    }
    return DAB_OK;
}

dab_status dab_vector_flush_held(dab_vector *vector) {
    DAB_TRY(dab_vector_settle(vector));
    if (vector->hot && !vector->index.root)
        DAB_TRY(dab_vector_flush(vector, vector->hot, 0, 0, true));
    if (vector->holdings.held_count) {
        dab_held **const list = malloc(2 * vector->holdings.held_count * sizeof(dab_held *));
        const dab_status status = list ? flush_in_order(vector, list) : DAB_FAIL_MEMORY();
        free(list);
        DAB_TRY(status);
    }
    dab_vector_release_held(vector);
    return DAB_OK;
}

dab_status dab_vector_flush_all(dab_vector *vector) {
    DAB_TRY(dab_backlog_apply(vector));
    return dab_vector_flush_held(vector);
}
