/* Virtual memories on chunks: the paper's chunking lemma, once for the whole store.
 *
 * A VM is a string of bytes that grows and shrinks at its end, and never moves another VM to do
 * so. An open VM is good until its own size changes through another dab_vm, or the pages spill. */
#ifndef DAB_CHUNKS_VM_H
#define DAB_CHUNKS_VM_H

#include "chunks/view.h"
#include "pages/pages.h"

/* Says where a VM's first run is and how long, in 48 bits. No VM has the reference 0. */
typedef uint64_t dab_vm_ref;
enum { DAB_VM_REF_BYTES = 6 };

/* Each page serves one arena, so that losing derived data loses no blocks. A VM outside the arena
 * of blocks is always one piece. */
typedef enum dab_arena { DAB_ARENA_BLOCKS, DAB_ARENA_INDEX, DAB_ARENA_CATALOG } dab_arena;

enum { DAB_MAX_NODE_BYTES = 4000 };

/* The chunk store as one transaction sees it. */
typedef struct dab_chunks dab_chunks;

typedef struct dab_vm {
    dab_vm_ref ref;
    dab_view view;
} dab_vm;

/* Starts to fetch the first run into the cache, without waiting for any of it. */
void dab_vm_prefetch(dab_chunks *chunks, dab_vm_ref ref);

dab_status dab_vm_open(dab_chunks *chunks, dab_vm_ref ref, dab_vm *vm);

/* A new VM with a copy of `count` >= 1 bytes. VMs made one after another lie side by side where
 * they can. */
dab_status dab_vm_create(dab_chunks *chunks, dab_arena arena, const uint8_t *bytes, uint32_t count,
                         dab_vm_ref *ref);
dab_status dab_vm_destroy(dab_chunks *chunks, dab_vm_ref ref);

/* Allocates or releases at the end; new bytes are to be written next. It may change vm->ref. */
dab_status dab_vm_resize(dab_chunks *chunks, dab_vm *vm, uint32_t count);

dab_status dab_vm_write(dab_chunks *chunks, dab_vm *vm, uint32_t offset, const uint8_t *bytes,
                        uint32_t count);

/* Makes every piece writable, and gives their addresses. */
dab_status dab_vm_edit(dab_chunks *chunks, dab_vm *vm, uint8_t *pieces[DAB_MAX_PIECES]);

/* The short way to a VM of one piece. */
dab_status dab_vm_open_node(dab_chunks *chunks, dab_vm_ref ref, const uint8_t **bytes,
                            uint32_t *count);
dab_status dab_vm_edit_node(dab_chunks *chunks, dab_vm_ref ref, uint8_t **bytes, uint32_t *count);

/* The bytes of all its slots. */
uint32_t dab_vm_footprint(const dab_vm *vm);

#endif
