/* A vector's handle, and how a query or an edit finds its block.
 *
 * A write transaction may *hold* blocks decoded. Invariants:
 * 1. A held block keeps its outdated VM, and is known by that VM's reference, until it is flushed.
 * 2. The index has the true length and ones of every block, but perhaps of the *hot* one: the held
 *    block that was edited last. Settling puts that right, and must precede any use of the index.
 * 3. A vector without an index is empty, or has an image, or is all in its hot block.
 * 4. While there is a clip (see clip.h), that is hot in its block's place. Settling closes
 * it. */
#ifndef DAB_VECTOR_HANDLE_H
#define DAB_VECTOR_HANDLE_H

#include "base/error.h"
#include "block/edit.h"
#include "index/directory.h"
#include "vector/held.h"
#include "vector/root.h"

/* Edits that wait to be applied together; see backlog.h. */
typedef struct dab_backlog {
    size_t count;
    size_t capacity;
    uint64_t *edits;
    uint64_t growth; /* from them, which the vector's length already has; wraps */
    uint32_t prompt; /* edits made at once, outside the hot block, since one last proved short */
    uint32_t action; /* if they all set one value, and are plain positions; 0 if they are steps */
} dab_backlog;

struct dab_vector {
    dab_part head;
    const dab_codec *codec;
    uint64_t length;
    uint64_t ones;
    uint64_t max_length;
    dab_backlog backlog;
    dab_index index;
    dab_holdings holdings;

    dab_held *hot;
    uint64_t hot_start;
    uint64_t hot_ones_before;
    dab_index_path hot_path;
    bool unsettled;
    uint32_t close_splices; /* how many in a row have each been close to the one before */
    struct dab_clip *clip;  /* or NULL */
    uint64_t last_splice;   /* where the last one in a held block began */

    dab_directory *directory; /* or NULL; see places.h */
    uint32_t descents;        /* of the index, by queries */
    uint32_t directory_due;   /* after so many of those; 0 until that is known */

    uint8_t *image;
    uint32_t image_bytes;
    uint32_t recent_cost; /* of queries on its present blocks, until they may look to the cache */
    uint64_t tag;         /* of those blocks in the transaction's memo, or 0 */
    uint64_t next_id;
    uint64_t version;
    dab_vm_ref last_patched;
    uint64_t last_position; /* that was patched */

    /* Among the vectors whose holdings take memory. */
    dab_vector *next_holder;
    dab_vector **holder_link;
};

enum { DAB_HEAT_CELLS = 1 << 16 };

/* What a write transaction's vectors share. */
typedef struct dab_shared {
    dab_vector *holders;
    size_t held_bytes;
    size_t backlog_bytes;
    dab_editor editor;
    uint8_t heats[DAB_HEAT_CELLS]; /* what patching has cost, by where the blocks lie */
} dab_shared;

/* A block that was found: decoded if it is held, else as `block`. */
typedef struct dab_site {
    dab_place place;
    dab_held *held;
    dab_block block;
    dab_vm vm;
} dab_site;

/* The most that it builds a block with. A tree gives a little space for speed: its queries search
 * within blocks, and each of its edits decodes one. So does a tuning for speed, whose blocks then
 * have one adapter, and less to fetch for one bit. */
static inline uint32_t dab_vector_block_bytes(const dab_vector *vector) {
    const uint32_t bytes = vector->head.workspace->block_bytes;
    const bool halves =
        vector->index.summarised || (vector->head.form == DAB_FORM_BITS &&
                                     dab_owner_tuning(&vector->head.owner) == DAB_TUNE_SPEED);
    return halves ? (uint32_t)dab_max(bytes / 2, DAB_MIN_BLOCK_BYTES) : bytes;
}

static inline bool dab_vector_refuses(const dab_vector *vector, bool write) {
    const dab_workspace *const workspace = vector->head.workspace;
    return (workspace->poison != DAB_OK) | (*workspace->pages->forked != 0) | vector->head.dropped |
           (write & !workspace->write);
}

/* The rare part of dab_vector_check(): says why it refuses, or else applies the backlog. */
dab_status dab_vector_make_ready(dab_vector *vector, bool write);

static inline dab_status dab_vector_check(dab_vector *vector, bool write) {
    if (__builtin_expect(dab_vector_refuses(vector, write) | (vector->backlog.count != 0), 0))
        return dab_vector_make_ready(vector, write);
    return DAB_OK;
}

/* These set the message, which names the object. */
dab_status dab_vector_bad_position(const dab_vector *vector, uint64_t position);
dab_status dab_vector_no_such_bit(const dab_vector *vector, bool bit, uint64_t k);
dab_status dab_check_range(const char *name, uint64_t length, uint64_t begin, uint64_t end);
dab_status dab_vector_check_range(const dab_vector *vector, uint64_t begin, uint64_t end);
dab_status dab_vector_check_growth(const dab_vector *vector, uint64_t removed, uint64_t added);
dab_status dab_vector_bad_block(const dab_vector *vector, const dab_place *place);

/* Unless `status` is DAB_OK, poisons the transaction. Returns `status`. */
static inline dab_status dab_vector_guard(dab_vector *vector, dab_status status) {
    if (__builtin_expect(status != DAB_OK, 0) && vector->head.workspace->poison == DAB_OK)
        vector->head.workspace->poison = status;
    return status;
}

/* For when its blocks get other content or other edges. */
static inline void dab_vector_drop_tag(dab_vector *vector) {
    vector->tag = 0;
    vector->recent_cost = 0;
}

/* The differences wrap around where they are negative. */
static inline void dab_vector_note_change(dab_vector *vector, uint64_t more_length,
                                          uint64_t more_ones) {
    if (vector->length + more_length < vector->length &&
        __builtin_add_overflow(vector->holdings.deleted, -more_length, &vector->holdings.deleted))
        vector->holdings.deleted = UINT64_MAX;
    vector->length += more_length;
    vector->ones += more_ones;
    vector->version++;
    dab_vector_drop_tag(vector);
    vector->head.changed = true;
}

/* For the handle's end, or blocks that get other edges. */
static inline void dab_vector_lift_finger(const dab_vector *vector) {
    if (vector->head.workspace->finger_vector == vector)
        vector->head.workspace->finger_vector = NULL;
}

dab_status dab_vector_settle(dab_vector *vector);

/* How many of a key's values lie before a place, and within it. */
static inline uint64_t dab_key_before(const dab_place *place, dab_key key) {
    if (key == DAB_KEY_POSITION)
        return place->start;
    return key == DAB_KEY_ONE ? place->ones_before : place->start - place->ones_before;
}

static inline uint64_t dab_key_within(const dab_place *place, dab_key key) {
    if (key == DAB_KEY_POSITION)
        return place->length;
    return key == DAB_KEY_ONE ? place->ones : place->length - place->ones;
}

/* Opens the stored block at site->place. */
DAB_HOT dab_status dab_site_open(const dab_vector *vector, dab_site *site) {
    site->held = NULL;
    site->block = (dab_block){&site->vm.view, site->place.length, site->place.ones};
    return dab_vm_open(vector->index.chunks, site->place.block, &site->vm);
}

/* Whether every block is stored and in the index. */
static inline bool dab_vector_is_plain(const dab_vector *vector) {
    return vector->index.root && !vector->holdings.held_count;
}

/* The block with a value of a key, which must exist. `path` may be NULL, and is left alone if there
 * is no index. */
dab_status dab_vector_find(dab_vector *vector, dab_key key, uint64_t value, dab_site *site,
                           dab_index_path *path);

#endif
