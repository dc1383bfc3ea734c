#include "check/vector.h"

#include "index/node.h"
#include "vector/root.h"

#include <assert.h>
#include <inttypes.h>

typedef struct vector_check {
    dab_verifier *verifier;
    const dab_owner *owner;
    dab_fault where;
    dab_root root;
    dab_index index;
    bool chained;       /* the block before this one is known, or there is none */
    uint64_t successor; /* the id that it names */
} vector_check;

static dab_fault fault_at(const vector_check *check, dab_fault_area area, uint64_t start,
                          uint64_t length) {
    dab_fault fault = check->where;
    fault.area = area;
    fault.begin = start;
    fault.end = start + length;
    return fault;
}

static dab_status check_excess(const dab_excess *stored, const dab_excess *actual) {
    if (stored->total != actual->total || stored->min != actual->min ||
        stored->max != actual->max || stored->min_count != actual->min_count ||
        stored->leaves != actual->leaves || stored->first != actual->first ||
        stored->last != actual->last)
        return DAB_FAIL(DAB_DAMAGED, "the index has a wrong summary of these parentheses");
    return DAB_OK;
}

static dab_status check_identity(const vector_check *check, const dab_identity *identity,
                                 uint64_t start, const dab_entry *entry) {
    const dab_owner *const owner = check->owner;
    if (identity->owner.object != owner->object || identity->owner.part != owner->part ||
        identity->owner.kind != owner->kind || identity->owner.leaf_kind != owner->leaf_kind)
        return DAB_FAIL(DAB_DAMAGED, "the block belongs to part %u of %s %" PRIu64,
                        identity->owner.part, dab_kind_name(identity->owner.kind),
                        identity->owner.object);
    if (identity->length != entry->length || identity->ones != entry->ones)
        return DAB_FAIL(DAB_DAMAGED,
                        "the block counts %" PRIu64 " ones in %" PRIu64
                        " positions, and the index %" PRIu64 " in %" PRIu64,
                        identity->ones, identity->length, entry->ones, entry->length);
    if (check->chained && identity->id != check->successor)
        return DAB_FAIL(DAB_DAMAGED, "the block has the id %" PRIu64 ", where %" PRIu64 " is due",
                        identity->id, check->successor);
    if ((identity->successor == 0) != (start + entry->length == check->root.length))
        return DAB_FAIL(DAB_DAMAGED, "the block and the index disagree on whether it is the last");
    if (identity->id >= check->root.next_id)
        return DAB_FAIL(DAB_DAMAGED, "the block's id %" PRIu64 " has yet to be given out",
                        identity->id);
    return DAB_OK;
}

static dab_status check_block(vector_check *check, uint64_t start, const dab_entry *entry,
                              uint64_t *page) {
    dab_verifier *const verifier = check->verifier;
    dab_inspection *const inspection = &verifier->inspection;
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
    dab_status status = dab_verifier_claim(verifier, entry->block, DAB_ARENA_BLOCKS, &vm, page);
    if (status == DAB_OK)
        status = dab_identity_read(&vm.view, &identity, &image_bytes);
    if (status == DAB_OK)
        status = check_identity(check, &identity, start, entry);
    check->chained = status == DAB_OK;
    DAB_TRY(status);
    check->successor = identity.successor;
    DAB_TRY(dab_items_add(&verifier->block_ids, &identity.id, sizeof identity.id));
    return dab_inspection_check_block(inspection, check->owner, &vm.view, image_bytes,
                                      entry->length, entry->ones);
}

static dab_status check_summaries(const dab_entry *entry, const dab_bits *bits) {
    static const dab_floors unknown;
    dab_floors floors;
    const dab_excess actual = dab_floors_of(bits, 0, entry->length, &floors);
    DAB_TRY(check_excess(&entry->excess, &actual));
    if (memcmp(&entry->floors, &floors, sizeof floors) != 0 &&
        memcmp(&entry->floors, &unknown, sizeof unknown) != 0)
        return DAB_FAIL(DAB_DAMAGED, "the floors of the excess differ from the parentheses");
    return DAB_OK;
}

/* `parent_page` holds the entry. */
static dab_status verify_block(vector_check *check, uint64_t start, const dab_entry *entry,
                               uint64_t parent_page) {
    dab_inspection *const inspection = &check->verifier->inspection;
    dab_fault fault = fault_at(check, DAB_FAULT_BLOCK, start, entry->length);
    dab_status status = check_block(check, start, entry, &fault.page);
    if (status == DAB_OK && check->index.summarised) {
        status = check_summaries(entry, &inspection->bits);
        fault.area = DAB_FAULT_INDEX;
        fault.page = parent_page;
    }
    return dab_inspection_judge(inspection, status, fault);
}

