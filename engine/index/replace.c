/* Replacing a range of entries, which is where nodes split and merge.
 *
 * The nodes that meet the range are taken apart, leaving at each level the entries to its left and
 * to its right. Then the levels are packed again from the bottom, around the new entries.
 *
 * Invariants: every node but the last of its level is at least a third full, and a root above
 * level 0 has two entries or more. */
#include "index/node.h"

#include <assert.h>
#include <stdlib.h>

enum { MAX_SPARES = 4 };

typedef struct entry_list {
    dab_entry *entries;
    size_t count;
    size_t capacity;
} entry_list;

typedef struct open_level {
    entry_list left;
    entry_list right;
    /* The VMs of nodes taken apart. Using them again keeps a change on the same pages. */
    dab_vm_ref spares[MAX_SPARES];
    uint32_t spare_count;
} open_level;

typedef struct replacement {
    dab_index *index;
    uint64_t begin;
    uint64_t end;
    uint64_t anchor; /* a position whose path is opened even if the range is empty */
    open_level levels[DAB_MAX_INDEX_HEIGHT + 1];
} replacement;

static dab_status reserve(entry_list *list, size_t more) {
    if (list->count + more <= list->capacity)
        return DAB_OK;
    const size_t capacity = dab_max(2 * list->capacity, list->count + more + DAB_INDEX_GROUP);
    dab_entry *const entries = reallocarray(list->entries, capacity, sizeof *entries);
    if (!entries)
        return DAB_FAIL_MEMORY();
    list->entries = entries;
    list->capacity = capacity;
    return DAB_OK;
}

static dab_status append(entry_list *list, const dab_entry *entries, size_t count) {
    if (!count)
        return DAB_OK;
    DAB_TRY(reserve(list, count));
    memcpy(list->entries + list->count, entries, count * sizeof *entries);
    list->count += count;
    return DAB_OK;
}

/* Appends the entries of the node that `parent` names to `list`, and gives up its VM. */
static dab_status take_apart(replacement *work, uint32_t level, const dab_entry *parent,
                             entry_list *list) {
    dab_index_node node;
    DAB_TRY(dab_index_open(work->index, parent->block, level, &node));
    DAB_TRY(reserve(list, node.count));
    DAB_TRY(dab_index_decode(&node, parent->length, parent->ones, list->entries + list->count));
    list->count += node.count;

    open_level *const at = &work->levels[level];
    for (uint32_t i = 0; i < at->spare_count; i++)
        if (at->spares[i] == node.ref)
            return DAB_INDEX_FAIL(node.ref, "has two parents");
    if (at->spare_count == MAX_SPARES)
        return dab_vm_destroy(work->index->chunks, node.ref);
    at->spares[at->spare_count++] = node.ref;
    return DAB_OK;
}

/* Takes apart a node that starts at `start`, and those below it that meet the range. */
static dab_status cut(replacement *work, uint32_t level, const dab_entry *parent, uint64_t start) {
    entry_list *const list = &work->levels[level].left;
    const size_t first = list->count;
    DAB_TRY(take_apart(work, level, parent, list));
    const size_t last = list->count;
    list->count = first;
    for (size_t i = first; i < last; i++) {
        const dab_entry *const entry = &list->entries[i];
        const uint64_t end = start + entry->length;
        const bool anchored = level && start <= work->anchor && work->anchor < end;
        if (end <= work->begin && !anchored)
            list->count++;
        else if (start >= work->end && !anchored)
            return append(&work->levels[level].right, entry, last - i);
        else if (level)
            DAB_TRY(cut(work, level - 1, entry, start));
        else if (start < work->begin || end > work->end)
            return DAB_INDEX_FAIL(parent->block, "has a block across the end of a change");
        start = end;
    }
    return DAB_OK;
}

/* Whether nodes follow the open ones at `level`. */
static bool has_neighbour(const replacement *work, uint32_t level) {
    while (++level < DAB_MAX_INDEX_HEIGHT)
        if (work->levels[level].right.count)
            return true;
    return false;
}

