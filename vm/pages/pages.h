/* Logical pages inside a transaction: all that the layers above see of a file.
 *
 * Pages have stable numbers, which the caller chooses and keeps dense, and one payload size.
 * Copy-on-write, checksums, locks and syncs happen below this line and nowhere else.
 *
 * A payload pointer is followed by DAB_PAGE_OVERREAD readable bytes. It stays readable until
 * dab_pages_offload() or the end of the transaction; once its page has been written, created or
 * dropped, a pointer from an earlier read may show the old content. */
#ifndef DAB_PAGES_PAGES_H
#define DAB_PAGES_PAGES_H

#include <dabdb/options.h>
#include <dabdb/status.h>

#include <stddef.h>

enum {
    DAB_FIRST_FORMAT_VERSION = 1,
    DAB_FORMAT_VERSION = 2, /* of a new store, and of any store once a commit has changed it */
    DAB_PAGE_BYTES = 4072,
    DAB_PAGE_OVERREAD = 8,
    DAB_ROOT_BYTES = 128, /* the caller's record, committed with the pages */
    DAB_MAX_PAGES = INT32_MAX
};

typedef struct dab_pager dab_pager; /* an open file, which threads may share */

/* Tells one content from any other that the same pager shows. A commit's number alone does not: a
 * commit that did not arrive has its number used again, and an LMDB pager follows its name to
 * whichever file is renamed over it. */
typedef struct dab_snapshot_id {
    uint64_t commit;
    uint64_t digest;
    uint64_t file; /* how many the pager has had before this one */
} dab_snapshot_id;

/* A transaction, used by one thread at a time. Each backend's own state starts with this. */
typedef struct dab_pages {
    const struct dab_backend_table *backend;
    /* seen[n], for n < seen_count, is page n's checked and current payload, or NULL. Pages that
     * exist are numbered below seen_count. */
    const uint8_t **seen;
    uint32_t seen_count;
    /* Nonzero once this process is a forked child of the one that began the transaction. */
    const volatile int *forked;
    bool writable;
    dab_snapshot_id snapshot; /* of a reader that dab_pages_begin() gave; else the commit is 0 */
    uint8_t root[DAB_ROOT_BYTES]; /* a writer changes it in place */
} dab_pages;

typedef struct dab_pages_usage {
    dab_backend backend;
    uint32_t format_version; /* of the commit that the transaction began on */
    uint64_t commit_id;
    uint64_t file_bytes;
    uint64_t live_bytes;    /* the pages that this snapshot uses, the backend's own included */
    uint64_t pinned_bytes;  /* freed, but kept for older snapshots */
    uint64_t oldest_reader; /* the oldest commit that any reader holds, or commit_id */
    uint64_t pages_touched; /* distinct pages that this transaction had to look up */
} dab_pages_usage;

/* `options` is complete and valid, with defaults filled in. Dirty pages may take half of its
 * write budget. A new file starts with `first_root` as its root record. */
dab_status dab_pager_open(const char *path, const dab_options *options,
                          const uint8_t first_root[DAB_ROOT_BYTES], dab_pager **pager);
/* No transaction may be open. */
void dab_pager_close(dab_pager *pager);

/* Makes every commit so far durable, and the file's name, whatever the pager's durability. It takes
 * the writer's lock itself, and changes neither the content nor the format version. */
dab_status dab_pager_sync(dab_pager *pager);

dab_status dab_pages_begin(dab_pager *pager, bool write, dab_pages **pages);
/* Both end the transaction, whatever the result. */
dab_status dab_pages_commit(dab_pages *pages);
void dab_pages_abort(dab_pages *pages);

/* The slow half of dab_pages_read(). */
dab_status dab_pages_fetch(dab_pages *pages, uint32_t number, const uint8_t **payload);

/* DAB_DAMAGED if the page does not exist or fails its checksum. */
static inline dab_status dab_pages_read(dab_pages *pages, uint32_t number,
                                        const uint8_t **payload) {
    if (__builtin_expect(number < pages->seen_count && pages->seen[number], 1)) {
        *payload = pages->seen[number];
        return DAB_OK;
    }
    return dab_pages_fetch(pages, number, payload);
}

dab_status dab_pages_exists(dab_pages *pages, uint32_t number, bool *exists);

/* An existing page's content, to change in place. */
dab_status dab_pages_write(dab_pages *pages, uint32_t number, uint8_t **payload);
/* A page of zeros under a number that is not in use. */
dab_status dab_pages_create(dab_pages *pages, uint32_t number, uint8_t **payload);
dab_status dab_pages_drop(dab_pages *pages, uint32_t number);

/* Writes dirty pages out if they exceed their budget, or sooner if most are new. It is nearly
 * free if not. The caller holds no payload pointer. */
dab_status dab_pages_offload(dab_pages *pages);

dab_status dab_pages_measure(dab_pages *pages, dab_pages_usage *usage);

/* The two steps of compaction. The first makes a writer's pages and root record equal to those of
 * `source`, a transaction on another file of either backend, and offloads as it goes. */
dab_status dab_pages_replace(dab_pages *pages, dab_pages *source);
/* The second, once that has committed, gives free space back to the file system, as far as open
 * snapshots allow. It takes the writer's lock itself, and changes no content. */
dab_status dab_pager_shrink(dab_pager *pager);

#endif