static dab_status read_node(vector_check *check, uint32_t level, const dab_entry *parent,
                            dab_entry *entries, uint32_t *count, uint64_t *page) {
    dab_vm vm;
    dab_index_node node;
    DAB_TRY(dab_verifier_claim(check->verifier, parent->block, DAB_ARENA_INDEX, &vm, page));
    DAB_TRY(dab_index_open(&check->index, parent->block, level, &node));
    *count = node.count;
    return dab_index_decode(&node, parent->length, parent->ones, entries);
}

static dab_status verify_node(vector_check *check, uint32_t level, uint64_t start,
                              const dab_entry *parent, uint64_t parent_page) {
    assert(level < check->index.height);
    dab_inspection *const inspection = &check->verifier->inspection;
    dab_fault fault = fault_at(check, DAB_FAULT_INDEX, start, parent->length);
    dab_entry entries[DAB_INDEX_FANOUT];
    uint32_t count;
    const dab_status status = read_node(check, level, parent, entries, &count, &fault.page);
    if (status != DAB_OK) {
        check->chained = false;
        check->verifier->lost_owners = true;
        return dab_inspection_judge(inspection, status, fault);
    }
    const uint64_t page = fault.page;
    if (check->index.summarised && level + 1 < check->index.height) {
        const dab_entry sum = dab_index_summarise(entries, count, true);
        fault.page = parent_page;
        DAB_TRY(
            dab_inspection_judge(inspection, check_excess(&parent->excess, &sum.excess), fault));
    }
    for (uint32_t i = 0; i < count; start += entries[i++].length)
        DAB_TRY(level ? verify_node(check, level - 1, start, &entries[i], page)
                      : verify_block(check, start, &entries[i], page));
    return DAB_OK;
}

static dab_status read_root(vector_check *check, const uint8_t *record, uint32_t record_bytes) {
    const dab_root *const root = &check->root;
    DAB_TRY(dab_root_read(record, record_bytes, &check->root));
    check->index = dab_inspection_index(&check->verifier->inspection, check->owner, root);
    if (check->index.summarised && root->length > DAB_MAX_SUMMARISED_LENGTH)
        return DAB_FAIL(DAB_DAMAGED, "the tree is longer than any tree can be");
    return root->index ? dab_index_check_height(&check->index) : DAB_OK;
}

static dab_status verify_index(vector_check *check) {
    dab_verifier *const verifier = check->verifier;
    const dab_root *const root = &check->root;
    const dab_entry whole = {.length = root->length, .ones = root->ones, .block = root->index};
    verifier->block_ids.count = 0;
    DAB_TRY(verify_node(check, root->height - 1, 0, &whole, check->where.page));
    uint64_t id;
    if (!dab_numbers_repeat(&verifier->block_ids, &id))
        return DAB_OK;
    dab_set_error("two blocks have the id %" PRIu64, id);
    dab_fault fault = fault_at(check, DAB_FAULT_BLOCK, 0, root->length);
    fault.page = DAB_NO_PAGE;
    return dab_inspection_report(&verifier->inspection, fault);
}

dab_status dab_verify_vector(dab_verifier *verifier, const dab_owner *owner, const uint8_t *record,
                             uint32_t record_bytes, dab_fault where) {
    dab_inspection *const inspection = &verifier->inspection;
    vector_check check = {.verifier = verifier, .owner = owner, .where = where, .chained = true};
    dab_status status = read_root(&check, record, record_bytes);
    if (status != DAB_OK) {
        verifier->lost_owners = true;
        return dab_inspection_judge(inspection, status, fault_at(&check, DAB_FAULT_CATALOG, 0, 0));
    }
    const dab_root *const root = &check.root;
    if (root->index)
        return verify_index(&check);
    inspection->summary.blocks += root->plain != NULL; /* any bytes are sound */
    if (!root->image)
        return DAB_OK;
    dab_view image;
    dab_view_of_memory(&image, root->image, root->image_bytes);
    status = dab_inspection_check_block(inspection, owner, &image, root->image_bytes, root->length,
                                        root->ones);
    return dab_inspection_judge(inspection, status,
                                fault_at(&check, DAB_FAULT_BLOCK, 0, root->length));
}
