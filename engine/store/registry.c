#include "store/registry.h"

#include "base/error.h"

#include <stdlib.h>
#include <xxhash.h>

enum { FIRST_BUCKET_COUNT = 8 };

static dab_object **bucket_of(const dab_registry *registry, const char *name) {
    return &registry->buckets[XXH3_64bits(name, strlen(name)) & (registry->bucket_count - 1)];
}

static void enter(dab_registry *registry, dab_object *object) {
    dab_object **const bucket = bucket_of(registry, object->name);
    object->same_bucket = *bucket;
    *bucket = object;
}

static dab_status add_buckets(dab_registry *registry) {
    const size_t count = registry->bucket_count ? 2 * registry->bucket_count : FIRST_BUCKET_COUNT;
    dab_object **const buckets = calloc(count, sizeof(dab_object *));
    if (!buckets)
        return DAB_FAIL_MEMORY();
    free(registry->buckets);
    registry->buckets = buckets;
    registry->bucket_count = count;
    for (dab_object *object = registry->oldest; object; object = object->newer)
        if (object->state == DAB_OBJECT_NAMED)
            enter(registry, object);
    return DAB_OK;
}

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
    *added = (dab_object){.name = copy, .id = id, .kind = kind, .older = registry->newest};
    *(added->older ? &added->older->newer : &registry->oldest) = added;
    registry->newest = added;
    registry->count++;
    *object = added;
    return DAB_OK;
}

void dab_registry_set_state(dab_registry *registry, dab_object *object, dab_object_state state) {
    if (object->state == DAB_OBJECT_NAMED) {
        dab_object **link = bucket_of(registry, object->name);
        while (*link != object)
            link = &(*link)->same_bucket;
        *link = object->same_bucket;
    }
    object->state = state;
    if (state == DAB_OBJECT_NAMED)
        enter(registry, object);
}

dab_object *dab_registry_find(const dab_registry *registry, const char *name) {
    dab_object *object = registry->bucket_count ? *bucket_of(registry, name) : NULL;
    while (object && strcmp(object->name, name) != 0)
        object = object->same_bucket;
    return object;
}

static void free_object(dab_object *object) {
    if (object->release)
        object->release(object->attached);
    for (uint32_t i = 0; i < object->part_limit; i++)
        if (object->parts[i])
            dab_vector_free(object->parts[i]);
    for (size_t i = 0; i < object->retired_count; i++)
        dab_vector_free(object->retired[i]);
    free(object->retired);
    free(object->parts);
    free(object->name);
    free(object);
}

void dab_registry_remove(dab_registry *registry, dab_object *object) {
    dab_registry_set_state(registry, object, DAB_OBJECT_DROPPED);
    *(object->older ? &object->older->newer : &registry->oldest) = object->newer;
    *(object->newer ? &object->newer->older : &registry->newest) = object->older;
    registry->count--;
    free_object(object);
}

void dab_registry_free(dab_registry *registry) {
    for (dab_object *object = registry->oldest, *newer; object; object = newer) {
        newer = object->newer;
        free_object(object);
    }
    free(registry->buckets);
}

static dab_status lengthen(dab_vector ***vectors, size_t count) {
    dab_vector **const longer = realloc(*vectors, count * sizeof(dab_vector *));
    if (!longer)
        return DAB_FAIL_MEMORY();
    *vectors = longer;
    return DAB_OK;
}

dab_status dab_object_load_part(dab_workspace *workspace, dab_object *object, uint16_t number,
                                const uint8_t *record, uint32_t record_bytes) {
    if (number >= object->part_limit) {
        const uint32_t limit = 1U << dab_width(number);
        DAB_TRY(lengthen(&object->parts, limit));
        while (object->part_limit < limit)
            object->parts[object->part_limit++] = NULL;
    }
    if (object->parts[number]) {
        DAB_TRY(lengthen(&object->retired, object->retired_count + 1));
        object->retired[object->retired_count++] = object->parts[number];
        object->parts[number] = NULL;
    }
    const dab_vector_head head = {.workspace = workspace,
                                  .owner = {object->id, number, object->kind},
                                  .name = object->name,
                                  .object = object};
    dab_vector *part;
    DAB_TRY(dab_vector_load(&head, record, record_bytes, &part));
    object->parts[number] = part;
    return DAB_OK;
}

dab_status dab_object_set_name(dab_object *object, const char *name) {
    char *const copy = strdup(name);
    if (!copy)
        return DAB_FAIL_MEMORY();
    free(object->name);
    object->name = copy;
    for (uint32_t i = 0; i < object->part_limit; i++)
        if (object->parts[i])
            dab_vector_head_of(object->parts[i])->name = copy;
    for (size_t i = 0; i < object->retired_count; i++)
        dab_vector_head_of(object->retired[i])->name = copy;
    return DAB_OK;
}
