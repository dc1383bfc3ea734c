#include "damage/forge.h"

#include "store/txn.h"

sample *store;
dab_store *opened;
dab_txn *txn;

void make_sample(void) {
    store = sample_make();
}

void free_sample(void) {
    sample_free(store);
}

dab_chunks *begin_forgery(void) {
    file_image_write(&store->file, scratch_path("forged"));
    opened = open_store(scratch_path("forged"));
    txn = begin_write(opened);
    return &txn->chunks;
}

dab_catalog_entry entry_of(dab_chunks *chunks, const char *name) {
    dab_catalog_entry entry;
    bool found;
    OK(dab_catalog_seek_part(chunks, name, 0, &entry, &found));
    CHECK(found, "%s is missing", name);
    return entry;
}

const findings *commit_forgery(void) {
    OK(dab_commit(txn));
    dab_close(opened);
    return run_verify(scratch_path("forged"));
}

const findings *recover(void) {
    const findings *const losses = run_recover(scratch_path("forged"));
    expect_honest_recovery(store, losses);
    return losses;
}

void expect_cause(const finding *found, const char *words) {
    CHECK(found, "no fault says \"%s\"", words);
    CHECK(strstr(found->cause, words), "\"%s\" does not say \"%s\"", found->cause, words);
}

void overwrite(dab_chunks *chunks, dab_vm_ref ref, uint32_t offset, const uint8_t *bytes,
               uint32_t count) {
    dab_vm vm;
    OK(dab_vm_open(chunks, ref, &vm));
    OK(dab_vm_write(chunks, &vm, offset, bytes, count));
}

void flip_bits(dab_chunks *chunks, dab_vm_ref ref, uint32_t offset, uint8_t bits) {
    dab_vm vm;
    uint8_t byte;
    OK(dab_vm_open(chunks, ref, &vm));
    dab_view_read(&vm.view, offset, 1, &byte);
    byte ^= bits;
    overwrite(chunks, ref, offset, &byte, 1);
}
