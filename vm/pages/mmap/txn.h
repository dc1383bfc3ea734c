/* The state of the mmap backend, and the calls that its files share. */
#ifndef DAB_PAGES_MMAP_TXN_H
#define DAB_PAGES_MMAP_TXN_H

#include "pages/dirty.h"
#include "pages/mmap/table.h"
#include "pages/seen.h"

typedef struct dab_mmap_pager {
    dab_handle handle;
    atomic_bool poisoned;
    atomic_bool intact;  /* for dab_snapshot_open() */
    dab_records records; /* the writer's: the pages as they are, and the records as it found them */
    dab_dirty dirty;     /* the writer's */
    /* The file's absolute path, until a durable commit has synced its folder. */
    char *unsynced_name;
    /* Ended transactions, kept for what they have seen; under the handle's mutex. */
    struct dab_mmap_txn *idle;
    uint32_t idle_count;
} dab_mmap_pager;

typedef struct dab_mmap_txn {
    dab_pages pages;
    dab_mmap_pager *pager;
    dab_snapshot snapshot;
    dab_page_table table;
    dab_space space;
    uint64_t pages_touched;
    dab_durability durability;
    uint32_t spare;    /* the meta page that a writer may overwrite */
    bool twins;        /* the anchors are equal, so neither is known to be durable */
    bool changed;      /* has pages to commit */
    bool uncommitted;  /* has written pages that no commit record can refer to */
    uint64_t unmap_at; /* the logical count at which it next unmaps its own pages, or 0 */
    bool failed;       /* a change stopped half-way */
    /* What pages.seen is right for. */
    uint64_t seen_commit;
    uint64_t seen_table; /* since the number of a lost commit is used again */
    uint64_t seen_mapping;
    dab_seen seen;
    struct dab_mmap_txn *next_idle;
} dab_mmap_txn;

/* txn.c: beginning and ending. */
dab_status dab_mmap_begin(dab_pager *pager, bool write, dab_pages **pages);
void dab_mmap_abort(dab_pages *pages);
/* Begins a writer anew on the newest commit, without letting go of the lock. */
dab_status dab_mmap_restart(dab_mmap_txn *txn);
void dab_mmap_free_idle(dab_mmap_pager *pager);
/* Makes `page_count` physical pages readable and `logical_count` pages seeable. None is dirty. */
dab_status dab_mmap_cover(dab_mmap_txn *txn, uint32_t page_count, uint32_t logical_count);
/* DAB_POISONED if the transaction has failed. */
dab_status dab_mmap_check(const dab_mmap_txn *txn);

/* commit.c: writing a transaction's pages. */
dab_status dab_mmap_offload(dab_pages *pages);
/* Commits, but leaves the transaction to be ended. */
dab_status dab_mmap_publish(dab_mmap_txn *txn);

/* protocol.c: every sync, and every write to a meta page. */
dab_status dab_mmap_format(const char *path, int descriptor, const uint8_t root[DAB_ROOT_BYTES]);
/* A writer's first step, which clears up after a crash or a kill and finds the spare page. */
dab_status dab_mmap_settle(dab_mmap_txn *txn);
/* Its step before each write of pages, so that a transaction that writes none changes nothing. */
dab_status dab_mmap_prepare(dab_mmap_txn *txn);
/* Makes a commit of the pages that have been written, and fills in its `since` and `pending`. */
dab_status dab_mmap_record(dab_mmap_txn *txn, dab_meta *meta);
dab_status dab_mmap_sync(dab_pager *pager);
/* It bounds the work after a crash, and the free pages that wait for a sync. */
uint64_t dab_pending_limit(uint64_t live_pages);

/* shrink.c: giving space back. */
/* Adds to a commit a few of the pages that keep the end of the file from being cut off. */
dab_status dab_mmap_clear_tail(dab_mmap_txn *txn);
/* May follow a writer's commit with two that change no content. */
void dab_mmap_take_back_excess(dab_mmap_txn *txn);
dab_status dab_mmap_shrink(dab_pager *pager);

/* inspect.c. */
dab_status dab_mmap_inspect(const char *path, const dab_fault_sink *sink, dab_pages **pages);

#endif
