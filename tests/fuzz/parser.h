/* What the fuzzers of outside formats share. A broken promise aborts. */
#ifndef TESTS_FUZZ_PARSER_H
#define TESTS_FUZZ_PARSER_H

#include <dabdb/formats.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define PROMISE(condition) ((condition) ? (void)0 : break_promise(#condition))
_Noreturn void break_promise(const char *condition);

/* A write transaction on an empty store, to be aborted. */
dab_txn *begin_scratch(void);

/* A source that gives at most `step` bytes a read. */
typedef struct stepped_input {
    const uint8_t *data;
    size_t size;
    size_t step;
} stepped_input;

dab_source *open_stepped(stepped_input *input);

/* Closes both sinks, which are in memory. */
bool same_contents(dab_sink *first, dab_sink *second);

/* The input is either refused, and nothing is stored, or gives a FID that survives a round trip.
 * How the reads cut it makes no difference. */
void fuzz_import(const uint8_t *data, size_t size, dab_format format, const char *column);

/* Writes a file into a seed program's folder. */
void write_seed(const char *folder, const void *bytes, size_t count);

/* The same for each text, up to a NULL. Returns the program's exit status. */
int write_text_seeds(int argc, char **argv, const char *const *texts);

#endif
