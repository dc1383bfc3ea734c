#include "chunks/model.h"

#include <stdlib.h>

/* Each VM's bytes are a stretch of these. */
enum { NOISE_STARTS = 4099 };
static uint8_t noise[DAB_MAX_VM_BYTES + NOISE_STARTS];

static const uint8_t *content_of(const model_vm *vm) {
    return noise + vm->seed % NOISE_STARTS;
}

vm_model *vm_model_open(void) {
    rng r = {1};
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)rng_next(&r);
    vm_model *const model = calloc(1, sizeof *model);
    CHECK(model, "out of memory");
    dab_options options = test_options();
    options.write_budget_mib = 8; /* the larger tests offload */
    model->pager = pager_open(scratch_path("chunks"), options);
    model->chunks.pages = pager_begin(model->pager, true);
    return model;
}

void vm_model_close(vm_model *model) {
    dab_pages_abort(model->chunks.pages);
    dab_pager_close(model->pager);
    free(model);
}

void vm_model_commit(vm_model *model) {
    OK(dab_pages_commit(model->chunks.pages));
    model->chunks.pages = pager_begin(model->pager, true);
}

model_vm *vm_model_create(vm_model *model, dab_arena arena, uint32_t bytes) {
    CHECK(model->count < MODEL_VMS, "too many VMs");
    model_vm *const vm = &model->vms[model->count++];
    *vm = (model_vm){.arena = arena, .bytes = bytes, .seed = model->clock++};
    OK(dab_vm_create(&model->chunks, arena, content_of(vm), bytes, &vm->ref));
    return vm;
}

void vm_model_destroy(vm_model *model, model_vm *vm) {
    OK(dab_vm_destroy(&model->chunks, vm->ref));
    *vm = model->vms[--model->count];
}

void vm_model_resize(vm_model *model, model_vm *vm, uint32_t bytes) {
    dab_vm open;
    OK(dab_vm_open(&model->chunks, vm->ref, &open));
    OK(dab_vm_resize(&model->chunks, &open, bytes));
    if (bytes > vm->bytes)
        OK(dab_vm_write(&model->chunks, &open, vm->bytes, content_of(vm) + vm->bytes,
                        bytes - vm->bytes));
    vm->ref = open.ref;
    vm->bytes = bytes;
}

dab_vm vm_model_expect(vm_model *model, const model_vm *vm) {
    static uint8_t bytes[DAB_MAX_VM_BYTES];
    dab_vm open;
    dab_vm_prefetch(&model->chunks, vm->ref);
    OK(dab_vm_open(&model->chunks, vm->ref, &open));
    SAME(open.ref, vm->ref);
    SAME(open.view.bytes, vm->bytes);
    dab_view_read(&open.view, 0, vm->bytes, bytes);
    CHECK(memcmp(bytes, content_of(vm), vm->bytes) == 0, "a VM of %u bytes changed", vm->bytes);
    if (vm->arena != DAB_ARENA_BLOCKS) {
        const uint8_t *node;
        uint32_t count;
        OK(dab_vm_open_node(&model->chunks, vm->ref, &node, &count));
        CHECK(node == open.view.pieces[0].at && count == vm->bytes, "a node opens differently");
    }
    return open;
}

static dab_status note_fault(void *context, dab_slot_fault fault, uint32_t page) {
    audit_result *const result = context;
    if (!result->faults++)
        *result = (audit_result){1, fault, page};
    return DAB_OK;
}

audit_result vm_model_audit(vm_model *model) {
    audit_result result = {0};
    dab_audit *audit;
    OK(dab_audit_begin(&model->chunks, &audit));
    for (uint32_t i = 0; i < model->count; i++) {
        dab_vm open;
        uint32_t page;
        if (dab_audit_claim(audit, model->vms[i].ref, model->vms[i].arena, &open, &page) != DAB_OK)
            OK(note_fault(&result, DAB_SLOTS_UNREADABLE, page));
    }
    OK(dab_audit_finish(audit, note_fault, &result));
    dab_audit_free(audit);
    return result;
}

void vm_model_verify(vm_model *model) {
    for (uint32_t i = 0; i < model->count; i++)
        vm_model_expect(model, &model->vms[i]);
    CHECK(!vm_model_audit(model).faults, "the audit failed: %s", dab_last_error());
}

uint32_t vm_model_pages(vm_model *model) {
    uint32_t count = 0;
    for (uint32_t page = 0; page < model->chunks.pages->seen_count; page++) {
        bool exists;
        OK(dab_pages_exists(model->chunks.pages, page, &exists));
        count += exists;
    }
    return count;
}
