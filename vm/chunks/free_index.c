#include "chunks/free_index.h"

#include "base/error.h"

#include <assert.h>

/* An entry is a lane in two bits above the classes. A leaf has one for each page; an inner node
 * has one for each lane of each child. */
enum {
    CLASS_COUNT = 30,
    ALL_CLASSES = (1 << CLASS_COUNT) - 1,
    ENTRY_BYTES = 4,
    ENTRIES = (DAB_PAGE_BYTES - DAB_PAGE_HEADER_BYTES) / ENTRY_BYTES,
    FANOUT = ENTRIES / DAB_LANE_COUNT,
    MAX_HEIGHT = 4,
    GROUP = 32 /* entries that a search passes over without a branch */
};

static const uint8_t class_floors[CLASS_COUNT] = {1,  2,  3,  4,  5,   6,   7,   8,   9,   10,
                                                  12, 14, 16, 19, 22,  26,  31,  37,  44,  52,
                                                  62, 72, 84, 96, 110, 126, 146, 168, 192, 220};

/* How many page numbers a node of each level covers. */
static const uint64_t spans[MAX_HEIGHT] = {ENTRIES, (uint64_t)ENTRIES *FANOUT,
                                           (uint64_t)ENTRIES *FANOUT *FANOUT,
                                           (uint64_t)ENTRIES *FANOUT *FANOUT *FANOUT};

static uint32_t floors_up_to(uint32_t slots) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < CLASS_COUNT; i++)
        count += class_floors[i] <= slots;
    return count;
}

dab_classes dab_classes_of(const dab_tiling *tiling) {
    dab_classes classes = 0;
    for (uint32_t i = 0; i < tiling->count; i++)
        if (tiling->tiles[i].role == DAB_PIECE_FREE)
            classes |= 1U << floors_up_to(tiling->tiles[i].slots) >> 1;
    return classes;
}

dab_classes dab_classes_fitting(uint32_t slots) {
    return ALL_CLASSES & ~0U << floors_up_to(slots - 1);
}

/* ---- Nodes ---- */

/* The node of that level above `page` lies at the start of the numbers that it covers. */
static uint32_t node_number(uint32_t level, uint32_t page) {
    return (uint32_t)(page - page % spans[level]) + level;
}

bool dab_free_reserves(uint32_t number) {
    const uint32_t level = number % ENTRIES;
    return level < MAX_HEIGHT && node_number(level, number) == number;
}

static uint32_t entry_index(uint32_t level, uint32_t lane, uint32_t page) {
    return level ? (uint32_t)(page / spans[level - 1] % FANOUT) * DAB_LANE_COUNT + lane
                 : page % ENTRIES;
}

static dab_classes entry_read(const uint8_t *node, uint32_t index, uint32_t lane) {
    const uint32_t entry = dab_load32(node + DAB_PAGE_HEADER_BYTES + (size_t)index * ENTRY_BYTES);
    return entry >> CLASS_COUNT == lane ? entry & ALL_CLASSES : 0;
}

static void entry_write(uint8_t *node, uint32_t index, uint32_t lane, dab_classes classes) {
    dab_store32(node + DAB_PAGE_HEADER_BYTES + (size_t)index * ENTRY_BYTES,
                classes ? lane << CLASS_COUNT | classes : 0);
}

static dab_classes union_among(const uint8_t *node, uint32_t first, uint32_t count, uint32_t lane) {
    dab_classes classes = 0;
    node += (size_t)first * ENTRY_BYTES;
    for (uint32_t i = 0; i < count; i++)
        classes |= entry_read(node, i, lane);
    return classes;
}

static dab_classes union_of(const uint8_t *node, uint32_t lane) {
    return union_among(node, 0, ENTRIES, lane);
}

/* Whether one of GROUP entries may have a wanted class: this ignores their lanes, for speed. */
static bool group_may_have(const uint8_t *node, uint32_t first, dab_classes wanted) {
    const uint8_t *const at = node + DAB_PAGE_HEADER_BYTES + (size_t)first * ENTRY_BYTES;
    uint32_t any = 0;
    for (size_t i = 0; i < GROUP; i++)
        any |= dab_load32(at + i * ENTRY_BYTES);
    return any & wanted;
}

/* The wanted classes that some entry has, among a group or what is left of the node from it. */
static dab_classes found_in_group(const uint8_t *node, uint32_t first, uint32_t lane,
                                  dab_classes wanted) {
    if (first + GROUP > ENTRIES)
        return union_among(node, first, ENTRIES - first, lane) & wanted;
    return group_may_have(node, first, wanted) ? union_among(node, first, GROUP, lane) & wanted : 0;
}

