#include "pages/mmap/space.h"

#include "base/error.h"
#include "base/word.h"

#include <assert.h>
#include <stdlib.h>

/* A disk takes about as long for a few adjacent pages as for one. So a large batch passes over
 * short extents, and grows the file instead, until the free pages number SLACK_BATCHES batches or
 * the file has used up its slack. Left alone, short extents soon join into long ones. Where they
 * are few it takes them, so that an import fills the places of the pages that it writes twice. */
enum { LARGE_BATCH = 64, SHORT_EXTENT = 8, SLACK_BATCHES = 3, FEW_SHARE = 4 };

/* Most pages of a small commit are replaced by the next few. They go in one run, for which the file
 * may keep this share of its pages free, up to a large batch. The others fill the lowest places, so
 * that they do not break up those runs. */
enum { RUN_SLACK_SHARE = 64 };

static const dab_page_name node_name = {.role = DAB_ROLE_FREE_LIST};

void dab_space_start(dab_space *space, const dab_snapshot *snapshot) {
    *space = (dab_space){.snapshot = snapshot,
                         .page_count = snapshot->meta.page_count,
                         .rest = snapshot->meta.free_list,
                         .rest_pages = snapshot->meta.free_list_pages};
}

void dab_space_end(dab_space *space) {
    dab_extents_free(&space->usable);
    dab_extents_free(&space->pinned);
    dab_extents_free(&space->taken);
    free(space->rest_links);
    free(space->buffers);
    *space = (dab_space){0};
}

dab_status dab_space_inconsistent(const dab_snapshot *snapshot) {
    return DAB_FAIL(DAB_DAMAGED, "%s: the page table and the free list are inconsistent",
                    snapshot->handle->path);
}

dab_status dab_space_release(dab_space *space, uint32_t physical, bool fresh) {
    if (physical < DAB_META_PAGES || physical >= space->page_count)
        return dab_space_inconsistent(space->snapshot);
    if (fresh)
        return dab_extents_add(&space->usable, (dab_extent){physical, 1, 0});
    space->pages_freed++;
    return dab_extents_add(&space->pinned,
                           (dab_extent){physical, 1, space->snapshot->meta.commit + 1});
}

static dab_status read_node(const dab_snapshot *snapshot, dab_link link, dab_free_node *node) {
    const uint8_t *page = NULL;
    DAB_TRY(dab_snapshot_page(snapshot, link, node_name, &page));
    return dab_free_node_load(page, snapshot->meta.page_count, node)
               ? DAB_OK
               : dab_space_inconsistent(snapshot);
}

static dab_status absorb(dab_space *space, const dab_extent *extents, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        dab_extent extent = extents[i];
        space->rest_free -= dab_min(space->rest_free, extent.count);
        if (extent.freed_by <= space->horizon)
            extent.freed_by = 0;
        DAB_TRY(dab_extents_add(extent.freed_by ? &space->pinned : &space->usable, extent));
    }
    return DAB_OK;
}

static dab_status absorb_node(dab_space *space, dab_link link, const dab_free_node *node) {
    assert(space->rest_pages);
    space->rest_pages--;
    DAB_TRY(dab_space_release(space, link.physical, false));
    return absorb(space, node->extents, node->count);
}

/* The first page is the only one that may be far from full, so every commit writes it anew. */
static dab_status load_front(dab_space *space) {
    const dab_meta *const meta = &space->snapshot->meta;
    space->loaded = true;
    space->rest_free = meta->free_pages;
    if (meta->version == DAB_FIRST_FORMAT_VERSION)
        DAB_TRY(dab_space_count(space->snapshot, 0, &space->rest_free, &(uint64_t){0}));
    space->live_pages = meta->page_count - (uint32_t)space->rest_free;
    DAB_TRY(dab_locks_oldest(&space->snapshot->handle->locks, space->snapshot->anchor,
                             &space->horizon));
    DAB_TRY(absorb(space, meta->extents, meta->extent_count));
    if (!space->rest_pages)
        return DAB_OK;
    dab_free_node node;
    DAB_TRY(read_node(space->snapshot, meta->free_list, &node));
    space->rest = node.next;
    return absorb_node(space, meta->free_list, &node);
}

static dab_status find_rest(dab_space *space) {
    space->rest_links = malloc(space->rest_pages * sizeof *space->rest_links);
    if (!space->rest_links)
        return DAB_FAIL_MEMORY();
    dab_link link = space->rest;
    for (uint32_t i = 0; i < space->rest_pages; i++) {
        const uint8_t *page = NULL;
        DAB_TRY(dab_snapshot_page(space->snapshot, link, node_name, &page));
        space->rest_links[i] = link;
        link = dab_free_node_next(page);
    }
    return DAB_OK;
}

