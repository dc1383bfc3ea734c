/* The state of the mmap backend, and the calls that its files share. */
#ifndef DAB_PAGES_MMAP_TXN_H
#define DAB_PAGES_MMAP_TXN_H

#include "pages/dirty.h"
#include "pages/mmap/table.h"
#include "pages/seen.h"

typedef struct dab_mmap_pager {
    dab_handle handle;
    atomic_bool poisoned;
    dab_dirty dirty; /* the writer's */
    char
        *unsynced_name; /* the file's absolute path, until a durable commit has synced its folder */
    /* Ended transactions, kept for what they have seen; under the handle's mutex. */
    struct dab_mmap_txn *idle;
    uint32_t idle_count;
} dab_mmap_pager;

typedef struct dab_mmap_txn {
    dab_pages pages;
    dab_mmap_pager *pager;
    dab_snapshot snapshot;
    dab_table table;
    dab_space space;
    uint64_t pages_touched;
    bool changed;     /* has pages to commit */
    bool uncommitted; /* has written pages that no commit record can refer to */
    bool failed;      /* a change stopped half-way */
    /* What pages.seen is right for. */
    uint64_t seen_commit;
    uint64_t seen_mapping;
    dab_seen seen;
    struct dab_mmap_txn *next_idle;
} dab_mmap_txn;

/* txn.c: beginning and ending. */
dab_status dab_mmap_begin(dab_pager *pager, bool write, dab_pages **pages);
void dab_mmap_abort(dab_pages *pages);
void dab_mmap_free_idle(dab_mmap_pager *pager);
/* Makes `page_count` physical pages readable and `logical_count` pages seeable. None is dirty. */
dab_status dab_mmap_cover(dab_mmap_txn *txn, uint32_t page_count, uint32_t logical_count);
/* DAB_POISONED if the transaction has failed. */
dab_status dab_mmap_check(const dab_mmap_txn *txn);

/* commit.c: everything that writes to the file. */
dab_status dab_mmap_format(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]);
dab_status dab_mmap_mend_mirror(dab_mmap_txn *txn);
dab_status dab_mmap_spill(dab_pages *pages);
/* Commits, but leaves the transaction to be ended. */
dab_status dab_mmap_publish(dab_mmap_txn *txn);
dab_status dab_mmap_sync(dab_mmap_pager *pager);

/* shrink.c and inspect.c. */
dab_status dab_mmap_shrink(dab_pager *pager);
dab_status dab_mmap_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages);

#endif
