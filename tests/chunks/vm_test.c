#include "chunks/free_index.h"
#include "chunks/model.h"

#include <stdlib.h>

TestSuite(vm, .timeout = 300);

static uint32_t random_size(rng *r, dab_arena arena) {
    static const uint32_t bounds[] = {20, 20, 300, 300, 3000, 3000, 3000, 9000, DAB_MAX_VM_BYTES};
    const uint32_t bound = bounds[rng_below(r, sizeof bounds / sizeof *bounds)];
    return 1 + (uint32_t)rng_below(
                   r, arena == DAB_ARENA_BLOCKS ? bound : dab_min32(bound, DAB_MAX_NODE_BYTES));
}

static void change_at_random(vm_model *model, rng *r, uint32_t population) {
    const uint64_t action = rng_below(r, 10);
    if (!model->count || (action < 2 && model->count < population)) {
        const dab_arena arena = rng_chance(r, 0.5) ? DAB_ARENA_BLOCKS : (dab_arena)rng_below(r, 3);
        vm_model_expect(model, vm_model_create(model, arena, random_size(r, arena)));
        return;
    }
    model_vm *const vm = &model->vms[rng_below(r, model->count)];
    const uint32_t limit = vm->arena == DAB_ARENA_BLOCKS ? DAB_MAX_VM_BYTES : DAB_MAX_NODE_BYTES;
    const uint32_t nudged = dab_less32(vm->bytes + (uint32_t)rng_below(r, 70), 25);
    if (action < 3) {
        vm_model_destroy(model, vm);
        return;
    }
    vm_model_resize(model, vm,
                    action == 3 ? random_size(r, vm->arena) : dab_min32(nudged + !nudged, limit));
    vm_model_expect(model, vm);
}

Test(vm, random_changes_match_the_model_through_commits_and_aborts) {
    rng r = seeded(1);
    vm_model *const model = vm_model_open();
    vm_model *const committed = malloc(sizeof *committed);
    CHECK(committed, "out of memory");
    *committed = *model;
    for (uint32_t round = 0; round < 120; round++) {
        for (uint32_t step = 0; step < 1000; step++) {
            change_at_random(model, &r, round % 60 < 45 ? 1500 : 5);
            OK(dab_pages_offload(model->chunks.pages));
        }
        if (rng_chance(&r, 0.2)) {
            dab_pages_abort(model->chunks.pages);
            *model = *committed;
            model->chunks.pages = pager_begin(model->pager, true);
        } else {
            vm_model_commit(model);
            *committed = *model;
        }
        vm_model_verify(model);
    }
    CHECK(dab_ledger_get(model->chunks.pages, DAB_LEDGER_HEIGHT) == 2, "the store stayed small");
    free(committed);
    vm_model_close(model);
}

Test(vm, growing_a_vm_word_by_word_moves_no_other) {
    enum { NEIGHBOURS = 60 };
    rng r = seeded(2);
    vm_model *const model = vm_model_open();
    static dab_vm before[NEIGHBOURS];
    for (uint32_t i = 0; i < 2 * NEIGHBOURS; i++)
        vm_model_create(model, DAB_ARENA_BLOCKS, 1 + (uint32_t)rng_below(&r, 3000));
    while (model->count > NEIGHBOURS)
        vm_model_destroy(model, &model->vms[rng_below(&r, model->count)]);
    for (uint32_t i = 0; i < NEIGHBOURS; i++)
        before[i] = vm_model_expect(model, &model->vms[i]);
    /* Two grow by turns, so that each is in the other's way. */
    while (model->vms[0].bytes < DAB_MAX_VM_BYTES) {
        for (uint32_t i = 0; i < 2; i++)
            vm_model_resize(model, &model->vms[i],
                            dab_min32(model->vms[i].bytes + 8, DAB_MAX_VM_BYTES));
        const uint32_t other = 2 + (uint32_t)rng_below(&r, NEIGHBOURS - 2);
        const dab_vm now = vm_model_expect(model, &model->vms[other]);
        SAME(now.view.count, before[other].view.count);
        CHECK(memcmp(now.homes, before[other].homes, now.view.count * sizeof *now.homes) == 0,
              "VM %u moved", other);
    }
    vm_model_verify(model);
    while (model->vms[0].bytes > 7)
        vm_model_resize(model, &model->vms[0], model->vms[0].bytes - 7);
    SAME(vm_model_expect(model, &model->vms[0]).view.count, 1);
    vm_model_verify(model);
    vm_model_close(model);
}