static bool is_all_pinned(const dab_space *space, const dab_free_node *node) {
    for (uint32_t i = 0; i < node->count; i++)
        if (node->extents[i].freed_by <= space->horizon)
            return false;
    return node->count > 0;
}

static dab_status tidy(dab_space *space) {
    return dab_extents_tidy(&space->usable) && dab_extents_tidy(&space->pinned)
               ? DAB_OK
               : dab_space_inconsistent(space->snapshot);
}

dab_status dab_space_gather(dab_space *space, uint64_t pages) {
    if (!space->loaded)
        DAB_TRY(load_front(space));
    while (space->rest_pages && space->usable.pages < pages) {
        if (!space->rest_links)
            DAB_TRY(find_rest(space));
        const dab_link oldest = space->rest_links[space->rest_pages - 1];
        dab_free_node node;
        DAB_TRY(read_node(space->snapshot, oldest, &node));
        if (is_all_pinned(space, &node))
            break;
        DAB_TRY(absorb_node(space, oldest, &node));
    }
    return tidy(space);
}

void dab_space_trim(dab_space *space, uint32_t least) {
    assert(least >= 1 && space->loaded);
    dab_extents *const usable = &space->usable;
    const dab_extent last = usable->count ? usable->items[usable->count - 1] : (dab_extent){0};
    const uint32_t cut = (uint32_t)dab_min(last.count, dab_less(usable->pages, space->reserve));
    if (last.first + last.count != space->page_count || cut < least)
        return;
    space->trimmed = true;
    space->page_count -= cut;
    usable->pages -= cut;
    usable->items[usable->count - 1].count -= cut;
    usable->count -= cut == last.count;
}

static dab_status take_at_end(dab_space *space, uint64_t count) {
    /* The highest number stays unused, so that the table can mark a page as not yet written. */
    if (count >= UINT32_MAX - space->page_count)
        return DAB_FAIL(DAB_LIMIT, "%s: the file cannot grow past 16 TiB",
                        space->snapshot->handle->path);
    DAB_TRY(dab_extents_add(&space->taken, (dab_extent){space->page_count, (uint32_t)count, 0}));
    space->page_count += (uint32_t)count;
    space->grown = true;
    return DAB_OK;
}

/* Takes from the usable extents in their order, until one is under `shortest`, and then at the end.
 * It takes from their starts only, so it never makes more of them. */
static dab_status take_in_order(dab_space *space, uint64_t count, uint64_t shortest) {
    dab_extents *const usable = &space->usable;
    for (size_t i = 0; i < usable->count && count && usable->items[i].count >= shortest; i++) {
        dab_extent *const extent = &usable->items[i];
        const uint32_t part = (uint32_t)dab_min(count, extent->count);
        DAB_TRY(dab_extents_add(&space->taken, (dab_extent){extent->first, part, 0}));
        extent->first += part;
        extent->count -= part;
        assert(usable->pages >= part);
        usable->pages -= part;
        count -= part;
    }
    if (count)
        DAB_TRY(take_at_end(space, count));
    return dab_extents_tidy(usable) ? DAB_OK : dab_space_inconsistent(space->snapshot);
}

static dab_status take_longest(dab_space *space, uint64_t count, uint64_t shortest) {
    dab_extents_sort_longest_first(&space->usable);
    return take_in_order(space, count, shortest);
}

static bool has_long_extent(const dab_extents *extents) {
    for (size_t i = 0; i < extents->count; i++)
        if (extents->items[i].count >= LARGE_BATCH)
            return true;
    return false;
}

static uint64_t pages_in_short_extents(const dab_extents *extents) {
    uint64_t pages = 0;
    for (size_t i = 0; i < extents->count; i++)
        pages += extents->items[i].count < SHORT_EXTENT ? extents->items[i].count : 0;
    return pages;
}

static uint64_t all_free_pages(const dab_space *space) {
    return space->rest_free + space->usable.pages + space->pinned.pages;
}

/* How many pages of a large batch are to go to the end of the file instead of short extents. */
static uint64_t pages_to_append(const dab_space *space, uint64_t count) {
    const dab_extents *const usable = &space->usable;
    if (count < LARGE_BATCH || usable->pages <= count / FEW_SHARE ||
        usable->pages >= SLACK_BATCHES * count)
        return 0;
    const uint64_t live = dab_less(space->page_count, all_free_pages(space)) + count;
    return dab_min(dab_less(count, usable->pages - pages_in_short_extents(usable)),
                   dab_less(live + live / DAB_SLACK_SHARE, space->page_count));
}

