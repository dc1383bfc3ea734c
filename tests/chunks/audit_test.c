/* Finding VMs from the pages alone, and faults under correct checksums. */
#include "chunks/free_index.h"
#include "chunks/model.h"

#include <stdlib.h>

TestSuite(audit, .timeout = 300);

/* VMs of all arenas, with holes and links among them. */
static vm_model *aged_store(rng *r) {
    vm_model *const model = vm_model_open();
    for (uint32_t i = 0; i < 120; i++)
        vm_model_create(model, i % 4 ? DAB_ARENA_BLOCKS : (dab_arena)(i % 3),
                        1 + (uint32_t)rng_below(r, 2500));
    for (uint32_t step = 0; step < 200; step++)
        vm_model_resize(model, &model->vms[rng_below(r, model->count)],
                        1 + (uint32_t)rng_below(r, 3000));
    vm_model_commit(model);
    vm_model_verify(model);
    return model;
}

static bool lies_on(const dab_vm *vm, uint32_t page) {
    for (uint32_t i = 0; i < vm->view.count; i++)
        if (vm->homes[i].page == page)
            return true;
    return false;
}

/* Counts the whole VMs that start on a page, each of which must be one of the model's. */
static uint32_t scan_page(vm_model *model, uint32_t page) {
    const uint8_t *payload;
    dab_tiling tiling;
    uint32_t found = 0;
    if (dab_pages_read(model->chunks.pages, page, &payload) != DAB_OK ||
        dab_tiling_read(payload, page, &tiling) != DAB_OK)
        return 0;
    for (uint32_t i = 0; i < tiling.count; i++) {
        dab_vm vm;
        if (tiling.tiles[i].role != DAB_PIECE_FIRST ||
            dab_vm_open(&model->chunks, dab_tile_ref(page, tiling.tiles[i]), &vm) != DAB_OK)
            continue;
        const model_vm *known = model->vms;
        while (known < model->vms + model->count && known->ref != vm.ref)
            known++;
        CHECK(known < model->vms + model->count, "page %u has a VM that was never made", page);
        SAME(tiling.arena, known->arena);
        vm_model_expect(model, known);
        found++;
    }
    return found;
}

Test(audit, losing_a_page_and_the_root_record_loses_only_the_vms_on_the_page) {
    rng r = seeded(9);
    vm_model *const model = aged_store(&r);
    const uint32_t limit = dab_ledger_get(model->chunks.pages, DAB_LEDGER_PAGE_LIMIT);
    for (uint32_t lost = 0; lost < limit; lost++) {
        uint32_t spared = 0;
        uint32_t found = 0;
        bool exists;
        for (uint32_t i = 0; i < model->count; i++) {
            const dab_vm vm = vm_model_expect(model, &model->vms[i]);
            spared += !lies_on(&vm, lost);
        }
        OK(dab_pages_exists(model->chunks.pages, lost, &exists));
        if (exists)
            OK(dab_pages_drop(model->chunks.pages, lost));
        SAME(vm_model_audit(model).faults != 0, exists);
        memset(model->chunks.pages->root, 0, DAB_ROOT_BYTES);
        for (uint32_t page = 0; page < limit; page++)
            found += scan_page(model, page);
        SAME(found, spared);
        dab_pages_abort(model->chunks.pages);
        model->chunks.pages = pager_begin(model->pager, true);
    }
    vm_model_close(model);
}

static void expect_fault(vm_model *model, dab_slot_fault fault, uint32_t page) {
    const audit_result result = vm_model_audit(model);
    CHECK(result.faults, "the audit found nothing");
    SAME(result.first, fault);
    SAME(result.page, page);
}

Test(audit, it_names_the_page_of_a_leak_a_double_owner_and_a_wrong_reference) {
    rng r = seeded(10);
    vm_model *const model = aged_store(&r);
    model_vm *const last = vm_model_create(model, DAB_ARENA_INDEX, 100);
    const model_vm sound = *last;
    const uint32_t page = dab_ref_page(sound.ref);
    model->count--;
    expect_fault(model, DAB_SLOTS_UNOWNED, page);
    model->count += 2;
    last[1] = sound;
    expect_fault(model, DAB_SLOTS_SHARED, page);
    model->count--;
    last->ref++;
    expect_fault(model, DAB_SLOTS_UNREADABLE, page);
    *last = sound;
    last->arena = DAB_ARENA_CATALOG;
    expect_fault(model, DAB_SLOTS_UNREADABLE, page);
    *last = sound;
    OK(dab_vm_destroy(&model->chunks, sound.ref));
    expect_fault(model, DAB_SLOTS_UNREADABLE, page);
    vm_model_close(model);
}

