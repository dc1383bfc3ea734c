#include "pages/mmap/table.h"

#include "base/error.h"
#include "base/word.h"

#include <assert.h>
#include <stdlib.h>

typedef struct dab_table_copy {
    uint8_t page[DAB_DISK_PAGE_BYTES];
    bool fresh[DAB_TABLE_FANOUT];      /* in a leaf: this transaction wrote the linked page */
    struct dab_table_copy *children[]; /* above the leaves; a child's link is then null */
} table_copy;

/* A node as a walk finds it: its copy if it has one, or else its link. */
typedef struct place {
    const table_copy *copy;
    dab_link link;
} place;

static const dab_link unwritten = {UINT32_MAX, 0};

uint64_t dab_table_span(uint32_t level) {
    uint64_t span = 1;
    while (level--)
        span *= DAB_TABLE_FANOUT;
    return span;
}

uint32_t dab_table_height(uint32_t logical_count) {
    uint32_t height = logical_count > 0;
    while (dab_table_span(height) < logical_count)
        height++;
    return height;
}

static uint32_t slot_of(uint32_t number, uint32_t level) {
    return (uint32_t)(number / dab_table_span(level) % DAB_TABLE_FANOUT);
}

static dab_page_name name_of(uint32_t number, uint32_t level) {
    return (dab_page_name){DAB_ROLE_TABLE, level,
                           number - (uint32_t)(number % dab_table_span(level + 1))};
}

void dab_table_start(dab_page_table *table, const dab_snapshot *snapshot, dab_space *space) {
    const dab_meta *const meta = &snapshot->meta;
    *table = (dab_page_table){.snapshot = snapshot,
                              .space = space,
                              .root = meta->table,
                              .height = dab_table_height(meta->logical_count),
                              .logical_count = meta->logical_count,
                              .digest = meta->digest};
}

static void free_copies(table_copy *copy, uint32_t level) {
    for (uint32_t slot = 0; level && slot < DAB_TABLE_FANOUT; slot++)
        if (copy->children[slot])
            free_copies(copy->children[slot], level - 1);
    free(copy);
}

void dab_table_end(dab_page_table *table) {
    if (table->copy)
        free_copies(table->copy, table->height - 1);
    table->copy = NULL;
}

static bool is_there(place at) {
    return at.copy || at.link.physical;
}

static dab_status open_node(const dab_page_table *table, place at, uint32_t number, uint32_t level,
                            const uint8_t **page) {
    if (!at.copy)
        return dab_snapshot_page(table->snapshot, at.link, name_of(number, level), page);
    *page = at.copy->page;
    return DAB_OK;
}

static place child_of(place at, const uint8_t *page, uint32_t level, uint32_t slot) {
    return (place){at.copy && level ? at.copy->children[slot] : NULL, dab_link_load(page, slot)};
}

/* Goes down towards page `number` until `levels` are left; with none, to the page itself. */
static dab_status descend(const dab_page_table *table, uint32_t number, uint32_t levels,
                          place *at) {
    *at = number < table->logical_count ? (place){table->copy, table->root} : (place){0};
    for (uint32_t level = table->height; level-- > levels && is_there(*at);) {
        const uint8_t *page = NULL;
        DAB_TRY(open_node(table, *at, number, level, &page));
        *at = child_of(*at, page, level, slot_of(number, level));
    }
    return DAB_OK;
}

dab_status dab_table_find(const dab_page_table *table, uint32_t number, dab_link *link) {
    place at;
    DAB_TRY(descend(table, number, 0, &at));
    *link = at.link;
    return DAB_OK;
}

