/* What the tests of formats share: one store with a write transaction, and byte strings. */
#ifndef TESTS_FORMATS_FIXTURE_H
#define TESTS_FORMATS_FIXTURE_H

#include "support/store.h"

#include <dabdb/formats.h>
#include <string.h>

extern dab_store *store;
extern dab_txn *txn;
extern char notices[4096]; /* of the last import, one a line */

void start_fixture(void);

/* Commits, reopens and begins anew. */
void reopen_fixture(void);

/* Commits, and verifies the store. Every test that has a store ends with it. */
void end_fixture(void);

/* Its memory lasts until the test ends, or until the next call of forget_buffers(). */
typedef struct buffer {
    uint8_t *at;
    size_t count;
} buffer;

buffer make_buffer(const void *bytes, size_t count); /* zeros for NULL; a NUL follows */
void forget_buffers(void);
#define TEXT(text) make_buffer(text, strlen(text))
#define BYTES(literal) make_buffer(literal, sizeof(literal) - 1)

buffer joined(buffer first, buffer second);
buffer gzipped(buffer plain);
buffer encoded(buffer utf8, const char *encoding);
buffer file_contents(const char *path);
void expect_same_bytes(buffer actual, buffer expected);

/* A source named "in" that gives at most `step` bytes a read. One may be open at a time. */
dab_source *trickle(buffer input, size_t step);

/* Options that replace. */
dab_import_options options_for(dab_format format);

/* These work on the FID "v". */
dab_status import(buffer input, dab_import_options options);
dab_status import_in_steps(buffer input, dab_import_options options, size_t step);
dab_fid *imported(void);
uint64_t imported_length(void);
uint64_t imported_ones(void);
buffer exported(dab_format format);

/* Fails the test unless the ones of "v" are exactly these. */
void expect_ids(const uint64_t *ids, size_t count);

/* Fails the test unless the input is bad, with this in the message, and leaves "v" as it was. */
void expect_refused(buffer input, dab_import_options options, const char *message);

#endif
