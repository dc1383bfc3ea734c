/* Wrong blocks, index nodes and catalog entries under correct checksums. */
#include "block/image.h"
#include "catalog/catalog.h"
#include "damage/forge.h"
#include "index/node.h"
#include "store/txn.h"

#include <stdlib.h>

TestSuite(forgery, .init = make_sample, .fini = free_sample, .timeout = 300);

static const dab_span *block_of(size_t object, size_t number) {
    size_t first = 0;
    while (store->blocks[first].object != object)
        first++;
    return &store->blocks[first + number].span;
}

static void expect_range(const finding *found, uint64_t begin, uint64_t end) {
    CHECK(found, "the fault was not reported");
    SAME(found->fault.begin, begin);
    SAME(found->fault.end, end);
}

static const finding *expect_block(const findings *found, const dab_span *block) {
    const finding *const first = finding_of(found, DAB_FAULT_BLOCK, "dense");
    expect_range(first, block->start, block->start + block->length);
    return first;
}

static dab_identity identity_of(dab_chunks *chunks, const dab_span *block) {
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
    OK(dab_vm_open(chunks, block->ref, &vm));
    OK(dab_identity_read(&vm.view, &identity, &image_bytes));
    return identity;
}

/* The new identity must take as many bytes as the old. */
static void put_identity(dab_chunks *chunks, const dab_span *block, const dab_identity *identity) {
    dab_vm vm;
    uint8_t bytes[DAB_MAX_IDENTITY_BYTES];
    const dab_identity old = identity_of(chunks, block);
    const uint32_t count = dab_identity_write(&old, bytes);
    SAME(dab_identity_write(identity, bytes), count);
    OK(dab_vm_open(chunks, block->ref, &vm));
    OK(dab_vm_write(chunks, &vm, vm.view.bytes - count, bytes, count));
}

static void spoil_block(dab_chunks *chunks, const dab_span *block) {
    overwrite(chunks, block->ref, DAB_IMAGE_SPILL, (const uint8_t[]){0xff, 0xff}, 2);
}

static void spoil_node(dab_chunks *chunks, dab_vm_ref ref) {
    overwrite(chunks, ref, DAB_INDEX_AT_COUNT, (const uint8_t[]){0, 0}, 2);
}

static uint8_t *edit_root(dab_chunks *chunks, size_t object, dab_index_node *node) {
    uint8_t *bytes;
    uint32_t size;
    const dab_vm_ref ref = store->objects[object].root;
    OK(dab_vm_edit_node(chunks, ref, &bytes, &size));
    OK(dab_index_parse(bytes, size, ref, 1, object == SAMPLE_TREE, node));
    return bytes;
}

static uint8_t *edit_first_child(dab_chunks *chunks, size_t object, dab_index_node *node) {
    uint8_t *bytes = edit_root(chunks, object, node);
    uint32_t size;
    const dab_vm_ref ref = dab_index_ref(node, 0);
    OK(dab_vm_edit_node(chunks, ref, &bytes, &size));
    OK(dab_index_parse(bytes, size, ref, 0, object == SAMPLE_TREE, node));
    return bytes;
}

Test(forgery, a_wrong_label_in_a_block_is_caught) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const block = block_of(SAMPLE_DENSE, 5);
    dab_identity identity = identity_of(chunks, block);
    identity.ones ^= 1;
    put_identity(chunks, block, &identity);
    const findings *const found = commit_forgery();
    SAME(found->count, 1);
    expect_cause(expect_block(found, block), "ones");
    expect_block(recover(), block);
}

Test(forgery, a_spill_outside_its_universe_is_caught) {
    const dab_span *const block = block_of(SAMPLE_DENSE, 9);
    spoil_block(begin_forgery(), block);
    const findings *const found = commit_forgery();
    SAME(found->count, 1);
    expect_block(found, block);
    expect_block(recover(), block);
}

