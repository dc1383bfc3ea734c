/* How a store is opened. */
#ifndef DABDB_OPTIONS_H
#define DABDB_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum dab_backend { DAB_BACKEND_MMAP = 0, DAB_BACKEND_LMDB = 1 } dab_backend;

typedef enum dab_open_mode {
    DAB_OPEN_OR_CREATE = 0,
    DAB_OPEN_EXISTING = 1,  /* DAB_NO_STORE if the file is missing */
    DAB_OPEN_READ_ONLY = 2, /* likewise, and needs no permission to write */
    DAB_OPEN_NEW = 3        /* DAB_EXISTS if the file is there */
} dab_open_mode;

/* What a writer does while another one holds the lock. */
typedef enum dab_lock_wait {
    DAB_WAIT_FOREVER = 0,
    DAB_WAIT_TIMEOUT = 1, /* DAB_BUSY after lock_timeout_ms */
    DAB_WAIT_NEVER = 2    /* DAB_BUSY at once */
} dab_lock_wait;

typedef enum dab_durability {
    DAB_DURABLE = 0,   /* a commit that returned survives a power cut */
    DAB_NO_SYNC = 1,   /* it survives the process, but a power cut may damage the store */
    DAB_SYNC_LATER = 2 /* a power cut may lose the commits since dab_sync(), but damages nothing */
} dab_durability;

enum { DAB_MIN_BLOCK_BYTES = 256, DAB_DEFAULT_BLOCK_BYTES = 2816, DAB_MAX_BLOCK_BYTES = 3072 };

enum { DAB_DEFAULT_CACHE_MIB = 64 };

/* As cache_mib, it turns the cache of decoded blocks off. */
#define DAB_NO_CACHE UINT32_MAX

/* Start from DAB_OPTIONS_INIT. Zero is every field's default, and `size` tells the library which
 * fields the program knows, so that later releases can add more. */
typedef struct dab_options {
    uint32_t size;
    dab_open_mode mode;
    dab_backend backend; /* of a new store; an existing store's is detected */
    dab_durability durability;
    dab_lock_wait lock_wait;
    uint32_t lock_timeout_ms;
    uint32_t block_bytes;      /* of a new store: smaller blocks are faster, larger ones tighter */
    uint32_t write_budget_mib; /* memory for a transaction's unwritten changes; 128 by default */
    uint32_t cache_mib;        /* the most memory for decoded blocks, which make queries fast */
} dab_options;

#define DAB_OPTIONS_INIT                                                                           \
    {                                                                                              \
        sizeof(dab_options), DAB_OPEN_OR_CREATE, DAB_BACKEND_MMAP, DAB_DURABLE, DAB_WAIT_FOREVER,  \
            0, 0, 0, 0                                                                             \
    }

#endif
