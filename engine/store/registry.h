/* The objects that a transaction has open, so that each has one set of handles. It owns their
 * memory, and knows nothing of the catalog. */
#ifndef DAB_STORE_REGISTRY_H
#define DAB_STORE_REGISTRY_H

#include "vector/root.h"

typedef enum dab_object_state {
    DAB_OBJECT_DRAFT,
    DAB_OBJECT_NAMED, /* the catalog has its part 0, and dab_registry_find() finds it */
    DAB_OBJECT_DROPPED
} dab_object_state;

typedef struct dab_object {
    char *name;
    uint64_t id;
    dab_kind kind;
    dab_object_state state;
    bool replaces; /* as a draft, it may take a name that is in use */
    uint32_t part_limit;
    dab_vector **parts;   /* by number; NULL for one that is not open */
    dab_vector **retired; /* dropped parts whose numbers were used again */
    size_t retired_count;
    void *attached;
    void (*release)(void *attached);
    struct dab_object *same_bucket;
    struct dab_object *older;
    struct dab_object *newer;
} dab_object;

/* It starts as zeros. */
typedef struct dab_registry {
    dab_object *oldest;
    dab_object *newest;
    size_t count;
    dab_object **buckets;
    size_t bucket_count;
} dab_registry;

/* A draft without parts. */
dab_status dab_registry_add(dab_registry *registry, const char *name, uint64_t id, dab_kind kind,
                            dab_object **object);

/* Frees an object and its handles. */
void dab_registry_remove(dab_registry *registry, dab_object *object);
void dab_registry_free(dab_registry *registry);

void dab_registry_set_state(dab_registry *registry, dab_object *object, dab_object_state state);

/* Changes the name of a draft. */
dab_status dab_object_set_name(dab_object *object, const char *name);

dab_object *dab_registry_find(const dab_registry *registry, const char *name);

/* Gives the object a handle to the part with that record, in place of any that was dropped. */
dab_status dab_object_load_part(dab_workspace *workspace, dab_object *object, uint16_t number,
                                const uint8_t *record, uint32_t record_bytes);

/* The open part with that number, unless it was dropped. */
static inline dab_vector *dab_object_part(const dab_object *object, uint32_t number) {
    dab_vector *const part = number < object->part_limit ? object->parts[number] : NULL;
    return part && !dab_vector_head_of(part)->dropped ? part : NULL;
}

static inline dab_object *dab_object_of(const dab_vector *part) {
    return ((const dab_vector_head *)part)->object;
}

#endif
