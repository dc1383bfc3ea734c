#include "store/registry.h"

#include "base/error.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

enum { FIRST_BUCKET_COUNT = 8, TYPICAL_ATTACHED_BYTES = 4096 };

/* ---- Names ---- */

static dab_object **bucket_of(const dab_registry *registry, const char *name) {
    return &registry->buckets[XXH3_64bits(name, strlen(name)) & (registry->bucket_count - 1)];
}

static void enter(dab_registry *registry, dab_object *object) {
    assert(object->state == DAB_OBJECT_NAMED);
    dab_object **const bucket = bucket_of(registry, object->name);
    object->same_bucket = *bucket;
    *bucket = object;
}

static dab_status add_buckets(dab_registry *registry) {
    const size_t old_count = registry->bucket_count;
    const size_t count = old_count ? 2 * old_count : FIRST_BUCKET_COUNT;
    dab_object **const old = registry->buckets;
    dab_object **const buckets = calloc(count, sizeof(dab_object *));
    if (!buckets)
        return DAB_FAIL_MEMORY();
    registry->buckets = buckets;
    registry->bucket_count = count;
    for (size_t i = 0; i < old_count; i++)
        for (dab_object *object = old[i], *next; object; object = next) {
            next = object->same_bucket;
            enter(registry, object);
        }
    free(old);
    return DAB_OK;
}

void dab_registry_set_state(dab_registry *registry, dab_object *object, dab_object_state state) {
    if (object->state == DAB_OBJECT_NAMED) {
        dab_object **link = bucket_of(registry, object->name);
        while (*link != object)
            link = &(*link)->same_bucket;
        *link = object->same_bucket;
    }
    assert(state != DAB_OBJECT_NAMED || !dab_registry_find(registry, object->name));
    object->state = state;
    if (state == DAB_OBJECT_NAMED)
        enter(registry, object);
}

dab_object *dab_registry_find(const dab_registry *registry, const char *name) {
    dab_object *object = registry->count ? *bucket_of(registry, name) : NULL;
    while (object && strcmp(object->name, name) != 0)
        object = object->same_bucket;
    return object;
}

dab_status dab_object_set_name(dab_object *object, const char *name) {
    assert(object->state == DAB_OBJECT_DRAFT);
    char *const copy = strdup(name);
    if (!copy)
        return DAB_FAIL_MEMORY();
    free(object->name);
    object->name = copy;
    for (uint32_t i = 0; i < object->part_count; i++)
        object->parts[i]->name = copy;
    return DAB_OK;
}

/* ---- Uses ---- */

static size_t memory_of(const dab_object *object) {
    size_t bytes = sizeof *object + strlen(object->name);
    for (uint32_t i = 0; i < object->part_count; i++)
        bytes += dab_handle_bytes(object->parts[i]);
    return bytes + (object->attached ? TYPICAL_ATTACHED_BYTES : 0);
}

static void join_list(dab_registry *registry, dab_object *object) {
    dab_object_list *const list = object->uses ? &registry->used : &registry->idle;
    object->older = list->newest;
    object->newer = NULL;
    *(object->older ? &object->older->newer : &list->oldest) = object;
    list->newest = object;
    object->idle_bytes = object->uses ? 0 : memory_of(object);
    registry->idle_bytes += object->idle_bytes;
}

static void leave_list(dab_registry *registry, dab_object *object) {
    dab_object_list *const list = object->uses ? &registry->used : &registry->idle;
    *(object->older ? &object->older->newer : &list->oldest) = object->newer;
    *(object->newer ? &object->newer->older : &list->newest) = object->older;
    assert(registry->idle_bytes >= object->idle_bytes);
    registry->idle_bytes -= object->idle_bytes;
}

static void set_uses(dab_registry *registry, dab_object *object, uint64_t uses) {
    const bool moves = !uses || !object->uses;
    if (moves)
        leave_list(registry, object);
    object->uses = uses;
    if (moves)
        join_list(registry, object);
}

