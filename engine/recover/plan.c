#include "recover/plan.h"

#include "index/node.h"

#include <stdlib.h>

/* A block's id, under its successor's. */
typedef struct back_link {
    uint64_t successor;
    dab_found_block *block;
} back_link;

typedef struct planner {
    dab_found_blocks found;
    dab_items back_links; /* in order */
    dab_items *steps;
    dab_index index;
    uint64_t nodes_left; /* damage cannot make a walk longer than the file */

    /* The block last placed names the next, unless a gap came after it. */
    bool chained;
    uint64_t successor;
    /* What lies below lost nodes, since the last entry that could be read. */
    dab_step unlisted;
    bool strays;
} planner;

static int compare_ids(const void *left, const void *right) {
    return dab_order(((const dab_found_block *)left)->identity.id,
                     ((const dab_found_block *)right)->identity.id);
}

/* Both give NULL unless there is such a block that has yet to be placed. */
static dab_found_block *with_id(const planner *plan, uint64_t id) {
    const dab_items list = {plan->found.blocks, plan->found.count, plan->found.count};
    const dab_found_block key = {.identity.id = id};
    const size_t at = dab_items_find(&list, &key, sizeof key, compare_ids);
    if (at == list.count)
        return NULL;
    dab_found_block *const block = &plan->found.blocks[at];
    return block->identity.id == id && !block->placed ? block : NULL;
}

static dab_found_block *with_successor(const planner *plan, uint64_t id) {
    const back_link *const links = plan->back_links.items;
    const size_t at = dab_items_find(&plan->back_links, &id, sizeof *links, dab_compare_numbers);
    return at < plan->back_links.count && links[at].successor == id && !links[at].block->placed
               ? links[at].block
               : NULL;
}

static dab_status link_back(planner *plan) {
    for (size_t i = 0; i < plan->found.count; i++) {
        const back_link link = {plan->found.blocks[i].identity.successor, &plan->found.blocks[i]};
        DAB_TRY(dab_items_add(&plan->back_links, &link, sizeof link));
    }
    dab_items_sort(&plan->back_links, sizeof(back_link), dab_compare_numbers);
    return DAB_OK;
}

static dab_status add_step(planner *plan, dab_vm_ref block, uint64_t length, uint64_t ones) {
    const dab_step step = {block, length, ones};
    return dab_items_add(plan->steps, &step, sizeof step);
}

/* Takes a block out of what is `left` of a span, unless it is NULL or does not fit. Without
 * `exact`, the span's ones are unknown. */
static bool take(dab_step *left, bool exact, dab_found_block *block) {
    if (!block)
        return false;
    const dab_identity *const identity = &block->identity;
    if (identity->length > left->length ||
        (exact && (identity->ones > left->ones ||
                   identity->length - identity->ones > left->length - left->ones)))
        return false;
    left->length -= identity->length;
    left->ones -= identity->ones;
    block->placed = true;
    return true;
}

static dab_status add_block(planner *plan, const dab_found_block *block) {
    return add_step(plan, block->ref, block->identity.length, block->identity.ones);
}

/* Places the chain that starts at `id`. *ended tells whether it reached the vector's last block. */
static dab_status follow_forward(planner *plan, uint64_t id, dab_step *left, bool exact,
                                 bool *ended) {
    *ended = false;
    for (dab_found_block *block; !*ended && take(left, exact, block = with_id(plan, id));) {
        DAB_TRY(add_block(plan, block));
        id = block->identity.successor;
        *ended = id == 0;
    }
    return DAB_OK;
}

/* Places the chain that leads up to `id`, after a gap for what is then left of the span. `id` is
 * NULL if the block after the span is lost. */
static dab_status follow_backward(planner *plan, const uint64_t *id, dab_step *left, bool exact) {
    const size_t first = plan->steps->count;
    for (dab_found_block *block; id && take(left, exact, block = with_successor(plan, *id));) {
        DAB_TRY(add_block(plan, block));
        id = block->identity.id ? &block->identity.id : NULL;
    }
    if (!exact || left->length) {
        DAB_TRY(add_step(plan, 0, exact ? left->length : 0, exact ? left->ones : 0));
        plan->strays = true;
    }
    dab_step *const steps = plan->steps->items;
    for (size_t low = first, high = plan->steps->count; low + 1 < high; low++, high--) {
        const dab_step swapped = steps[low];
        steps[low] = steps[high - 1];
        steps[high - 1] = swapped;
    }
    return DAB_OK;
}

/* Fills the span of the lost nodes that come just before the block `next_id`. */
static dab_status bridge(planner *plan, const uint64_t *next_id) {
    if (!plan->unlisted.length)
        return DAB_OK;
    bool ended;
    if (plan->chained)
        DAB_TRY(follow_forward(plan, plan->successor, &plan->unlisted, true, &ended));
    DAB_TRY(follow_backward(plan, next_id, &plan->unlisted, true));
    plan->unlisted = (dab_step){0};
    return DAB_OK;
}

