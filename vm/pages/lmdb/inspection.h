/* Checking an LMDB file and salvaging its newest commit: this backend's side of inspect.h.
 *
 * audit.c walks LMDB's two trees and accounts for every page. salvage.c finds, by their seals, the
 * values that damage has cut off. inspection.c runs both and serves what they found. */
#ifndef DAB_PAGES_LMDB_INSPECTION_H
#define DAB_PAGES_LMDB_INSPECTION_H

#include "pages/lmdb/snapshot.h"
#include "pages/seen.h"

/* What has laid claim to a physical page. */
typedef enum dab_lmdb_claim {
    DAB_LMDB_CLAIM_FREE = 1,
    DAB_LMDB_CLAIM_FREE_TREE = 2,
    DAB_LMDB_CLAIM_MAIN_TREE = 4
} dab_lmdb_claim;

/* A version of a slot. */
typedef struct dab_lmdb_version {
    dab_lmdb_key key;
    uint64_t page;
    const uint8_t *value; /* NULL if it is lost */
    bool on_free_page;
    uint32_t doubt; /* 0, or if its place is a guess, the turn of that place + 1 */
} dab_lmdb_version;

typedef struct dab_lmdb_inspection {
    dab_pages pages;
    dab_handle handle;
    dab_lmdb_snapshot snapshot; /* changed to describe the commit found; its image is the file */
    uint64_t page_count;        /* of the commit, as far as the file has them */
    dab_fault_sink sink;
    uint64_t faults;
    uint8_t *claims; /* for each page of the file */
    bool free_tree_sound;
    dab_lmdb_version *versions;
    size_t version_count;
    size_t version_capacity;
    bool out_of_memory; /* `versions` lacks some */
    bool complete;      /* a page without a version is known not to exist */
    dab_seen seen;
} dab_lmdb_inspection;

dab_status dab_lmdb_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages);

static inline bool dab_lmdb_is_free(const dab_lmdb_inspection *inspection, uint64_t page) {
    return inspection->free_tree_sound && inspection->claims[page] & DAB_LMDB_CLAIM_FREE;
}

void dab_lmdb_report(dab_lmdb_inspection *inspection, dab_page_fault_kind kind, uint64_t physical,
                     const char *text);
void dab_lmdb_add_version(dab_lmdb_inspection *inspection, dab_lmdb_version version);

/* Searches versions that are in order. */
const dab_lmdb_version *dab_lmdb_version_of(const dab_lmdb_version *versions, size_t count,
                                            uint32_t slot);

/* Each marks its pages in `claims`. The second lists the versions, and comes after the first. */
void dab_lmdb_audit_free_tree(dab_lmdb_inspection *inspection);
void dab_lmdb_audit_main_tree(dab_lmdb_inspection *inspection);

/* Scans the whole file for a complete tree of a later commit than the snapshot's, and if there is
 * one, makes it the snapshot's, with no free tree. */
void dab_lmdb_find_later_root(dab_lmdb_inspection *inspection);

/* Settles on the commit record, and leaves one version for each page of that commit, in order.
 * DAB_DAMAGED, without a message, if no record is left. */
dab_status dab_lmdb_salvage(dab_lmdb_inspection *inspection);

#endif