Test(forgery, any_wrong_bit_in_a_scheme_or_spill_is_caught) {
    const dab_span *const block = block_of(SAMPLE_DENSE, 7);
    for (uint32_t bit = 0; bit < 8 * DAB_IMAGE_MEMORY; bit++) {
        flip_bits(begin_forgery(), block->ref, bit / 8, 1 << bit % 8);
        expect_block(commit_forgery(), block);
    }
    expect_block(recover(), block);
}

Test(forgery, a_broken_chain_is_caught_and_mended_from_the_index) {
    dab_chunks *const chunks = begin_forgery();
    dab_identity identity = identity_of(chunks, block_of(SAMPLE_DENSE, 3));
    identity.successor ^= 1;
    put_identity(chunks, block_of(SAMPLE_DENSE, 3), &identity);
    expect_cause(expect_block(commit_forgery(), block_of(SAMPLE_DENSE, 4)), "is due");
    SAME(recover()->count, 0);
}

Test(forgery, a_block_of_another_owner_is_caught) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const block = block_of(SAMPLE_DENSE, 0);
    dab_identity identity = identity_of(chunks, block);
    identity.owner.object++;
    put_identity(chunks, block, &identity);
    expect_cause(expect_block(commit_forgery(), block), "belongs to");
    expect_block(recover(), block);
}

Test(forgery, a_chain_that_ends_too_soon_is_caught_and_mended_from_the_index) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const block = block_of(SAMPLE_DENSE, 3);
    dab_identity identity = identity_of(chunks, block);
    identity.successor = 0;
    put_identity(chunks, block, &identity);
    expect_cause(expect_block(commit_forgery(), block), "whether it is the last");
    SAME(recover()->count, 0);
}

Test(forgery, two_blocks_with_one_id_are_caught) {
    dab_chunks *const chunks = begin_forgery();
    dab_identity before = identity_of(chunks, block_of(SAMPLE_DENSE, 4));
    dab_identity twin = identity_of(chunks, block_of(SAMPLE_DENSE, 5));
    before.successor = twin.id = before.id;
    put_identity(chunks, block_of(SAMPLE_DENSE, 4), &before);
    put_identity(chunks, block_of(SAMPLE_DENSE, 5), &twin);
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_BLOCK, "dense"), "two blocks have the id");
    recover();
}

/* Its entry says that the object is of this release. */
Test(forgery, a_block_that_claims_a_later_kind_than_its_entry_is_damage) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const block = block_of(SAMPLE_DENSE, 4);
    dab_vm vm;
    dab_identity identity;
    uint32_t image_bytes;
    uint8_t bytes[DAB_MAX_IDENTITY_BYTES];
    OK(dab_vm_open(chunks, block->ref, &vm));
    OK(dab_identity_read(&vm.view, &identity, &image_bytes));
    identity.owner.kind = (dab_kind)100;
    /* The longer identity overwrites the end of the image, so that the block stays where it is. */
    const uint32_t count = dab_identity_write(&identity, bytes);
    overwrite(chunks, block->ref, vm.view.bytes - count, bytes, count);
    expect_cause(expect_block(commit_forgery(), block), "belongs to");
    expect_block(recover(), block);
}

