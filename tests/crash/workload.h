/* Seeded work on a store with every kind of object, planned in full before it runs. The plan knows
 * what the store must hold after each step, so a test can stop the work anywhere and compare. */
#ifndef TESTS_CRASH_WORKLOAD_H
#define TESTS_CRASH_WORKLOAD_H

#include "support/model.h"

#include <dabdb.h>
#include <dabdb/sync.h>
#include <string.h>

typedef enum object_id {
    OBJECT_BITS,
    OBJECT_BULK, /* a second FID, for the edits that offload */
    OBJECT_SEQUENCE,
    OBJECT_TREE,
    OBJECT_BLOB,
    OBJECT_DABTREE,
    OBJECT_TABLE, /* each row has a byte, as a number and as text */
    OBJECT_COUNT
} object_id;

/* A plan is written as a string of these. */
typedef enum step_kind {
    STEP_OPEN = 'o',     /* closes the store if it is open, and creates it if it is missing */
    STEP_FILL = 'f',     /* adds to every object but the bulk */
    STEP_EDIT = 'e',     /* a few edits of any size and kind */
    STEP_ABORT = 'a',    /* likewise, undone */
    STEP_EDIT_ALL = 'E', /* replaces a part of every object but the bulk */
    STEP_OFFLOAD = 'S',  /* adds more bulk than the write budget holds */
    STEP_ABORT_OFFLOAD = 'A',
    STEP_DROP_BULK = 'D',
    STEP_COMPACT = 'c',
    STEP_HOLD = 'h', /* begins a reader, or ends the one that is open */
    STEP_SYNC = 's',
    /* These open the store with that durability, which later opens keep. */
    STEP_OPEN_DURABLE = 'd',
    STEP_OPEN_SYNC_LATER = 'l',
    STEP_OPEN_NO_SYNC = 'n',
    STEP_TO_FORMAT_1 = '1', /* only closes the store, for the test to rewrite */
    /* The test may fail the last sync of these three. An open follows them. */
    STEP_KILLED_EDIT = 'k',
    STEP_FAILED_EDIT = 'x',
    STEP_KILLED_CREATION = 'K'
} step_kind;

typedef enum edit_kind { EDIT_SPLICE, EDIT_SET, EDIT_DROP } edit_kind;

/* Replaces [begin, end) by `length` new elements, or sets each of them by itself. */
typedef struct edit {
    edit_kind kind;
    object_id object;
    bool is_new;
    uint64_t begin;
    uint64_t end;
    uint64_t length;
    void *packed; /* words for bits, or else bytes; a blob's whole value */
} edit;

/* What a store holds. */
typedef struct content {
    struct {
        uint64_t length; /* UINT64_MAX if the object is missing */
        uint64_t checksum;
    } objects[OBJECT_COUNT];
} content;

enum { MAX_STEPS = 48, MAX_EDITS = 8, MAX_OBJECT_BYTES = 2 << 20 };
enum { ALPHABET = 6, DABTREE_LENGTH = 256, MAX_NEW_ROWS = 200 };

typedef struct step {
    step_kind kind;
    uint32_t edit_count;
    edit edits[MAX_EDITS];
    content after;
} step;

typedef struct plan {
    uint32_t step_count;
    step steps[MAX_STEPS];
} plan;

/* `scale` is the most bytes in an edit. */
plan *plan_make(rng *r, const char *steps, uint64_t scale);
void plan_free(plan *work);

static inline bool holds_bits(object_id object) {
    return object == OBJECT_BITS || object == OBJECT_BULK || object == OBJECT_TREE;
}

/* Sanitizers are slow, so under them the tests take a sample. */
#ifdef __SANITIZE_ADDRESS__
enum { SANITIZED = true };
#else
enum { SANITIZED = false };
#endif

/* The caller sets the first two fields. */
typedef struct runner {
    const char *path;
    dab_options options;
    dab_store *store;
    dab_txn *reader;
} runner;

/* Durable, with the smallest blocks and write budget, on the backend under test. */
dab_options workload_options(void);

/* A failed call is tried once more, since it must either have changed nothing or have poisoned its
 * transaction. Nothing here allocates but the library. */
dab_status runner_step(runner *run, const step *next);
void runner_close(runner *run);

/* Changes an object that no plan knows. */
dab_status commit_once_more(dab_store *store);

dab_status content_read(dab_store *store, content *found);

static inline bool content_equal(const content *a, const content *b) {
    return memcmp(a, b, sizeof *a) == 0;
}

#endif
