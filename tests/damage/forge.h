/* Damage under correct checksums, as a bug or bad memory would leave it. */
#ifndef TESTS_DAMAGE_FORGE_H
#define TESTS_DAMAGE_FORGE_H

#include "catalog/catalog.h"
#include "damage/judge.h"

extern sample *store;
extern dab_store *opened;
extern dab_txn *txn;

/* A suite's .init and .fini. */
void make_sample(void);
void free_sample(void);

/* Begins `txn` on a fresh copy of the sample, in scratch_path("forged"). */
dab_chunks *begin_forgery(void);

/* That of part 0. */
dab_catalog_entry entry_of(dab_chunks *chunks, const char *name);

/* Commits, and gives what the verifier finds. */
const findings *commit_forgery(void);

/* Gives the losses, once it has checked that there are no others. */
const findings *recover(void);

void expect_cause(const finding *found, const char *words);

/* Changes one byte of a VM. */
void flip_bits(dab_chunks *chunks, dab_vm_ref ref, uint32_t offset, uint8_t bits);
void overwrite(dab_chunks *chunks, dab_vm_ref ref, uint32_t offset, const uint8_t *bytes,
               uint32_t count);

#endif
