/* Stores and transactions from the inside. */
#ifndef DAB_STORE_TXN_H
#define DAB_STORE_TXN_H

#include "cache/cache.h"
#include "catalog/catalog.h"
#include "general/cache.h"
#include "store/object.h"
#include "store/registry.h"
#include "vector/root.h"

#include <pthread.h>
#include <sys/types.h>

enum { DAB_DEFAULT_WRITE_BUDGET_MIB = 128 };

struct dab_store {
    dab_pager *pager;
    dab_options options;   /* complete */
    char *path;            /* absolute */
    pid_t process;         /* that opened it */
    pthread_mutex_t mutex; /* guards the list of open transactions */
    dab_txn *txns;
    bool closed;            /* inside a callback; it is freed with its last transaction */
    dab_table_cache tables; /* of general daB-trees */
    dab_cache cache;        /* of decoded blocks */
};

struct dab_txn {
    dab_workspace workspace;
    dab_chunks chunks;
    dab_catalog catalog;
    dab_registry objects;
    uint32_t entered; /* calls in progress that may call the program back */
    bool ended;       /* inside one of them */
    dab_store *store; /* NULL if the pages are borrowed */
    dab_txn *previous;
    dab_txn *next;
};

/* Checks a caller's options, which may be NULL, and fills in the defaults. */
dab_status dab_options_complete(const dab_options *given, dab_options *options);

/* A read transaction on pages that stay the caller's. dab_abort() ends it. */
dab_status dab_txn_borrow(dab_pages *pages, dab_txn **txn);

/* Discards the drafts, and writes every changed vector and its catalog entry to the pages. */
dab_status dab_txn_flush(dab_txn *txn);

#endif