/* Many positions take the way through the vector lanes, and few are answered one by one. */
Test(forgery, every_kind_of_query_reports_a_block_that_does_not_decode) {
    enum { MANY = 64 };
    const dab_span *const block = block_of(SAMPLE_DENSE, 9);
    /* A root that claims more memory than any block has. */
    overwrite(begin_forgery(), block->ref, 0, (const uint8_t[]){DAB_RELAXED, 0xff, 0xff}, 3);
    commit_forgery();
    uint64_t positions[MANY], ks[MANY], answers[MANY];
    bool bits[MANY];
    for (size_t i = 0; i < MANY; i++) {
        positions[i] = block->start + 1 + i * (block->length - 1) / MANY;
        ks[i] = block->ones_before + i * block->ones / MANY;
    }
    dab_fid *fid;
    opened = open_store(scratch_path("forged"));
    OK(dab_fid_open(begin_read(opened), "dense", &fid));
    for (size_t n = 1; n <= MANY; n *= 4) {
        REFUSED(dab_fid_get_many(fid, positions, n, bits), DAB_DAMAGED, "\"dense\"");
        REFUSED(dab_fid_rank_many(fid, true, positions, n, answers), DAB_DAMAGED, "\"dense\"");
        REFUSED(dab_fid_select_many(fid, true, ks, n, answers), DAB_DAMAGED, "\"dense\"");
    }
    REFUSED(dab_fid_next(fid, true, positions[0], answers), DAB_DAMAGED, "\"dense\"");
    REFUSED(dab_fid_prev(fid, true, positions[0], answers), DAB_DAMAGED, "\"dense\"");
    REFUSED(dab_fid_read_words(fid, positions[0], positions[0] + 64, answers), DAB_DAMAGED,
            "\"dense\"");
    dab_fid *const operands[] = {fid, fid};
    REFUSED(dab_fid_combine_count(DAB_XOR, operands, 2, NULL, answers), DAB_DAMAGED, "\"dense\"");
    OK(dab_fid_get(fid, block->start - 1, bits));
    SAME(bits[0], store->objects[SAMPLE_DENSE].values[block->start - 1]);
    dab_close(opened);
}

Test(forgery, a_wrong_count_in_the_index_is_caught_and_loses_nothing) {
    dab_index_node node;
    uint8_t *const bytes = edit_first_child(begin_forgery(), SAMPLE_DENSE, &node);
    bytes[node.columns.ones + 2 * node.width] ^= 1;
    expect_cause(expect_block(commit_forgery(), block_of(SAMPLE_DENSE, 2)), "the index");
    SAME(recover()->count, 0);
}

Test(forgery, a_wrong_guide_is_caught_and_loses_nothing) {
    dab_index_node node;
    uint8_t *const bytes = edit_first_child(begin_forgery(), SAMPLE_DENSE, &node);
    bytes[node.guides.ones] ^= 1;
    const findings *const found = commit_forgery();
    SAME(found->count, 1);
    expect_cause(finding_of(found, DAB_FAULT_INDEX, "dense"), "guides");
    SAME(recover()->count, 0);
}

Test(forgery, a_wrong_total_in_the_catalog_is_caught_and_loses_nothing) {
    dab_chunks *const chunks = begin_forgery();
    dab_catalog_entry entry = entry_of(chunks, "dense");
    entry.record[0] ^= 1;
    OK(dab_catalog_put(&txn->catalog, "dense", entry.owner, entry.record, entry.record_bytes));
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_INDEX, "dense"), "add up");
    SAME(recover()->count, 0);
}

Test(forgery, every_number_of_an_excess_summary_is_checked_at_each_level) {
    for (uint32_t i = 0; i < 2 * DAB_INDEX_EXCESS_NUMBERS; i++) {
        dab_index_node node;
        uint8_t *const bytes =
            (i % 2 ? edit_root : edit_first_child)(begin_forgery(), SAMPLE_TREE, &node);
        bytes[node.excesses + i / 2 * node.width] ^= 4;
        expect_cause(finding_of(commit_forgery(), DAB_FAULT_INDEX, "tree"), "summary");
        SAME(recover()->count, 0);
    }
}

Test(forgery, a_wrong_floor_is_caught_and_loses_nothing) {
    dab_index_node node;
    uint8_t *const bytes = edit_first_child(begin_forgery(), SAMPLE_TREE, &node);
    bytes[dab_index_floors_at(&node, 1) + 2] ^= 4;
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_INDEX, "tree"), "floors");
    SAME(recover()->count, 0);
}

Test(forgery, a_block_with_two_entries_is_caught_and_loses_nothing) {
    dab_index_node node;
    uint8_t *const bytes = edit_first_child(begin_forgery(), SAMPLE_DENSE, &node);
    dab_index_put(&node, bytes, 1, &(dab_entry){.block = dab_index_ref(&node, 0)});
    const findings *const found = commit_forgery();
    expect_block(found, block_of(SAMPLE_DENSE, 1));
    CHECK(finding_of(found, DAB_FAULT_SLOTS, ""), "the slots pass");
    SAME(recover()->count, 0);
}