static dab_status take(dab_space *space, uint64_t count, uint64_t lasting) {
    assert(space->loaded && lasting <= count);
    space->taken.count = 0;
    space->pages_taken += count;
    if (space->lowest_first)
        return take_in_order(space, count, 1);
    if (count < LARGE_BATCH && !has_long_extent(&space->usable)) {
        const uint64_t slack = dab_min(space->page_count / RUN_SLACK_SHARE, LARGE_BATCH);
        const bool may_grow = all_free_pages(space) < slack;
        DAB_TRY(take_in_order(space, lasting, 1));
        return take_longest(space, count - lasting, may_grow ? count - lasting : 1);
    }
    const uint64_t appended = pages_to_append(space, count);
    DAB_TRY(take_longest(space, count - appended, 1));
    if (appended)
        DAB_TRY(take_at_end(space, appended));
    return dab_extents_tidy(&space->taken) ? DAB_OK : dab_space_inconsistent(space->snapshot);
}

static uint32_t pages_for(uint64_t extents) {
    if (extents <= DAB_META_EXTENTS)
        return 0;
    return (uint32_t)((extents - DAB_META_EXTENTS + DAB_PAGE_EXTENTS - 1) / DAB_PAGE_EXTENTS);
}

dab_status dab_space_take(dab_space *space, uint64_t count, uint64_t lasting, bool last,
                          dab_page_output *output) {
    DAB_TRY(dab_space_gather(space, (SLACK_BATCHES + 1) * count));
    if (last) {
        /* Taking may leave fewer extents than this, and then a node is underfull or empty. */
        space->new_pages = pages_for(space->usable.count + space->pinned.count);
        count += space->new_pages;
    }
    DAB_TRY(take(space, count, lasting));
    if (last)
        dab_space_trim(space, space->lowest_first ? 1 : DAB_LONG_TAIL);
    output->file = &space->snapshot->handle->file;
    output->commit = space->snapshot->meta.commit + 1;
    output->extent = space->taken.items;
    output->writes = output->used = output->waiting = 0;
    return DAB_OK;
}

dab_status dab_space_write(dab_space *space, dab_page_output *output, dab_meta *meta) {
    meta->free_pages = space->free_pages =
        (uint32_t)dab_min(all_free_pages(space), space->page_count - DAB_META_PAGES);
    /* Usable extents go last, to the front of the list, where the next writer always looks. */
    dab_extents *const all = &space->pinned;
    for (size_t i = 0; i < space->usable.count; i++)
        DAB_TRY(dab_extents_add(all, space->usable.items[i]));
    if (space->new_pages && !(space->buffers = calloc(space->new_pages, DAB_DISK_PAGE_BYTES)))
        return DAB_FAIL_MEMORY();
    meta->page_count = space->page_count;
    meta->extent_count = (uint32_t)dab_min(all->count, DAB_META_EXTENTS);
    meta->free_list_pages = space->rest_pages + space->new_pages;
    meta->free_list = space->rest_pages ? space->rest : (dab_link){0};
    const size_t in_pages = all->count - meta->extent_count;
    assert(in_pages <= (uint64_t)space->new_pages * DAB_PAGE_EXTENTS);
    for (size_t i = 0, done = 0; i < space->new_pages; i++) {
        uint8_t *const page = space->buffers + i * DAB_DISK_PAGE_BYTES;
        const uint32_t count = (uint32_t)dab_min(in_pages - done, DAB_PAGE_EXTENTS);
        dab_free_node_store(page, meta->free_list, count ? &all->items[done] : NULL, count);
        DAB_TRY(dab_output_put(output, page, node_name, &meta->free_list));
        done += count;
    }
    for (uint32_t i = 0; i < meta->extent_count; i++)
        meta->extents[i] = all->items[in_pages + i];
    return DAB_OK;
}

static void count_extents(const dab_extent *extents, uint32_t count, uint64_t oldest_reader,
                          uint64_t *free_pages, uint64_t *pinned_pages) {
    for (uint32_t i = 0; i < count; i++) {
        *free_pages += extents[i].count;
        *pinned_pages += extents[i].freed_by > oldest_reader ? extents[i].count : 0;
    }
}

dab_status dab_space_count(const dab_snapshot *snapshot, uint64_t oldest_reader,
                           uint64_t *free_pages, uint64_t *pinned_pages) {
    const dab_meta *const meta = &snapshot->meta;
    *free_pages = *pinned_pages = 0;
    count_extents(meta->extents, meta->extent_count, oldest_reader, free_pages, pinned_pages);
    dab_free_node node = {.next = meta->free_list};
    for (uint32_t i = 0; i < meta->free_list_pages; i++) {
        DAB_TRY(read_node(snapshot, node.next, &node));
        count_extents(node.extents, node.count, oldest_reader, free_pages, pinned_pages);
    }
    return *free_pages < meta->page_count ? DAB_OK : dab_space_inconsistent(snapshot);
}
