/* Which physical pages a writer may fill, and the free list that it leaves for the next one.
 *
 * The list is a queue of nodes, newest first. A writer reads the front into memory, and as many of
 * the oldest nodes as it needs; it writes what it has left at the front. So a commit costs by its
 * own size, however much an old reader pins. A page freed by commit c is reused only by a later
 * commit, and only when c is durable and no reader holds a commit before it. */
#ifndef DAB_PAGES_MMAP_SPACE_H
#define DAB_PAGES_MMAP_SPACE_H

#include "pages/mmap/extents.h"
#include "pages/mmap/output.h"
#include "pages/mmap/snapshot.h"

/* A file may be longer than its pages in use by one part in so many, to be written faster. */
enum { DAB_SLACK_SHARE = 4 };

/* A free tail of so many pages is cut off. A shorter one would soon be needed again. */
enum { DAB_LONG_TAIL = 64 };

typedef struct dab_space {
    const dab_snapshot *snapshot;
    uint32_t page_count;
    uint32_t live_pages; /* in the snapshot, once the list is loaded */
    uint32_t free_pages; /* in the new commit, once the list is written */
    uint64_t pages_taken;
    uint64_t pages_freed; /* of the snapshot's */
    uint64_t reserve;     /* usable pages that trimming leaves */
    bool grown;
    bool trimmed;
    bool lowest_first; /* or else pages go where they are written fastest */
    bool loaded;       /* the front of the list is in memory */
    uint64_t horizon;  /* the oldest commit whose pages must stay */
    dab_extents usable;
    dab_extents pinned;
    dab_extents taken;
    dab_link rest;       /* the first node that stays on disk */
    uint32_t rest_pages; /* and how many do */
    uint64_t rest_free;  /* the pages that they list */
    dab_link *rest_links;
    uint32_t new_pages; /* that the list needs for what is in memory */
    uint8_t *buffers;   /* for those */
} dab_space;

void dab_space_start(dab_space *space, const dab_snapshot *snapshot);
void dab_space_end(dab_space *space);

/* `fresh` says that this transaction wrote the page, so that nobody else can have seen it. */
dab_status dab_space_release(dab_space *space, uint32_t physical, bool fresh);

/* Reads the list until `pages` are usable, or no more can be. */
dab_status dab_space_gather(dab_space *space, uint64_t pages);

/* Lowers the page count past the usable pages at the end, if there are `least` > 0 or more. */
void dab_space_trim(dab_space *space, uint32_t least);

/* Takes `count` pages for `output`, growing the page count if it must. The first `lasting` of them
 * are likely to outlive the others. The `last` call of a transaction also takes the pages for
 * dab_space_write(), and trims the file; nothing is released after it. */
dab_status dab_space_take(dab_space *space, uint64_t count, uint64_t lasting, bool last,
                          dab_page_output *output);

/* Writes the list, and fills in the commit record's part of it and its page count. */
dab_status dab_space_write(dab_space *space, dab_page_output *output, dab_meta *meta);

/* Counts a snapshot's free pages, and those of them that `oldest_reader` pins. */
dab_status dab_space_count(const dab_snapshot *snapshot, uint64_t oldest_reader,
                           uint64_t *free_pages, uint64_t *pinned_pages);

/* Fails with DAB_DAMAGED, for a page that is free or in use more than once. */
dab_status dab_space_inconsistent(const dab_snapshot *snapshot);

#endif
