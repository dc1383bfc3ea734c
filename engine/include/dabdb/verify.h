/* Checking a store, and recovering what is left of a damaged one.
 *
 * Caveats first:
 * - Neither call writes to the store that it examines. Both see its last commit, and may run
 *   beside a writer.
 * - They take a path, since a damaged store may not open. A missing file gives DAB_NO_STORE, and
 *   one that never was a store gives DAB_NOT_A_STORE.
 * - Both decode every block, so they take time in proportion to the store.
 * - Recovery keeps positions where they were by putting filler in place of lost bits: zeros in a
 *   FID or a blob. Only its report tells the filler from good data. */
#ifndef DABDB_VERIFY_H
#define DABDB_VERIFY_H

#include <dabdb/store.h>

typedef enum dab_fault_area {
    DAB_FAULT_FILE = 0,    /* meta pages, the page table, the free list, the file's size */
    DAB_FAULT_PAGE = 1,    /* a page that is missing or fails its checksum */
    DAB_FAULT_SLOTS = 2,   /* slots that are not free or owned exactly once */
    DAB_FAULT_CATALOG = 3, /* names and root records */
    DAB_FAULT_INDEX = 4,   /* an inter-block tree */
    DAB_FAULT_BLOCK = 5,
    DAB_FAULT_OBJECT = 6 /* the rules of an object's kind, such as a tree's balance */
} dab_fault_area;

#define DAB_NO_PAGE UINT64_MAX

/* One fault, or one loss. It and its strings last as long as the callback. Later releases may add
 * fields at its end. Names appear verbatim, so escape them before they go to a terminal. */
typedef struct dab_fault {
    dab_fault_area area;
    const char *cause;
    uint64_t page;      /* the logical page, or DAB_NO_PAGE */
    uint64_t file_page; /* where it lies in the file, in units of 4096 bytes, or DAB_NO_PAGE */
    const char *object; /* NULL if the fault concerns no object, or the name is unknown */
    dab_kind kind;      /* of the object */
    uint32_t part;      /* which of the object's bit vectors; a FID has only part 0 */
    uint64_t begin;     /* the part's positions [begin, end); empty if none is known */
    uint64_t end;
} dab_fault;

/* "file", "page", "slots", "catalog", "index", "block" or "object"; for any other number,
 * "unknown". The string is static. */
DAB_API const char *dab_fault_area_name(dab_fault_area area);

/* Both return false to stop the work, which then gives DAB_CANCELLED. */
typedef bool dab_fault_fn(void *context, const dab_fault *fault);
typedef bool dab_check_progress_fn(void *context, uint64_t done, uint64_t total);

/* Start from DAB_CHECK_OPTIONS_INIT. Either callback may be NULL. */
typedef struct dab_check_options {
    uint32_t size;
    dab_fault_fn *report;
    dab_check_progress_fn *progress;
    void *context;
} dab_check_options;

#define DAB_CHECK_OPTIONS_INIT                                                                     \
    { sizeof(dab_check_options), NULL, NULL, NULL }

/* The caller sets `size` to sizeof the struct. */
typedef struct dab_check_summary {
    uint32_t size;
    uint64_t faults; /* calls of `report`: faults for dab_verify(), losses for dab_recover() */
    uint64_t pages;  /* logical pages read */
    uint64_t objects;
    uint64_t blocks; /* found sound */
} dab_check_summary;

/* Checks everything in the store, going on past each fault. DAB_DAMAGED if there is one, and then
 * dab_last_error() has the first. Otherwise DAB_NEWER_FORMAT if it had to pass over an object of a
 * later release. `options` and `summary` may be NULL. */
DAB_API dab_status dab_verify(const char *path, const dab_check_options *options,
                              dab_check_summary *summary);

/* Builds the store `new_path`, on the same backend, from the sound blocks of `damaged_path`, and
 * reports each loss under the name that its object has in the new store:
 * - DAB_FAULT_BLOCK: [begin, end), in the object's own positions, was lost and now holds filler. If
 *   that range is empty, an unknown number of positions is missing at `begin`.
 * - DAB_FAULT_CATALOG: the object's name was lost, and it has a made-up one.
 * - DAB_FAULT_OBJECT: the object could not keep its kind; `cause` says what became of it.
 * - DAB_FAULT_PAGE: a lost page may have held objects of which there is no other trace.
 * DAB_OK means that the new store is complete, even if data was lost: look at summary->faults.
 * After any other status there is no new store. DAB_EXISTS if `new_path` is taken. DAB_NEWER_FORMAT
 * if it has an object of a later release, which the new store would lack. */
DAB_API dab_status dab_recover(const char *damaged_path, const char *new_path,
                               const dab_check_options *options, dab_check_summary *summary);

#endif
