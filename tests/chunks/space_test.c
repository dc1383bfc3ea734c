/* How much of the pages the VMs fill. */
#include "chunks/ledger.h"
#include "chunks/model.h"

TestSuite(space, .timeout = 300);

enum { FILE_PAGE_BYTES = 4096, SPLIT_BYTES = 2816, ROUNDS = 1000 };

static double overhead(vm_model *model) {
    uint64_t bytes = 0;
    for (uint32_t i = 0; i < model->count; i++)
        bytes += model->vms[i].bytes;
    return (double)vm_model_pages(model) * FILE_PAGE_BYTES / (double)bytes - 1;
}

static void import_blocks(vm_model *model, rng *r, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        vm_model_create(model, DAB_ARENA_BLOCKS,
                        SPLIT_BYTES / 2 + (uint32_t)rng_below(r, SPLIT_BYTES / 2));
}

Test(space, an_import_gives_one_run_each_and_needs_no_free_index) {
    rng r = seeded(4);
    vm_model *const model = vm_model_open();
    import_blocks(model, &r, 1500);
    for (uint32_t i = 0; i < model->count; i++) {
        const dab_vm vm = vm_model_expect(model, &model->vms[i]);
        SAME(dab_ref_slots(vm.ref) * DAB_SLOT_BYTES, dab_vm_footprint(&vm));
    }
    SAME(vm_model_pages(model), dab_chunks_pages(&model->chunks, DAB_ARENA_BLOCKS));
    CHECK(overhead(model) < 0.015, "the overhead is %.4f", overhead(model));
    vm_model_verify(model);
    vm_model_close(model);
}

Test(space, a_tiny_store_takes_one_page_for_each_arena) {
    vm_model *const model = vm_model_open();
    for (uint32_t i = 0; i < 30; i++)
        vm_model_create(model, (dab_arena)(i % DAB_ARENA_COUNT), 100);
    for (uint32_t i = 0; i < 30; i += 4)
        vm_model_resize(model, &model->vms[i], 300);
    SAME(vm_model_pages(model), DAB_ARENA_COUNT);
    vm_model_verify(model);
    vm_model_close(model);
}

/* Changes the size of random blocks by `least` to `most` bytes, and splits those that get large. */
static void expect_tight_while_changing(uint64_t seed, int32_t least, int32_t most) {
    rng r = seeded(seed);
    vm_model *const model = vm_model_open();
    import_blocks(model, &r, 1000);
    for (uint32_t round = 1; round <= ROUNDS; round++) {
        for (uint32_t step = 0; step < 200; step++) {
            model_vm *const vm = &model->vms[rng_below(&r, model->count)];
            const uint32_t bytes =
                vm->bytes + (uint32_t)least + (uint32_t)rng_below(&r, (uint64_t)(most - least) + 1);
            if (bytes <= SPLIT_BYTES) {
                vm_model_resize(model, vm, bytes);
                continue;
            }
            vm_model_destroy(model, vm);
            vm_model_create(model, DAB_ARENA_BLOCKS, bytes / 2);
            vm_model_create(model, DAB_ARENA_BLOCKS, bytes - bytes / 2);
        }
        /* Placement does not depend on when commits happen. */
        if (round % 20 == 0) {
            vm_model_commit(model);
            CHECK(overhead(model) <= 0.04, "round %u: overhead %.4f", round, overhead(model));
        }
    }
    vm_model_verify(model);
    vm_model_close(model);
}

Test(space, blocks_that_grow_and_split_stay_within_four_percent) {
    expect_tight_while_changing(5, DAB_SLOT_BYTES, DAB_SLOT_BYTES);
}

Test(space, blocks_that_drift_stay_within_four_percent) {
    expect_tight_while_changing(6, -DAB_SLOT_BYTES, DAB_SLOT_BYTES);
}

Test(space, empty_pages_are_dropped_and_their_numbers_reused) {
    rng r = seeded(7);
    vm_model *const model = vm_model_open();
    for (uint32_t round = 0; round < 10; round++) {
        import_blocks(model, &r, 300);
        vm_model_create(model, DAB_ARENA_BLOCKS, DAB_MAX_VM_BYTES);
        CHECK(dab_ledger_get(model->chunks.pages, DAB_LEDGER_PAGE_LIMIT) < 190, "numbers leak");
        vm_model_commit(model);
        while (model->count)
            vm_model_destroy(model, &model->vms[rng_below(&r, model->count)]);
        SAME(dab_chunks_pages(&model->chunks, DAB_ARENA_BLOCKS), 0);
        CHECK(vm_model_pages(model) <= 1, "more is left than the list of vacant numbers");
        vm_model_verify(model);
    }
    vm_model_close(model);
}

Test(space, a_small_change_touches_few_pages_of_a_large_store) {
    rng r = seeded(8);
    vm_model *const model = vm_model_open();
    import_blocks(model, &r, 5000);
    for (uint32_t step = 0; step < 5000; step++) {
        model_vm *const vm = &model->vms[rng_below(&r, model->count)];
        vm_model_resize(model, vm, vm->bytes - 30 + (uint32_t)rng_below(&r, 61));
    }
    for (uint32_t step = 0; step < 100; step++) {
        model_vm *const vm = &model->vms[rng_below(&r, model->count)];
        dab_pages_usage usage;
        vm_model_commit(model);
        vm_model_resize(model, vm, vm->bytes + DAB_SLOT_BYTES);
        OK(dab_pages_measure(model->chunks.pages, &usage));
        CHECK(usage.pages_touched <= 12, "%" PRIu64 " pages were touched", usage.pages_touched);
    }
    vm_model_verify(model);
    vm_model_close(model);
}