/* Copies the node at `link`, or makes an empty one. */
static dab_status copy_node(dab_page_table *table, dab_link link, uint32_t number, uint32_t level,
                            table_copy **copy) {
    const uint8_t *page = NULL;
    bool was_shed = false;
    if (link.physical) {
        DAB_TRY(dab_snapshot_page(table->snapshot, link, name_of(number, level), &page));
        was_shed = dab_snapshot_predates(table->snapshot, page);
        DAB_TRY(dab_space_release(table->space, link.physical, was_shed));
    }
    *copy = calloc(1, sizeof **copy + (level ? DAB_TABLE_FANOUT * sizeof(table_copy *) : 0));
    if (!*copy)
        return DAB_FAIL_MEMORY();
    if (page)
        memcpy((*copy)->page, page, DAB_PAGE_BYTES);
    memset((*copy)->fresh, was_shed, sizeof(*copy)->fresh);
    table->copies++;
    return DAB_OK;
}

static dab_status add_level(dab_page_table *table) {
    table_copy *top = NULL;
    DAB_TRY(copy_node(table, (dab_link){0}, 0, table->height, &top));
    if (table->copy)
        top->children[0] = table->copy;
    else
        dab_link_store(top->page, 0, table->root);
    table->copy = top;
    table->height++;
    return DAB_OK;
}

/* The copy of the node at `level` over page `number`. */
static dab_status edit(dab_page_table *table, uint32_t number, uint32_t level, table_copy **copy) {
    while (table->height < dab_table_height(number + 1))
        DAB_TRY(add_level(table));
    if (!table->copy)
        DAB_TRY(copy_node(table, table->root, number, table->height - 1, &table->copy));
    assert(level < table->height);
    table_copy *node = table->copy;
    for (uint32_t above = table->height - 1; above > level; above--) {
        const uint32_t slot = slot_of(number, above);
        if (!node->children[slot]) {
            DAB_TRY(copy_node(table, dab_link_load(node->page, slot), number, above - 1,
                              &node->children[slot]));
            dab_link_store(node->page, slot, (dab_link){0});
        }
        node = node->children[slot];
    }
    *copy = node;
    return DAB_OK;
}

dab_status dab_table_bind(dab_page_table *table, uint32_t number, dab_link link) {
    assert(number < DAB_MAX_PAGES);
    table_copy *leaf = NULL;
    DAB_TRY(edit(table, number, 0, &leaf));
    const uint32_t slot = slot_of(number, 0);
    const dab_link old = dab_link_load(leaf->page, slot);
    if (old.physical && old.physical != unwritten.physical)
        DAB_TRY(dab_space_release(table->space, old.physical, leaf->fresh[slot]));
    dab_link_store(leaf->page, slot, link);
    leaf->fresh[slot] = true;
    table->digest += link.checksum - old.checksum;
    table->logical_count = (uint32_t)dab_max(table->logical_count, number + 1);
    return DAB_OK;
}

dab_status dab_table_remove(dab_page_table *table, uint32_t number) {
    return dab_table_bind(table, number, (dab_link){0});
}

dab_status dab_table_reserve(dab_page_table *table, uint32_t number) {
    return dab_table_bind(table, number, unwritten);
}

dab_status dab_table_evict(dab_page_table *table, uint32_t number, uint32_t from) {
    for (uint32_t level = 0; level < table->height; level++) {
        place at;
        table_copy *copy = NULL;
        DAB_TRY(descend(table, number, level + 1, &at));
        if (!at.copy && at.link.physical >= from)
            return edit(table, number, level, &copy);
    }
    return DAB_OK;
}

/* Whether this transaction has written every page under a leaf, and is not writing one again. */
static bool is_finished(const table_copy *leaf) {
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT; slot++) {
        const uint32_t physical = dab_link_load(leaf->page, slot).physical;
        if (!leaf->fresh[slot] || !physical || physical == unwritten.physical)
            return false;
    }
    return true;
}

static uint32_t count_finished(const table_copy *copy, uint32_t level) {
    if (!level)
        return is_finished(copy);
    uint32_t count = 0;
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT; slot++)
        if (copy->children[slot])
            count += count_finished(copy->children[slot], level - 1);
    return count;
}

uint32_t dab_table_finished_leaves(const dab_page_table *table) {
    return table->copy && table->height > 1 ? count_finished(table->copy, table->height - 1) : 0;
}

