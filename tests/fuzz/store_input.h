/* What the fuzzers of whole stores share. An input is the bytes of a file. */
#ifndef TESTS_FUZZ_STORE_INPUT_H
#define TESTS_FUZZ_STORE_INPUT_H

#include <dabdb.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);

/* Aborts, with the library's last message, unless the condition holds. */
#define STORE_FUZZ_REQUIRE(condition) ((condition) ? (void)0 : store_fuzz_fail(#condition))

static inline _Noreturn void store_fuzz_fail(const char *condition) {
    (void)fprintf(stderr, "failed: %s: %s\n", condition, dab_last_error());
    abort();
}

/* Both give a path in a folder of this process's own: to a file with these bytes, or to none. */
const char *store_input_write(const uint8_t *data, size_t size);
const char *store_input_spare_path(void);

/* Runs queries on the first few objects, and changes them too if `change`. Returns whether any
 * call reported damage. */
bool store_exercise(dab_txn *txn, uint64_t seed, bool change);

#endif