void dab_registry_add_use(dab_registry *registry, dab_object *object) {
    set_uses(registry, object, object->uses + 1);
}

void dab_registry_end_use(dab_registry *registry, dab_object *object) {
    assert(object->uses);
    set_uses(registry, object, object->uses - 1);
}

/* ---- Objects ---- */

dab_status dab_registry_add(dab_registry *registry, const char *name, uint64_t id, dab_kind kind,
                            dab_object **object) {
    if (registry->count == registry->bucket_count)
        DAB_TRY(add_buckets(registry));
    dab_object *const added = malloc(sizeof *added);
    char *const copy = added ? strdup(name) : NULL;
    if (!copy) {
        free(added);
        return DAB_FAIL_MEMORY();
    }
    *added = (dab_object){.name = copy, .id = id, .kind = kind, .uses = 1};
    join_list(registry, added);
    registry->count++;
    *object = added;
    return DAB_OK;
}

static void free_object(dab_object *object) {
    if (object->release)
        object->release(object->attached);
    for (uint32_t i = 0; i < object->part_count; i++)
        dab_handle_free(object->parts[i]);
    free(object->parts);
    free(object->name);
    free(object);
}

void dab_registry_remove(dab_registry *registry, dab_object *object) {
    dab_registry_set_state(registry, object, DAB_OBJECT_DROPPED);
    leave_list(registry, object);
    assert(registry->count);
    registry->count--;
    free_object(object);
}

static void free_list(const dab_object_list *list) {
    for (dab_object *object = list->oldest, *newer; object; object = newer) {
        newer = object->newer;
        free_object(object);
    }
}

void dab_registry_free(dab_registry *registry) {
    free_list(&registry->used);
    free_list(&registry->idle);
    free(registry->buckets);
}

/* ---- Parts ---- */

/* How many open parts have lower numbers. */
static uint32_t place_of(const dab_object *object, uint32_t number) {
    uint32_t low = 0;
    for (uint32_t high = object->part_count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (object->parts[middle]->owner.part < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

dab_part *dab_object_part_from(const dab_object *object, uint32_t from) {
    const uint32_t place = place_of(object, from);
    return place < object->part_count ? object->parts[place] : NULL;
}

dab_status dab_object_load_part(dab_workspace *workspace, dab_object *object, dab_owner owner,
                                const uint8_t *record, uint32_t record_bytes, dab_part **part) {
    DAB_TRY(dab_owner_check(&owner, object->name));
    assert(owner.object == object->id && owner.kind == object->kind);
    assert(object->part_count || (!owner.part && dab_form_of(&owner) != DAB_FORM_OPAQUE));
    const uint32_t count = object->part_count;
    if (!(count & (count - 1))) { /* the list has room for a power of two */
        dab_part **const longer =
            realloc(object->parts, dab_max(2 * count, 1) * sizeof(dab_part *));
        if (!longer)
            return DAB_FAIL_MEMORY();
        object->parts = longer;
    }
    const dab_part head = {.workspace = workspace,
                           .owner = owner,
                           .form = dab_form_of(&owner),
                           .name = object->name,
                           .object = object};
    DAB_TRY(dab_handle_load(&head, record, record_bytes, part));
    const uint32_t place = place_of(object, owner.part);
    assert(place == count || object->parts[place]->owner.part > owner.part);
    memmove(object->parts + place + 1, object->parts + place, (count - place) * sizeof(dab_part *));
    object->parts[place] = *part;
    object->part_count++;
    return DAB_OK;
}

void dab_object_free_part(dab_part *part) {
    dab_object *const object = part->object;
    const uint32_t place = place_of(object, part->owner.part);
    assert(object->parts[place] == part);
    memmove(object->parts + place, object->parts + place + 1,
            (--object->part_count - place) * sizeof(dab_part *));
    dab_handle_free(part);
}
