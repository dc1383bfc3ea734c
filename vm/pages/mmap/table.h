/* The page table: a copy-on-write radix tree from logical pages to links.
 *
 * A writer copies each node that it changes, with the path above it, and keeps the copies in
 * memory until it commits, but for the leaves that an offload finds finished. On disk no node is
 * empty, and the tree is as low as it can be. */
#ifndef DAB_PAGES_MMAP_TABLE_H
#define DAB_PAGES_MMAP_TABLE_H

#include "pages/mmap/space.h"

typedef struct dab_page_table {
    const dab_snapshot *snapshot;
    dab_space *space;
    dab_link root;
    struct dab_table_copy *copy; /* of the root, which it then stands for */
    uint32_t height;
    uint32_t copies;
    uint32_t logical_count; /* may be too high until the table is settled */
    uint64_t digest;
} dab_page_table;

/* The levels needed for `logical_count` pages, and the pages under one slot of a node. */
uint32_t dab_table_height(uint32_t logical_count);
uint64_t dab_table_span(uint32_t level);

void dab_table_start(dab_page_table *table, const dab_snapshot *snapshot, dab_space *space);
void dab_table_end(dab_page_table *table);

dab_status dab_table_find(const dab_page_table *table, uint32_t number, dab_link *link);

/* Both release the physical page, if there is one. A reserved page is then to be bound. */
dab_status dab_table_remove(dab_page_table *table, uint32_t number);
dab_status dab_table_reserve(dab_page_table *table, uint32_t number);
dab_status dab_table_bind(dab_page_table *table, uint32_t number, dab_link link);

/* Copies the nodes on the way to page `number` that lie at physical page `from` or above. */
dab_status dab_table_evict(dab_page_table *table, uint32_t number, uint32_t from);

/* The leaves whose pages this transaction has all written, with none reserved. If there are any,
 * shedding writes them out and frees their copies. */
uint32_t dab_table_finished_leaves(const dab_page_table *table);
dab_status dab_table_shed(dab_page_table *table, dab_page_output *output);

/* Removes empty nodes and needless levels. After it, `copies` pages are to be written. */
dab_status dab_table_settle(dab_page_table *table);

/* Writes the copies, and fills in the commit record's part of the table. */
dab_status dab_table_write(dab_page_table *table, dab_page_output *output, dab_meta *meta);

#endif