Test(audit, it_notices_a_wrong_free_index_and_any_wrong_count_in_the_root_record) {
    rng r = seeded(11);
    vm_model *const model = aged_store(&r);
    dab_pages *const pages = model->chunks.pages;
    for (uint32_t field = 0; field < DAB_LEDGER_FIELDS; field++) {
        const uint32_t value = dab_ledger_get(pages, field);
        dab_ledger_set(pages, field, value + 1);
        CHECK(vm_model_audit(model).faults, "field %u went unnoticed", field);
        dab_ledger_set(pages, field, value);
    }
    const dab_classes classes = dab_free_classes(pages, DAB_ARENA_BLOCKS);
    uint32_t page;
    OK(dab_free_find(pages, DAB_ARENA_BLOCKS, classes & -classes, &page));
    OK(dab_free_set(pages, DAB_ARENA_BLOCKS, page, 0));
    expect_fault(model, DAB_SLOTS_MISLISTED, page);
    vm_model_close(model);
}

static void garble(vm_model *model, rng *r) {
    dab_pages *const pages = model->chunks.pages;
    const dab_vm_ref ref = model->vms[rng_below(r, model->count)].ref;
    uint8_t *payload;
    dab_vm vm;
    if (dab_vm_open(&model->chunks, ref, &vm) != DAB_OK)
        return;
    const dab_slot_range home = vm.homes[rng_below(r, vm.view.count)];
    const uint32_t end = dab_slot_offset(home.slot + home.slots);
    const uint32_t places[] = {dab_slot_offset(home.slot), end - DAB_SEQUEL_LINK_BYTES,
                               dab_min32(end, DAB_PAGE_BYTES - 2), DAB_PAGE_USE_AT};
    const uint8_t bit = (uint8_t)(1U << rng_below(r, 8));
    if (rng_chance(r, 0.1)) {
        /* Page numbers far past those in use are for the pages' own tests. */
        pages->root[rng_below(r, DAB_LEDGER_FIELDS) * sizeof(uint32_t)] ^= bit;
    } else if (rng_chance(r, 0.2)) {
        OK(dab_pages_write(pages, 0, &payload));
        payload[rng_below(r, 300)] ^= bit;
    } else {
        OK(dab_pages_write(pages, home.page, &payload));
        payload[places[rng_below(r, 4)] + rng_below(r, 2)] ^= bit;
    }
}

Test(audit, changes_to_garbled_pages_stay_in_bounds_and_end) {
    static const uint8_t bytes[3000];
    rng r = seeded(12);
    vm_model *const model = aged_store(&r);
    uint32_t refusals = 0;
    for (uint32_t round = 0; round < 1500; round++) {
        for (uint32_t i = 0; i < 4; i++)
            garble(model, &r);
        (void)vm_model_audit(model);
        dab_status status = DAB_OK;
        for (uint32_t i = 0; i < model->count && status == DAB_OK; i++) {
            const model_vm *const known = &model->vms[(i + round) % model->count];
            const uint32_t count = 1 + (uint32_t)rng_below(&r, sizeof bytes);
            dab_vm vm;
            dab_vm_prefetch(&model->chunks, rng_next(&r) >> (16 + rng_below(&r, 30)));
            if (dab_vm_open(&model->chunks, known->ref, &vm) != DAB_OK)
                continue;
            if (i % 3 == 0)
                status = dab_vm_resize(&model->chunks, &vm, count);
            else if (i % 3 == 1)
                status = dab_vm_destroy(&model->chunks, known->ref);
            else
                status = dab_vm_create(&model->chunks, known->arena, bytes, count, &vm.ref);
        }
        CHECK(status == DAB_OK || status == DAB_DAMAGED, "%s", dab_last_error());
        refusals += status != DAB_OK;
        dab_pages_abort(model->chunks.pages);
        model->chunks.pages = pager_begin(model->pager, true);
    }
    CHECK(refusals > 500, "only %u rounds met the damage", refusals);
    vm_model_close(model);
}
