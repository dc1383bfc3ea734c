/* Sound vectors that break the rules of their object's kind. */
#include "damage/forge.h"
#include "general/array.h"
#include "store/object.h"

#include <stdlib.h>

TestSuite(kinds, .init = make_sample, .fini = free_sample, .timeout = 300);

static dab_vector *first_part_of(const char *name, dab_kind kind) {
    dab_vector *first;
    begin_forgery();
    OK(dab_object_open(txn, name, kind, &first));
    return first;
}

Test(kinds, a_tree_that_is_unbalanced_comes_back_as_a_fid) {
    OK(dab_vector_set(first_part_of("tree", DAB_KIND_TREE), 0, false));
    expect_cause(finding_of(commit_forgery(), DAB_FAULT_OBJECT, "tree"), "unbalanced");
    const findings *const losses = recover();
    SAME(losses->count, 2);
    expect_cause(&losses->list[0], "unbalanced");
    expect_cause(&losses->list[1], "was part 0 of the tree");

    const sample_object *const tree = &store->objects[SAMPLE_TREE];
    uint8_t *values;
    uint64_t length;
    opened = open_store(scratch_path("recovered"));
    OK(read_values(begin_read(opened), losses->list[1].object, DAB_KIND_FID, &values, &length));
    CHECK(length == tree->length && memcmp(values + 1, tree->values + 1, length - 1) == 0,
          "the parentheses differ");
    free(values);
    dab_close(opened);
}

static void expect_only_broken_rule(const char *name) {
    const findings *const found = commit_forgery();
    SAME(found->count, 1);
    CHECK(finding_of(found, DAB_FAULT_OBJECT, name), "%s passes", name);
    CHECK(finding_of(recover(), DAB_FAULT_OBJECT, name), "%s is passed off as good", name);
}

Test(kinds, a_part_too_many_is_caught_in_every_kind) {
    for (size_t i = 0; i <= SAMPLE_DABTREE; i++) {
        const sample_object *const object = &store->objects[i];
        dab_vector *extra;
        OK(dab_part_create(first_part_of(object->name, object->kind), 9999, &extra));
        expect_only_broken_rule(object->name);
    }
}

Test(kinds, a_bit_too_many_is_caught_in_every_kind_but_a_fid) {
    for (size_t i = SAMPLE_TREE; i <= SAMPLE_DABTREE; i++) {
        const sample_object *const object = &store->objects[i];
        OK(dab_vector_splice_run(first_part_of(object->name, object->kind), 0, 0, true, 1));
        expect_only_broken_rule(object->name);
    }
}

Test(kinds, a_wrong_count_in_any_fork_of_a_sequence_is_caught) {
    for (uint16_t number = 0;;) {
        dab_vector *const first = first_part_of("sequence", DAB_KIND_SEQUENCE);
        dab_vector *fork;
        if (dab_part_next(first, number + 1U, &number) == DAB_NO_ANSWER) {
            CHECK(number, "the sequence has no forks");
            dab_close(opened);
            return;
        }
        OK(dab_part_open(first, number, &fork));
        OK(dab_vector_splice_run(fork, 0, 0, false, 1));
        OK(dab_vector_splice_run(fork, 0, 0, true, 1));
        expect_only_broken_rule("sequence");
    }
}

Test(kinds, any_wrong_bit_in_the_root_label_or_spill_of_a_dabtree_is_caught) {
    for (uint32_t bit = 0; bit < 8 * DAB_ARRAY_HEADER_BYTES; bit++) {
        flip_bits(begin_forgery(), store->objects[SAMPLE_DABTREE].last_block, bit / 8,
                  1 << bit % 8);
        expect_only_broken_rule("dabtree");
    }
}

Test(kinds, the_lost_shape_of_a_sequence_is_told_from_its_forks) {
    const sample_block *shape = store->blocks;
    while (store->objects[shape->object].kind != DAB_KIND_SEQUENCE)
        shape++;
    OK(dab_vm_destroy(begin_forgery(), shape->span.ref));
    CHECK(finding_of(commit_forgery(), DAB_FAULT_BLOCK, "sequence"), "the sequence passes");
    SAME(recover()->count, 0);
}
