/* Draws the edits of a workload, and applies them to naive models. */
#include "crash/workload.h"
#include "pages/checksum.h"

#include <stdlib.h>

enum { OFFLOAD_BITS = 9 << 19 };

/* Each object as one byte an element; `bits` is NULL while it is missing. */
typedef struct models {
    bit_model objects[OBJECT_COUNT];
} models;

static void *pack(object_id object, const bit_model *model) {
    return holds_bits(object) ? (void *)bit_model_words(model) : bit_model_copy(model).bits;
}

static content content_of(const models *all) {
    content result;
    for (object_id object = 0; object < OBJECT_COUNT; object++) {
        const bit_model *const model = &all->objects[object];
        void *const packed = model->bits ? pack(object, model) : NULL;
        const uint64_t bytes = holds_bits(object) ? (model->length + 63) / 64 * 8 : model->length;
        CHECK(bytes <= MAX_OBJECT_BYTES, "the plan makes too large an object");
        result.objects[object].length = packed ? model->length : UINT64_MAX;
        result.objects[object].checksum = packed ? dab_checksum(packed, bytes) : 0;
        free(packed);
    }
    return result;
}

static bit_model random_bytes(rng *r, uint64_t length, uint64_t alphabet) {
    const bit_model bytes = bit_model_make(r, TEXTURE_ZEROS, length);
    for (uint64_t i = 0; i < length; i++)
        bytes.bits[i] = (uint8_t)rng_below(r, 1 + rng_below(r, alphabet));
    return bytes;
}

static bit_model random_tree(rng *r, uint64_t nodes) {
    const bit_model tree = bit_model_make(r, TEXTURE_ZEROS, 2 * nodes);
    for (uint64_t i = 0, opened = 0; opened < nodes; i++) {
        tree.bits[i] = 2 * opened - i <= 1 || rng_chance(r, 0.5);
        opened += tree.bits[i];
    }
    return tree;
}

static uint64_t subtree_end(const bit_model *tree, uint64_t node) {
    uint64_t end = node + 1;
    for (int64_t depth = 1; depth; end++)
        depth += tree->bits[end] ? 1 : -1;
    return end;
}

/* Chooses where the edit goes, and returns what it puts there. */
static bit_model draw(rng *r, edit *change, const bit_model *old, uint64_t bytes, bool only_add) {
    change->begin = change->end = rng_below(r, old->length + 1);
    const uint64_t room = only_add ? 0 : old->length - change->begin;
    if (change->object == OBJECT_TREE) {
        change->begin = change->end = old->length ? 1 + rng_below(r, old->length - 1) : 0;
        if (!room || !old->bits[change->begin])
            return random_tree(r, 4 * bytes);
        change->end = subtree_end(old, change->begin);
        return bit_model_make(r, TEXTURE_ZEROS, 0);
    }
    if (change->object == OBJECT_DABTREE && change->is_new)
        return random_bytes(r, DABTREE_LENGTH, ALPHABET);
    if (change->object == OBJECT_DABTREE)
        change->kind = EDIT_SET;
    if (change->kind == EDIT_SET)
        change->end += dab_min(room, 3);
    else
        change->end += rng_below(r, room / 2 + 1);
    if (change->object == OBJECT_TABLE && change->kind != EDIT_SET) { /* rows come at the end */
        change->begin = old->length - (change->end - change->begin);
        change->end = old->length;
        bytes = dab_min(bytes, MAX_NEW_ROWS);
    }
    const uint64_t count = change->kind == EDIT_SET     ? change->end - change->begin
                           : holds_bits(change->object) ? 8 * bytes
                                                        : bytes;
    if (!holds_bits(change->object))
        return random_bytes(
            r, count,
            change->object >= OBJECT_BLOB && change->object != OBJECT_DABTREE ? 256 : ALPHABET);
    return bit_model_make(r, only_add ? TEXTURE_DENSE : rng_below(r, TEXTURE_COUNT), count);
}

