/* The objects that a transaction has in memory, so that each has one set of handles. It owns their
 * memory, and knows nothing of the catalog. */
#ifndef DAB_STORE_REGISTRY_H
#define DAB_STORE_REGISTRY_H

#include "store/handle.h"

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
    bool replaces;     /* as a draft, it may take a name that is in use */
    uint64_t uses;     /* without any it is idle */
    size_t idle_bytes; /* about what it took when it became so */
    uint32_t part_count;
    dab_part **parts; /* those that are open, in the order of their numbers */
    void *attached;
    void (*release)(void *attached);
    struct dab_object *same_bucket;
    struct dab_object *older;
    struct dab_object *newer;
} dab_object;

typedef struct dab_object_list {
    dab_object *oldest;
    dab_object *newest;
} dab_object_list;

/* It starts as zeros. */
typedef struct dab_registry {
    dab_object_list used;
    dab_object_list idle;
    size_t idle_bytes;
    size_t count;
    dab_object **buckets;
    size_t bucket_count;
} dab_registry;

/* A draft with one use and no parts. */
dab_status dab_registry_add(dab_registry *registry, const char *name, uint64_t id, dab_kind kind,
                            dab_object **object);

/* Frees an object and its handles. */
void dab_registry_remove(dab_registry *registry, dab_object *object);
void dab_registry_free(dab_registry *registry);

void dab_registry_set_state(dab_registry *registry, dab_object *object, dab_object_state state);

void dab_registry_add_use(dab_registry *registry, dab_object *object);
void dab_registry_end_use(dab_registry *registry, dab_object *object);

/* Changes the name of a draft. */
dab_status dab_object_set_name(dab_object *object, const char *name);

dab_object *dab_registry_find(const dab_registry *registry, const char *name);

/* Gives the object a handle to a part that is not open, from its record. DAB_NEWER_FORMAT unless
 * this release knows the owner. */
dab_status dab_object_load_part(dab_workspace *workspace, dab_object *object, dab_owner owner,
                                const uint8_t *record, uint32_t record_bytes, dab_part **part);
void dab_object_free_part(dab_part *part);

/* The open part with the lowest number >= `from`, or NULL. */
dab_part *dab_object_part_from(const dab_object *object, uint32_t from);

static inline dab_object *dab_object_of(const dab_vector *part) {
    return ((const dab_part *)part)->object;
}

/* Part 0, which is always open and is never opaque. */
static inline dab_vector *dab_first_of(const dab_object *object) {
    return dab_as_vector(object->parts[0]);
}

#endif