/* Adds the entries of the neighbour to the level's right side. */
static dab_status absorb_neighbour(replacement *work, uint32_t level) {
    entry_list *const above = &work->levels[level + 1].right;
    if (!above->count)
        DAB_TRY(absorb_neighbour(work, level + 1));
    const dab_entry parent = above->entries[0];
    memmove(above->entries, above->entries + 1, --above->count * sizeof parent);
    return take_apart(work, level, &parent, &work->levels[level].right);
}

/* Makes nodes of a level's entries, and adds their own to the level above. */
static dab_status pack(replacement *work, uint32_t level) {
    open_level *const at = &work->levels[level];
    const size_t fanout = dab_index_fanout(work->index->summarised);
    const size_t total = at->left.count + at->right.count;
    if (total && 3 * total < fanout && has_neighbour(work, level))
        DAB_TRY(absorb_neighbour(work, level));
    const bool appending = !at->right.count && !has_neighbour(work, level);
    DAB_TRY(append(&at->left, at->right.entries, at->right.count));

    uint32_t reused = 0;
    for (size_t done = 0; done < at->left.count;) {
        const size_t rest = at->left.count - done;
        const size_t nodes = (rest + fanout - 1) / fanout;
        const size_t count = appending ? dab_min(rest, fanout) : rest / nodes;
        dab_entry parent = {.block = reused < at->spare_count ? at->spares[reused++] : 0};
        DAB_TRY(
            dab_index_store(work->index, level, at->left.entries + done, (uint32_t)count, &parent));
        DAB_TRY(append(&work->levels[level + 1].left, &parent, 1));
        done += count;
    }
    while (reused < at->spare_count)
        DAB_TRY(dab_vm_destroy(work->index->chunks, at->spares[reused++]));
    return DAB_OK;
}

static dab_status drop_lone_roots(dab_index *index) {
    for (; index->height > 1; index->height--) {
        dab_index_node node;
        DAB_TRY(dab_index_open(index, index->root, index->height - 1, &node));
        if (node.count > 1)
            break;
        index->root = dab_index_ref(&node, 0);
        DAB_TRY(dab_vm_destroy(index->chunks, node.ref));
    }
    return DAB_OK;
}

static dab_status replace(replacement *work, const dab_entry *entries, size_t count) {
    dab_index *const index = work->index;
    if (index->root) {
        DAB_TRY(dab_index_check_height(index));
        const dab_entry root = {.length = index->length, .ones = index->ones, .block = index->root};
        DAB_TRY(cut(work, index->height - 1, &root, 0));
    }
    DAB_TRY(append(&work->levels[0].left, entries, count));

    uint32_t height = 0;
    do {
        if (height == DAB_MAX_INDEX_HEIGHT)
            return DAB_FAIL(DAB_LIMIT, "an index cannot grow past %d levels", DAB_MAX_INDEX_HEIGHT);
        DAB_TRY(pack(work, height++));
    } while (height < index->height || work->levels[height].left.count > 1);

    const entry_list *const top = &work->levels[height].left;
    const dab_entry root = top->count ? top->entries[0] : (dab_entry){0};
    index->root = root.block;
    index->height = top->count ? height : 0;
    index->length = root.length;
    index->ones = root.ones;
    return drop_lone_roots(index);
}

dab_status dab_index_replace(dab_index *index, uint64_t begin, uint64_t end,
                             const dab_entry *entries, size_t count) {
    assert(begin <= end);
    if (begin == end && !count)
        return DAB_OK;
    replacement work = {
        .index = index, .begin = begin, .end = end, .anchor = dab_min(begin, index->length - 1)};
    const dab_status status = replace(&work, entries, count);
    for (uint32_t level = 0; level <= DAB_MAX_INDEX_HEIGHT; level++) {
        free(work.levels[level].left.entries);
        free(work.levels[level].right.entries);
    }
    return status;
}