static dab_status shed_below(dab_page_table *table, table_copy *copy, uint32_t number,
                             uint32_t level, dab_page_output *output) {
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT; slot++) {
        table_copy *const child = copy->children[slot];
        const uint32_t first = number + (uint32_t)(slot * dab_table_span(level));
        if (child && level > 1) {
            DAB_TRY(shed_below(table, child, first, level - 1, output));
        } else if (child && is_finished(child)) {
            dab_link link;
            DAB_TRY(dab_output_put(output, child->page, name_of(first, 0), &link));
            DAB_TRY(dab_output_flush(output));
            dab_link_store(copy->page, slot, link);
            copy->children[slot] = NULL;
            free(child);
            table->copies--;
        }
    }
    return DAB_OK;
}

dab_status dab_table_shed(dab_page_table *table, dab_page_output *output) {
    assert(table->copy && table->height > 1);
    return shed_below(table, table->copy, 0, table->height - 1, output);
}

static void prune(dab_page_table *table, table_copy **copy, uint32_t level) {
    table_copy *const node = *copy;
    bool empty = true;
    for (uint32_t slot = 0; slot < DAB_TABLE_FANOUT && (level || empty); slot++) {
        if (level && node->children[slot])
            prune(table, &node->children[slot], level - 1);
        empty &= !is_there(child_of((place){.copy = node}, node->page, level, slot));
    }
    if (empty) {
        free(node);
        *copy = NULL;
        table->copies--;
    }
}

/* Lowers logical_count to just above the highest page of a pruned table. */
static dab_status recount(dab_page_table *table) {
    place at = {.copy = table->copy};
    uint64_t number = 0;
    for (uint32_t level = table->height; level-- && is_there(at);) {
        const uint8_t *page = NULL;
        DAB_TRY(open_node(table, at, (uint32_t)number, level, &page));
        uint32_t slot = DAB_TABLE_FANOUT - 1;
        while (slot && !is_there(child_of(at, page, level, slot)))
            slot--;
        at = child_of(at, page, level, slot);
        number += slot * dab_table_span(level);
    }
    table->logical_count = table->copy ? (uint32_t)dab_min(table->logical_count, number + 1) : 0;
    return DAB_OK;
}

dab_status dab_table_settle(dab_page_table *table) {
    if (!table->copy)
        return DAB_OK;
    table->root = (dab_link){0};
    prune(table, &table->copy, table->height - 1);
    DAB_TRY(recount(table));
    const uint32_t height = dab_table_height(table->logical_count);
    if (!height)
        return DAB_OK;
    table_copy *top = NULL;
    DAB_TRY(edit(table, 0, height - 1, &top));
    for (; table->copy != top; table->height--, table->copies--) {
        table_copy *const needless = table->copy;
        table->copy = needless->children[0];
        free(needless);
    }
    return DAB_OK;
}

static dab_status write_copies(table_copy *copy, uint32_t number, uint32_t level,
                               dab_page_output *output, dab_link *link) {
    for (uint32_t slot = 0; level && slot < DAB_TABLE_FANOUT; slot++) {
        if (!copy->children[slot])
            continue;
        dab_link child;
        DAB_TRY(write_copies(copy->children[slot],
                             number + (uint32_t)(slot * dab_table_span(level)), level - 1, output,
                             &child));
        dab_link_store(copy->page, slot, child);
    }
    return dab_output_put(output, copy->page, name_of(number, level), link);
}

dab_status dab_table_write(dab_page_table *table, dab_page_output *output, dab_meta *meta) {
    assert(!table->copy == !table->copies);
    assert(!table->copy || table->height == dab_table_height(table->logical_count));
    meta->digest = table->digest;
    meta->logical_count = table->logical_count;
    meta->table = table->root;
    return table->copy ? write_copies(table->copy, 0, table->height - 1, output, &meta->table)
                       : DAB_OK;
}