/* The first entry with one of the wanted classes, or ENTRIES. */
static uint32_t first_with(const uint8_t *node, uint32_t lane, dab_classes wanted) {
    uint32_t i = 0;
    while (i + GROUP < ENTRIES && !found_in_group(node, i, lane, wanted))
        i += GROUP;
    while (i < ENTRIES && !(entry_read(node, i, lane) & wanted))
        i++;
    return i;
}

/* Those of the classes that none of the first `count` entries has. */
static dab_classes missing_from(const uint8_t *node, uint32_t count, uint32_t lane,
                                dab_classes classes) {
    for (uint32_t i = 0; classes && i < count; i += GROUP)
        classes &= ~found_in_group(node, i, lane, classes);
    return classes;
}

/* The entries of the node above `page` that can be other than 0. */
static uint32_t entries_in_use(const dab_pages *pages, uint32_t level, uint32_t page) {
    const uint32_t last = dab_less32(dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT), 1);
    if (node_number(level, last) != node_number(level, page))
        return ENTRIES;
    return entry_index(level, DAB_LANE_COUNT - 1, last) + 1;
}

static dab_status node_read(dab_pages *pages, uint32_t number, const uint8_t **node) {
    DAB_TRY(dab_pages_read(pages, number, node));
    if (dab_page_use(*node, number) != DAB_FREE_INDEX_USE)
        return DAB_FAIL(DAB_DAMAGED, "page %u lacks the header of the free-slot index", number);
    return DAB_OK;
}

static dab_status node_create(dab_pages *pages, uint32_t number, uint8_t **node) {
    DAB_TRY(dab_pages_create(pages, number, node));
    dab_page_header_write(*node, number, DAB_FREE_INDEX_USE);
    return DAB_OK;
}

/* ---- Descents ---- */

/* What a node's parent says of it. */
typedef struct summary {
    dab_classes lanes[DAB_LANE_COUNT];
} summary;

static bool is_empty(const summary *node) {
    return !(node->lanes[0] | node->lanes[1] | node->lanes[2] | node->lanes[3]);
}

/* The way to a page's entry: above[l] is the summary of the node of level l. */
typedef struct descent {
    uint32_t height;
    summary above[MAX_HEIGHT];
} descent;

static dab_status read_height(const dab_pages *pages, uint32_t *height) {
    *height = dab_ledger_get(pages, DAB_LEDGER_HEIGHT);
    if (*height > MAX_HEIGHT)
        return DAB_FAIL(DAB_DAMAGED, "the free-slot index claims %u levels", *height);
    return DAB_OK;
}

static bool covers(uint32_t height, uint32_t page) {
    return height && page < spans[height - 1];
}

/* Fills in the summaries from the top down to `lowest`. */
static dab_status descend(dab_pages *pages, uint32_t page, uint32_t lowest, descent *way) {
    *way = (descent){0};
    DAB_TRY(read_height(pages, &way->height));
    if (!covers(way->height, page))
        return DAB_OK;
    for (uint32_t lane = 0; lane < DAB_LANE_COUNT; lane++)
        way->above[way->height - 1].lanes[lane] = dab_free_classes(pages, lane);
    for (uint32_t level = way->height - 1; level > lowest && !is_empty(&way->above[level]);
         level--) {
        const uint8_t *node;
        DAB_TRY(node_read(pages, node_number(level, page), &node));
        for (uint32_t lane = 0; lane < DAB_LANE_COUNT; lane++)
            way->above[level - 1].lanes[lane] =
                entry_read(node, entry_index(level, lane, page), lane);
    }
    return DAB_OK;
}

static dab_status read_leaf_entry(dab_pages *pages, const descent *way, uint32_t lane,
                                  uint32_t page, dab_classes *classes) {
    const uint8_t *leaf;
    *classes = 0;
    if (!way->above[0].lanes[lane])
        return DAB_OK;
    DAB_TRY(node_read(pages, node_number(0, page), &leaf));
    *classes = entry_read(leaf, entry_index(0, lane, page), lane);
    return DAB_OK;
}

dab_status dab_free_get(dab_pages *pages, uint32_t lane, uint32_t page, dab_classes *classes) {
    assert(lane < DAB_LANE_COUNT);
    descent way;
    DAB_TRY(descend(pages, page, 0, &way));
    return read_leaf_entry(pages, &way, lane, page, classes);
}