static void add_edit(rng *r, step *next, models *all, edit change, uint64_t bytes) {
    bit_model *const model = &all->objects[change.object];
    change.is_new = !model->bits;
    if (change.is_new) {
        change.kind = EDIT_SPLICE;
        *model = bit_model_make(r, TEXTURE_ZEROS, 0);
    }
    if (change.kind == EDIT_DROP) {
        bit_model_free(model);
    } else {
        const bool only_add = next->kind == STEP_FILL || change.object == OBJECT_BULK;
        bit_model with = draw(r, &change, model, bytes, only_add);
        bit_model_splice(model, change.begin, change.end, &with);
        const bit_model *const value = change.object == OBJECT_BLOB ? model : &with;
        change.length = value->length;
        change.packed = pack(change.object, value);
        bit_model_free(&with);
    }
    next->edits[next->edit_count++] = change;
}

static void add_random_edit(rng *r, step *next, models *all, uint64_t scale) {
    edit change = {.object = (object_id)rng_below(r, OBJECT_COUNT)};
    if (change.object == OBJECT_BULK)
        change.object = OBJECT_BITS;
    if (rng_chance(r, 0.05))
        change.kind = EDIT_DROP;
    else if (rng_chance(r, 0.4) && change.object != OBJECT_TREE && change.object != OBJECT_BLOB)
        change.kind = EDIT_SET;
    add_edit(r, next, all, change, 1 + (rng_below(r, scale) >> rng_below(r, 6)));
}

static void add_edits(rng *r, step *next, models *all, uint64_t scale) {
    switch (next->kind) {
    case STEP_FILL:
    case STEP_EDIT_ALL:
        for (object_id object = 0; object < OBJECT_COUNT; object++)
            if (object != OBJECT_BULK)
                add_edit(r, next, all, (edit){.object = object}, scale);
        break;
    case STEP_EDIT:
    case STEP_ABORT:
    case STEP_KILLED_EDIT:
    case STEP_FAILED_EDIT:
        add_edit(r, next, all, (edit){.object = OBJECT_BITS}, 1 + rng_below(r, scale));
        for (uint64_t left = rng_below(r, 5); left; left--)
            add_random_edit(r, next, all, scale);
        break;
    case STEP_OFFLOAD:
    case STEP_ABORT_OFFLOAD:
        add_edit(r, next, all, (edit){.object = OBJECT_BULK}, OFFLOAD_BITS / 8);
        add_random_edit(r, next, all, scale);
        break;
    case STEP_DROP_BULK:
        add_edit(r, next, all, (edit){.kind = EDIT_DROP, .object = OBJECT_BULK}, 1);
        break;
    default:
        break;
    }
}

static void free_models(models *all) {
    for (object_id object = 0; object < OBJECT_COUNT; object++)
        bit_model_free(&all->objects[object]);
}

plan *plan_make(rng *r, const char *steps, uint64_t scale) {
    plan *const work = calloc(1, sizeof *work);
    CHECK(work && strlen(steps) <= MAX_STEPS, "cannot plan %s", steps);
    models all = {0};
    for (; *steps; steps++) {
        step *const next = &work->steps[work->step_count++];
        next->kind = (step_kind)*steps;
        models draft = {0};
        for (object_id object = 0; object < OBJECT_COUNT; object++)
            if (all.objects[object].bits)
                draft.objects[object] = bit_model_copy(&all.objects[object]);
        add_edits(r, next, &draft, scale);
        if (next->kind == STEP_ABORT || next->kind == STEP_ABORT_OFFLOAD) {
            free_models(&draft);
        } else {
            free_models(&all);
            all = draft;
        }
        next->after = content_of(&all);
    }
    free_models(&all);
    return work;
}

void plan_free(plan *work) {
    for (uint32_t i = 0; i < work->step_count; i++)
        for (uint32_t j = 0; j < work->steps[i].edit_count; j++)
            free(work->steps[i].edits[j].packed);
    free(work);
}