/* The block of this vector that an entry names, or NULL. */
static dab_status block_of(const planner *plan, const dab_entry *entry, dab_found_block **block) {
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
    *block = NULL;
    dab_status status = dab_vm_follow(plan->index.chunks, entry->block, &vm);
    if (status == DAB_OK)
        status = dab_identity_read(&vm.view, &identity, &image_bytes);
    if (status != DAB_OK)
        return status == DAB_DAMAGED ? DAB_OK : status;
    dab_found_block *const known = with_id(plan, identity.id);
    if (known && known->ref == vm.ref && identity.length == entry->length &&
        identity.ones == entry->ones)
        *block = known;
    return DAB_OK;
}

static dab_status plan_entry(planner *plan, const dab_entry *entry) {
    dab_found_block *block;
    DAB_TRY(block_of(plan, entry, &block));
    if (block)
        block->placed = true;
    DAB_TRY(bridge(plan, block ? &block->identity.id : NULL));
    plan->chained = block && block->identity.successor;
    if (!block)
        return add_step(plan, 0, entry->length, entry->ones);
    plan->successor = block->identity.successor;
    return add_block(plan, block);
}

static dab_status read_node(planner *plan, uint32_t level, const dab_entry *parent,
                            dab_entry *entries, uint32_t *count) {
    if (!plan->nodes_left || level >= DAB_MAX_INDEX_HEIGHT)
        return DAB_INDEX_FAIL(parent->block, "is one too many");
    plan->nodes_left--;
    dab_index_node node;
    DAB_TRY(dab_index_open(&plan->index, parent->block, level, &node));
    *count = node.count;
    return dab_index_decode(&node, parent->length, parent->ones, entries);
}

static dab_status plan_node(planner *plan, uint32_t level, const dab_entry *parent) {
    dab_entry entries[DAB_INDEX_FANOUT];
    uint32_t count;
    const dab_status status = read_node(plan, level, parent, entries, &count);
    if (status == DAB_DAMAGED) {
        plan->unlisted.length += parent->length;
        plan->unlisted.ones += parent->ones;
        return DAB_OK;
    }
    DAB_TRY(status);
    for (uint32_t i = 0; i < count; i++)
        DAB_TRY(level ? plan_node(plan, level - 1, &entries[i]) : plan_entry(plan, &entries[i]));
    return DAB_OK;
}

static dab_status plan_by_index(planner *plan, const dab_root *root) {
    static const uint64_t end = 0;
    const dab_entry whole = {.length = root->length, .ones = root->ones, .block = root->index};
    plan->chained = true;
    DAB_TRY(plan_node(plan, root->height - 1, &whole));
    return bridge(plan, &end);
}

/* A whole chain stands unless the record and the index agree with each other against it. */
static dab_status chain_stands(planner *plan, const dab_root *root, dab_step sum, bool *stands) {
    *stands = !root || (sum.length == root->length && sum.ones == root->ones);
    if (*stands)
        return DAB_OK;
    const dab_entry whole = {.length = root->length, .ones = root->ones, .block = root->index};
    dab_entry entries[DAB_INDEX_FANOUT];
    uint32_t count;
    const dab_status status = read_node(plan, root->height - 1, &whole, entries, &count);
    *stands = status == DAB_DAMAGED;
    return *stands ? DAB_OK : status;
}

static dab_status plan_vector(planner *plan, const dab_root *root) {
    static const uint64_t end = 0;
    const size_t first = plan->steps->count;
    dab_step left = {.length = UINT64_MAX};
    bool whole;
    DAB_TRY(follow_forward(plan, 0, &left, false, &whole));
    if (whole) {
        const dab_step sum = {.length = UINT64_MAX - left.length, .ones = -left.ones};
        DAB_TRY(chain_stands(plan, root, sum, &whole));
    }
    if (whole)
        return DAB_OK;
    DAB_TRY(link_back(plan));
    if (!root)
        return follow_backward(plan, &end, &left, false);
    plan->steps->count = first;
    for (size_t i = 0; i < plan->found.count; i++)
        plan->found.blocks[i].placed = false;
    return plan_by_index(plan, root);
}

dab_status dab_plan_vector(dab_inspection *inspection, const dab_owner *owner, const dab_root *root,
                           dab_found_blocks found, dab_items *steps, bool *strays) {
    planner plan = {
        .found = found, .steps = steps, .nodes_left = inspection->summary.pages * DAB_PAGE_SLOTS};
    if (root)
        plan.index = dab_inspection_index(inspection, owner, root);
    const dab_status status = plan_vector(&plan, root);
    dab_items_free(&plan.back_links);
    *strays = plan.strays;
    return status;
}

static dab_status plan_strays(planner *plan) {
    DAB_TRY(link_back(plan));
    dab_step left = {.length = UINT64_MAX};
    for (size_t i = 0; i < plan->found.count; i++) {
        const dab_found_block *const block = &plan->found.blocks[i];
        if (block->placed)
            continue;
        bool ended;
        DAB_TRY(
            follow_backward(plan, block->identity.id ? &block->identity.id : NULL, &left, false));
        DAB_TRY(follow_forward(plan, block->identity.id, &left, false, &ended));
    }
    return DAB_OK;
}

dab_status dab_plan_strays(dab_found_blocks found, dab_items *steps) {
    planner plan = {.found = found, .steps = steps};
    const dab_status status = plan_strays(&plan);
    dab_items_free(&plan.back_links);
    return status;
}