dab_status dab_free_find(dab_pages *pages, uint32_t lane, dab_classes wanted, uint32_t *page) {
    assert(lane < DAB_LANE_COUNT && dab_is_power_of_two(wanted));
    uint32_t height;
    uint64_t found = 0;
    DAB_TRY(read_height(pages, &height));
    for (uint32_t level = height; level-- && found < DAB_MAX_PAGES;) {
        const uint32_t number = node_number(level, (uint32_t)found);
        const uint8_t *node;
        DAB_TRY(node_read(pages, number, &node));
        const uint32_t i = first_with(node, lane, wanted);
        if (i == ENTRIES)
            return DAB_FAIL(DAB_DAMAGED, "page %u of the free-slot index lacks an entry", number);
        found += level ? i / DAB_LANE_COUNT * spans[level - 1] : i;
    }
    if (found >= dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT) || dab_free_reserves((uint32_t)found))
        return DAB_FAIL(DAB_DAMAGED, "the free-slot index lists a page that cannot hold slots");
    *page = (uint32_t)found;
    return DAB_OK;
}

/* ---- Changes ---- */

static dab_status add_levels(dab_pages *pages, uint32_t page) {
    uint32_t height;
    DAB_TRY(read_height(pages, &height));
    for (; !covers(height, page); height++) {
        uint8_t *node = NULL;
        for (uint32_t lane = 0; lane < DAB_LANE_COUNT; lane++) {
            const dab_classes classes = dab_free_classes(pages, lane);
            if (classes && !node)
                DAB_TRY(node_create(pages, node_number(height, 0), &node));
            if (classes)
                entry_write(node, lane, lane, classes);
        }
    }
    dab_ledger_set(pages, DAB_LEDGER_HEIGHT, height);
    return DAB_OK;
}

dab_status dab_free_set(dab_pages *pages, uint32_t lane, uint32_t page, dab_classes classes) {
    assert(lane < DAB_LANE_COUNT);
    descent way;
    dab_classes old;
    if (classes)
        DAB_TRY(add_levels(pages, page));
    DAB_TRY(descend(pages, page, 0, &way));
    DAB_TRY(read_leaf_entry(pages, &way, lane, page, &old));
    for (uint32_t level = 0; level < way.height && classes != old; level++) {
        summary *const above = &way.above[level];
        const uint32_t number = node_number(level, page);
        const dab_classes lost = old & ~classes;
        uint8_t *node;
        DAB_TRY(is_empty(above) ? node_create(pages, number, &node)
                                : dab_pages_write(pages, number, &node));
        entry_write(node, entry_index(level, lane, page), lane, classes);
        old = above->lanes[lane];
        classes |= old;
        if (lost)
            classes &= ~missing_from(node, entries_in_use(pages, level, page), lane, lost);
        above->lanes[lane] = classes;
        if (is_empty(above))
            DAB_TRY(dab_pages_drop(pages, number));
    }
    if (classes != old)
        dab_ledger_set(pages, DAB_LEDGER_CLASSES + lane, classes);
    return DAB_OK;
}

/* ---- Checking ---- */

dab_status dab_free_has_page(dab_pages *pages, uint32_t number, bool *exists) {
    const uint32_t level = number % ENTRIES;
    descent way;
    DAB_TRY(descend(pages, number, level, &way));
    *exists = !is_empty(&way.above[level]);
    return DAB_OK;
}

dab_status dab_free_check_page(dab_pages *pages, uint32_t number) {
    const uint32_t level = number % ENTRIES;
    const uint32_t limit = dab_ledger_get(pages, DAB_LEDGER_PAGE_LIMIT);
    descent way;
    const uint8_t *node;
    DAB_TRY(descend(pages, number, level, &way));
    DAB_TRY(node_read(pages, number, &node));
    for (uint32_t lane = 0; lane < DAB_LANE_COUNT; lane++) {
        bool sound = union_of(node, lane) == way.above[level].lanes[lane];
        for (uint32_t i = 0; sound && i < ENTRIES; i++) {
            const uint64_t page =
                number - level + (level ? i / DAB_LANE_COUNT * spans[level - 1] : i);
            sound = !entry_read(node, i, lane) ||
                    (page < limit &&
                     (level ? i % DAB_LANE_COUNT == lane : !dab_free_reserves((uint32_t)page)));
        }
        if (!sound)
            return DAB_FAIL(DAB_DAMAGED, "page %u of the free-slot index has wrong entries",
                            number);
    }
    return DAB_OK;
}

dab_status dab_free_check_top(const dab_pages *pages) {
    uint32_t height;
    DAB_TRY(read_height(pages, &height));
    for (uint32_t lane = 0; lane < DAB_LANE_COUNT; lane++)
        if (!height && dab_free_classes(pages, lane))
            return DAB_FAIL(DAB_DAMAGED, "the free-slot index has entries but no levels");
    return DAB_OK;
}
