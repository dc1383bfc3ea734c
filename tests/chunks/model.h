/* The naive model of the chunk store: a list of VMs, each with a size and a seed for its bytes. */
#ifndef TESTS_CHUNKS_MODEL_H
#define TESTS_CHUNKS_MODEL_H

#include "chunks/inspect.h"
#include "support/page_model.h"

enum { MODEL_VMS = 8000 };

typedef struct model_vm {
    dab_vm_ref ref;
    dab_arena arena;
    uint32_t bytes;
    uint32_t seed;
} model_vm;

typedef struct vm_model {
    dab_pager *pager;
    dab_chunks chunks; /* a write transaction is always open */
    uint32_t clock;
    uint32_t count;
    model_vm vms[MODEL_VMS];
} vm_model;

vm_model *vm_model_open(void);
void vm_model_close(vm_model *model);
void vm_model_commit(vm_model *model);

/* A new VM is the last; destroying one puts the last in its place. */
model_vm *vm_model_create(vm_model *model, dab_arena arena, uint32_t bytes);
void vm_model_destroy(vm_model *model, model_vm *vm);
void vm_model_resize(vm_model *model, model_vm *vm, uint32_t bytes);

/* Opens a VM, and fails the test unless it holds what it should. */
dab_vm vm_model_expect(vm_model *model, const model_vm *vm);

typedef struct audit_result {
    uint32_t faults;
    dab_slot_fault first;
    uint32_t page; /* of the first */
} audit_result;

/* Claims every VM of the model. */
audit_result vm_model_audit(vm_model *model);

/* Fails the test unless every VM is right and the audit finds nothing. */
void vm_model_verify(vm_model *model);

/* The pages that exist. */
uint32_t vm_model_pages(vm_model *model);

#endif