Test(vm, sizes_past_the_limits_are_refused) {
    vm_model *const model = vm_model_open();
    static const uint8_t bytes[DAB_MAX_VM_BYTES + 1];
    dab_chunks *const chunks = &model->chunks;
    dab_vm_ref ref;
    EXPECT_STATUS(dab_vm_create(chunks, DAB_ARENA_BLOCKS, bytes, 0, &ref), DAB_LIMIT);
    EXPECT_STATUS(dab_vm_create(chunks, DAB_ARENA_BLOCKS, bytes, sizeof bytes, &ref), DAB_LIMIT);
    dab_vm node =
        vm_model_expect(model, vm_model_create(model, DAB_ARENA_INDEX, DAB_MAX_NODE_BYTES));
    EXPECT_STATUS(dab_vm_resize(chunks, &node, DAB_MAX_NODE_BYTES + 1), DAB_LIMIT);
    EXPECT_STATUS(dab_vm_resize(chunks, &node, 0), DAB_LIMIT);
    vm_model_verify(model);
    vm_model_close(model);
}

Test(vm, edits_reach_every_piece_and_spare_the_committed_version) {
    vm_model *const model = vm_model_open();
    const model_vm *const block = vm_model_create(model, DAB_ARENA_BLOCKS, 10000);
    const model_vm *const node = vm_model_create(model, DAB_ARENA_INDEX, 100);
    vm_model_commit(model);
    dab_vm open = vm_model_expect(model, block);
    uint8_t *pieces[DAB_MAX_PIECES];
    uint32_t count;
    OK(dab_vm_edit(&model->chunks, &open, pieces));
    for (uint32_t i = 0, start = 0; i < open.view.count; start = open.view.pieces[i++].end)
        memset(pieces[i], 7, open.view.pieces[i].end - start);
    OK(dab_vm_edit_node(&model->chunks, node->ref, pieces, &count));
    memset(pieces[0], 7, count);
    for (uint32_t i = 0; i < model->count; i++) {
        static uint8_t bytes[10000];
        OK(dab_vm_open(&model->chunks, model->vms[i].ref, &open));
        dab_view_read(&open.view, 0, open.view.bytes, bytes);
        for (uint32_t at = 0; at < model->vms[i].bytes; at++)
            SAME(bytes[at], 7);
    }
    dab_pages_abort(model->chunks.pages);
    model->chunks.pages = pager_begin(model->pager, true);
    vm_model_verify(model);
    vm_model_close(model);
}

Test(vm, the_free_index_finds_the_lowest_page_at_every_height) {
    enum { LISTED = 300 };
    static const uint32_t bounds[] = {1000, 5000, 600000};
    rng r = seeded(3);
    vm_model *const model = vm_model_open();
    dab_pages *const pages = model->chunks.pages;
    dab_classes listed[LISTED] = {0};
    uint32_t numbers[LISTED];
    for (uint32_t i = 0, number = 0; i < LISTED; i++) {
        number += 1 + (uint32_t)rng_below(&r, bounds[i * 3 / LISTED] / (LISTED / 6));
        while (dab_free_reserves(number))
            number++;
        numbers[i] = number;
    }
    dab_ledger_set(pages, DAB_LEDGER_PAGE_LIMIT, numbers[LISTED - 1] + 1);
    for (uint32_t step = 1; step < 10 * LISTED; step++) {
        const uint32_t changed = (uint32_t)rng_below(&r, dab_min32(step, LISTED));
        const uint32_t lane = changed % DAB_LANE_COUNT;
        const dab_classes wanted = 1U << rng_below(&r, 30);
        listed[changed] = rng_chance(&r, 0.5) ? 0 : 1U << rng_below(&r, 30) | 1U << step % 30;
        OK(dab_free_set(pages, lane, numbers[changed], listed[changed]));
        uint32_t first = lane;
        while (first < LISTED && !(listed[first] & wanted))
            first += DAB_LANE_COUNT;
        SAME((dab_free_classes(pages, lane) & wanted) != 0, first < LISTED);
        uint32_t found;
        if (first < LISTED) {
            OK(dab_free_find(pages, lane, wanted, &found));
            SAME(found, numbers[first]);
        }
    }
    SAME(dab_ledger_get(pages, DAB_LEDGER_HEIGHT), 3);
    for (uint32_t i = 0; i < LISTED; i++)
        OK(dab_free_set(pages, i % DAB_LANE_COUNT, numbers[i], 0));
    SAME(vm_model_pages(model), 0);
    vm_model_close(model);
}
