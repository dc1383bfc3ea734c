#include "pages/lmdb/image.h"

#include "pages/lmdb/layout.h"

#include <string.h>

enum { MAX_DEPTH = 32 };

#define MAX_PAGE_COUNT (UINT64_C(1) << 40)

static uint16_t native16(const uint8_t *at) {
    uint16_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

static uint32_t native32(const uint8_t *at) {
    uint32_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

static uint64_t native_size(const uint8_t *at) {
    size_t value;
    memcpy(&value, at, sizeof value);
    return value;
}

/* ---- Meta pages ---- */

bool dab_lmdb_has_magic(const uint8_t *page) {
    return native32(page + META_MAGIC) == MAGIC;
}

static dab_lmdb_tree tree_at(const uint8_t *at) {
    return (dab_lmdb_tree){.root = native_size(at + TREE_ROOT),
                           .pages = native_size(at + TREE_BRANCHES) +
                                    native_size(at + TREE_LEAVES) +
                                    native_size(at + TREE_OVERFLOWS),
                           .entries = native_size(at + TREE_ENTRIES)};
}

bool dab_lmdb_meta_read(const uint8_t *page, uint32_t slot, dab_lmdb_meta *meta) {
    const uint32_t page_bytes = native32(page + META_FREE_TREE + TREE_PAGE_BYTES);
    *meta = (dab_lmdb_meta){.page_bytes = page_bytes,
                            .free = tree_at(page + META_FREE_TREE),
                            .main = tree_at(page + META_MAIN_TREE),
                            .page_count = native_size(page + META_LAST_PAGE) + 1,
                            .txn = native_size(page + META_TXN)};
    return dab_lmdb_has_magic(page) && native32(page + META_VERSION) == DATA_VERSION &&
           native_size(page + PAGE_NUMBER) == slot && native16(page + PAGE_KIND) == KIND_META &&
           page_bytes >= DAB_LMDB_MIN_PAGE_BYTES && page_bytes <= DAB_LMDB_MAX_PAGE_BYTES &&
           !(page_bytes & (page_bytes - 1)) && meta->page_count >= DAB_LMDB_META_PAGES &&
           meta->page_count <= MAX_PAGE_COUNT && meta->txn % DAB_LMDB_META_PAGES == slot &&
           meta->txn <= DAB_LMDB_MAX_TXN;
}

/* ---- Branches and leaves ---- */

typedef struct tree_page {
    const uint8_t *bytes;
    uint32_t size;
    uint32_t count;
    uint64_t number;
    bool is_leaf;
} tree_page;

static bool open_page(const dab_lmdb_image *image, uint64_t number, tree_page *page) {
    if (number < DAB_LMDB_META_PAGES || number >= image->page_count)
        return false;
    const uint8_t *const bytes = image->bytes + number * image->page_bytes;
    const uint32_t kind = native16(bytes + PAGE_KIND);
    const uint32_t offsets_end = native16(bytes + PAGE_OFFSETS_END);
    const uint32_t nodes_start = native16(bytes + PAGE_NODES_START);
    *page = (tree_page){bytes, image->page_bytes, (offsets_end - PAGE_HEADER) / 2, number,
                        kind == KIND_LEAF};
    return native_size(bytes + PAGE_NUMBER) == number && (page->is_leaf || kind == KIND_BRANCH) &&
           offsets_end >= PAGE_HEADER + 2 && offsets_end <= nodes_start &&
           nodes_start <= page->size;
}

/* Fills in the key. NULL if the node and its key do not fit the page. */
static inline const uint8_t *node_at(const tree_page *page, uint32_t at, dab_lmdb_item *item) {
    const uint32_t offset = native16(page->bytes + PAGE_HEADER + 2 * at);
    if (offset + NODE_KEY > page->size)
        return NULL;
    const uint8_t *const node = page->bytes + offset;
    item->key = node + NODE_KEY;
    item->key_bytes = native16(node + NODE_KEY_BYTES);
    return offset + NODE_KEY + item->key_bytes <= page->size ? node : NULL;
}

static bool child_at(const tree_page *page, uint32_t at, uint64_t *child) {
    dab_lmdb_item separator;
    const uint8_t *const node = node_at(page, at, &separator);
    if (node)
        *child = native32(node + NODE_LOW) | (uint64_t)native16(node + NODE_FLAGS) << 32;
    return node;
}

static uint64_t least_span(const dab_lmdb_image *image, size_t value_bytes) {
    return (PAGE_HEADER + (uint64_t)value_bytes + image->page_bytes - 1) / image->page_bytes;
}

static const uint8_t *overflow_value(const dab_lmdb_image *image, uint64_t page) {
    return image->bytes + page * image->page_bytes + PAGE_HEADER;
}

static bool item_at(const dab_lmdb_image *image, const tree_page *leaf, uint32_t at,
                    dab_lmdb_item *item) {
    const uint8_t *const node = node_at(leaf, at, item);
    if (!node || native16(node + NODE_FLAGS) > FLAG_OVERFLOWS)
        return false;
    item->overflows = native16(node + NODE_FLAGS) == FLAG_OVERFLOWS;
    item->value = item->key + item->key_bytes;
    item->value_bytes = native32(node + NODE_LOW);
    item->page = leaf->number;
    const size_t room = (size_t)(leaf->bytes + leaf->size - item->value);
    if (room < (item->overflows ? SIZE_T_BYTES : item->value_bytes))
        return false;
    if (item->overflows) {
        item->page = native_size(item->value);
        const bool inside = item->page >= DAB_LMDB_META_PAGES && item->page < image->page_count &&
                            least_span(image, item->value_bytes) <= image->page_count - item->page;
        item->value = inside ? overflow_value(image, item->page) : NULL;
    }
    return true;
}

bool dab_lmdb_overflow_span(const dab_lmdb_image *image, const dab_lmdb_item *item,
                            uint64_t *span) {
    *span = least_span(image, item->value_bytes);
    if (!item->value)
        return false;
    const uint8_t *const page = item->value - PAGE_HEADER;
    const uint32_t stated = native32(page + PAGE_SPAN);
    if (native_size(page + PAGE_NUMBER) != item->page ||
        native16(page + PAGE_KIND) != KIND_OVERFLOW || stated < *span ||
        stated > image->page_count - item->page)
        return false;
    *span = stated;
    return true;
}

/* ---- Seeking ---- */

typedef struct search {
    const dab_lmdb_image *image;
    const uint8_t *key;
    size_t key_bytes;
    dab_lmdb_item *item;
} search;

static inline int compare_key(const dab_lmdb_item *item, const search *wanted) {
    for (size_t i = 0; i < item->key_bytes && i < wanted->key_bytes; i++)
        if (item->key[i] != wanted->key[i])
            return item->key[i] - wanted->key[i];
    return (item->key_bytes > wanted->key_bytes) - (item->key_bytes < wanted->key_bytes);
}

/* In a leaf, the first node that is not below the key. In a branch, whose first key is unused, the
 * first that is above it. */
static bool bisect(const tree_page *page, const search *wanted, uint32_t *at) {
    uint32_t low = page->is_leaf ? 0 : 1;
    for (uint32_t high = page->count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        dab_lmdb_item probe;
        if (!node_at(page, middle, &probe))
            return false;
        if (compare_key(&probe, wanted) < !page->is_leaf)
            low = middle + 1;
        else
            high = middle;
    }
    *at = low;
    return true;
}

static dab_lmdb_found broken_at(const search *wanted, uint64_t page) {
    wanted->item->page = page;
    return DAB_LMDB_BROKEN;
}

static dab_lmdb_found seek_below(const search *wanted, uint64_t number, uint32_t depth) {
    tree_page page;
    uint32_t at;
    uint64_t child;
    if (depth == MAX_DEPTH || !open_page(wanted->image, number, &page) ||
        !bisect(&page, wanted, &at))
        return broken_at(wanted, number);
    if (page.is_leaf && at == page.count)
        return DAB_LMDB_END;
    if (page.is_leaf)
        return item_at(wanted->image, &page, at, wanted->item) ? DAB_LMDB_FOUND
                                                               : broken_at(wanted, number);
    if (!child_at(&page, at - 1, &child))
        return broken_at(wanted, number);
    dab_lmdb_found found = seek_below(wanted, child, depth + 1);
    if (found != DAB_LMDB_END || at == page.count)
        return found;
    /* The next child must then have the answer, at or above its separator. */
    dab_lmdb_item separator;
    if (!node_at(&page, at, &separator) || !child_at(&page, at, &child))
        return broken_at(wanted, number);
    const search from_separator = {.key = separator.key, .key_bytes = separator.key_bytes};
    found = seek_below(wanted, child, depth + 1);
    if (found == DAB_LMDB_END ||
        (found == DAB_LMDB_FOUND && compare_key(wanted->item, &from_separator) < 0))
        return broken_at(wanted, number);
    return found;
}

dab_lmdb_found dab_lmdb_seek(const dab_lmdb_image *image, uint64_t root, const uint8_t *key,
                             size_t key_bytes, dab_lmdb_item *item) {
    const search wanted = {image, key, key_bytes, item};
    return root == DAB_LMDB_NO_PAGE ? DAB_LMDB_END : seek_below(&wanted, root, 0);
}

/* ---- Walking ---- */

typedef struct walk {
    const dab_lmdb_image *image;
    const dab_lmdb_visitor *visitor;
    uint64_t pages_left; /* a tree has no more pages than the file: this ends cycles */
    bool sound;
} walk;

static void walk_broken(walk *w, uint64_t page) {
    w->sound = false;
    if (w->visitor->broken)
        w->visitor->broken(w->visitor->context, page);
}

static void walk_below(walk *w, uint64_t number, uint32_t depth) {
    const dab_lmdb_visitor *const visitor = w->visitor;
    tree_page page;
    if (depth == MAX_DEPTH || !w->pages_left || !open_page(w->image, number, &page)) {
        walk_broken(w, number);
        return;
    }
    if (visitor->enter && !visitor->enter(visitor->context, number))
        return;
    w->pages_left--;
    bool whole = true;
    for (uint32_t at = 0; at < page.count; at++) {
        dab_lmdb_item item;
        uint64_t child;
        if (page.is_leaf && item_at(w->image, &page, at, &item))
            visitor->item(visitor->context, &item);
        else if (!page.is_leaf && child_at(&page, at, &child))
            walk_below(w, child, depth + 1);
        else
            whole = false;
    }
    if (!whole)
        walk_broken(w, number);
}

bool dab_lmdb_walk(const dab_lmdb_image *image, uint64_t root, const dab_lmdb_visitor *visitor) {
    walk w = {image, visitor, image->page_count, true};
    if (root != DAB_LMDB_NO_PAGE)
        walk_below(&w, root, 0);
    return w.sound;
}

/* ---- Without a tree ---- */

/* A leaf's nodes lie end to end from the end of its page, with the short one anywhere among them.
 */
static bool find_in_leaf(const dab_lmdb_image *image, const dab_lmdb_sizes *sizes,
                         dab_lmdb_place *place) {
    const size_t node_bytes = NODE_KEY + sizes->key_bytes + sizes->value_bytes;
    const size_t short_bytes = NODE_KEY + sizes->key_bytes + sizes->short_value_bytes;
    const size_t from_end = (place->turn / 2 + 1) * node_bytes + place->turn % 2 * short_bytes;
    const uint8_t *const bytes = image->bytes + place->page * image->page_bytes;
    tree_page leaf;
    place->is_guess = !open_page(image, place->page, &leaf);
    if (!place->is_guess && !leaf.is_leaf)
        return false;
    const size_t nodes_start = place->is_guess ? PAGE_HEADER : native16(bytes + PAGE_NODES_START);
    if (nodes_start + from_end > image->page_bytes)
        return false;
    place->value = bytes + image->page_bytes - from_end + NODE_KEY + sizes->key_bytes;
    return true;
}

bool dab_lmdb_next_place(const dab_lmdb_image *image, const dab_lmdb_sizes *sizes,
                         dab_lmdb_place *place) {
    /* LMDB keeps a value in its leaf if two such nodes fit there. */
    const bool in_leaves =
        PAGE_HEADER + 2 * (2 + NODE_KEY + sizes->key_bytes + sizes->value_bytes) <=
        image->page_bytes;
    if (in_leaves && place->value) {
        place->turn++;
        if (find_in_leaf(image, sizes, place))
            return true;
    }
    place->turn = 0;
    for (place->page = place->page ? place->page + 1 : DAB_LMDB_META_PAGES;
         place->page < image->page_count; place->page++) {
        place->value = overflow_value(image, place->page);
        if (!in_leaves || find_in_leaf(image, sizes, place))
            return true;
    }
    return false;
}

/* ---- The free tree ---- */

bool dab_lmdb_freed_read(const dab_lmdb_item *item, dab_lmdb_freed *freed) {
    if (item->key_bytes != SIZE_T_BYTES || !item->value || item->value_bytes < SIZE_T_BYTES)
        return false;
    *freed = (dab_lmdb_freed){native_size(item->key), native_size(item->value),
                              item->value + SIZE_T_BYTES};
    return freed->count < item->value_bytes / SIZE_T_BYTES;
}

uint64_t dab_lmdb_freed_page(const dab_lmdb_freed *freed, uint64_t at) {
    return native_size(freed->pages + at * SIZE_T_BYTES);
}