Test(forgery, leaked_slots_are_caught) {
    dab_vm_ref ref;
    OK(dab_vm_create(begin_forgery(), DAB_ARENA_BLOCKS, (const uint8_t[]){1, 2, 3}, 3, &ref));
    const findings *const found = commit_forgery();
    SAME(found->count, 1);
    expect_cause(finding_of(found, DAB_FAULT_SLOTS, ""), "owner");
    SAME(found->list[0].fault.page, dab_ref_page(ref));
    SAME(recover()->count, 0);
}

Test(forgery, two_names_for_one_object_are_caught) {
    dab_chunks *const chunks = begin_forgery();
    const dab_catalog_entry entry = entry_of(chunks, store->objects[store->object_count - 1].name);
    OK(dab_catalog_put(&txn->catalog, "twin", entry.owner, entry.record, entry.record_bytes));
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_CATALOG, ""), "two objects");
    SAME(recover()->count, 0);
}

Test(forgery, blocks_below_a_bad_node_are_still_checked_and_keep_their_places) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const block = block_of(SAMPLE_DENSE, 20);
    spoil_block(chunks, block);
    spoil_node(chunks, store->objects[SAMPLE_DENSE].root);
    const findings *const found = commit_forgery();
    expect_range(finding_of(found, DAB_FAULT_INDEX, "dense"), 0,
                 store->objects[SAMPLE_DENSE].length);
    const finding *const orphan = finding_of(found, DAB_FAULT_BLOCK, "");
    CHECK(orphan && orphan->fault.page == dab_ref_page(block->ref), "the block went unchecked");
    expect_block(recover(), block);
}

Test(forgery, a_gap_below_a_bad_node_gets_what_is_left_of_its_span) {
    dab_chunks *const chunks = begin_forgery();
    dab_index_node node;
    edit_root(chunks, SAMPLE_DENSE, &node);
    spoil_node(chunks, dab_index_ref(&node, 0));
    OK(dab_vm_destroy(chunks, block_of(SAMPLE_DENSE, 20)->ref));
    commit_forgery();
    const findings *const losses = recover();
    SAME(losses->count, 1);
    expect_block(losses, block_of(SAMPLE_DENSE, 20));
}

Test(forgery, blocks_between_two_gaps_and_without_an_index_are_kept_apart) {
    dab_chunks *const chunks = begin_forgery();
    const dab_span *const first = block_of(SAMPLE_DENSE, 10);
    const dab_span *const last = block_of(SAMPLE_DENSE, 30);
    spoil_node(chunks, store->objects[SAMPLE_DENSE].root);
    OK(dab_vm_destroy(chunks, first->ref));
    OK(dab_vm_destroy(chunks, last->ref));
    commit_forgery();
    const findings *const losses = recover();
    expect_range(finding_of(losses, DAB_FAULT_BLOCK, "dense"), first->start,
                 last->start + last->length);
    expect_cause(&losses->list[1], "whose place in it is unknown");

    const uint64_t begin = first->start + first->length;
    uint8_t *values;
    uint64_t length;
    opened = open_store(scratch_path("recovered"));
    OK(read_values(begin_read(opened), losses->list[1].object, DAB_KIND_FID, &values, &length));
    CHECK(length == last->start - begin &&
              memcmp(values, store->objects[SAMPLE_DENSE].values + begin, length) == 0,
          "the stray blocks differ");
    free(values);
    dab_close(opened);
}

Test(forgery, a_made_up_name_never_takes_a_real_one) {
    begin_forgery();
    dab_fid *fid;
    SAME(store->objects[SAMPLE_DENSE].id, 0);
    OK(dab_fid_create(txn, "recovered-0", 7, &fid));
    OK(dab_catalog_remove(&txn->catalog, "dense", 0));
    commit_forgery();
    const findings *const losses = run_recover(scratch_path("forged"));
    SAME(losses->count, 1);
    expect_cause(finding_of(losses, DAB_FAULT_CATALOG, "recovered-0~2"), "made-up");
}
