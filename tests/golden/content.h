/* What the golden stores hold. The stores of a released format are never written again, so none of
 * this may change either. */
#ifndef TESTS_GOLDEN_CONTENT_H
#define TESTS_GOLDEN_CONTENT_H

#include "support/random.h"

#include <dabdb.h>

/* Blocks are alike on both backends, so the two stores share out the block sizes: large ones have
 * adapters, and small ones give tall indexes. */
static inline uint32_t golden_block_bytes(dab_backend backend) {
    return backend == DAB_BACKEND_MMAP ? 2816 : 256;
}

typedef struct golden_name {
    char text[32];
} golden_name;

golden_name golden_file(uint32_t format_version, dab_backend backend);

/* ---- FIDs ---- */

/* Runs of ones, each after a gap of zeros, and then `tail` zeros. */
typedef struct golden_fid {
    golden_name name;
    uint64_t runs;
    uint64_t longest_gap;
    uint64_t longest_run;
    uint64_t tail;
    bool ragged; /* it got there by inserts and deletes */
    dab_tuning tuning;
} golden_fid;

/* Format 2 adds some that are tuned for speed: twins of the first few, and one with leaves of
 * pairs. So is its "tuned sequence". */
enum { GOLDEN_FIDS = 160, GOLDEN_TUNED_FIDS = 10 };

static inline uint32_t golden_fids(uint32_t format_version) {
    return GOLDEN_FIDS + (format_version > 1 ? GOLDEN_TUNED_FIDS : 0);
}

golden_fid golden_fid_at(uint32_t index);

typedef struct golden_run {
    rng r;
    uint32_t count; /* of the runs so far, this one included */
    uint64_t begin;
    uint64_t end;
} golden_run;

/* Moves on to the next run, starting from a zeroed one. Returns false after the last. */
bool golden_next_run(const golden_fid *fid, golden_run *run);

/* ---- The other kinds ---- */

enum {
    GOLDEN_SYMBOLS = 12000,
    GOLDEN_PARENTHESES = 64 * 800,
    GOLDEN_BLOB_BYTES = 3500,
    GOLDEN_ARRAY_LENGTH = 2048,
    GOLDEN_ALPHABET = 16,
    GOLDEN_PEAK = 1500,
    GOLDEN_OBJECTS = GOLDEN_FIDS + 9
};

#define GOLDEN_NOTE "written once, read for ever"

typedef struct golden_content {
    uint8_t symbols[GOLDEN_SYMBOLS];               /* "sequence"; some come only in its last part */
    uint64_t parentheses[GOLDEN_PARENTHESES / 64]; /* "tree" */
    uint8_t blob[GOLDEN_BLOB_BYTES];               /* "blob" */
    /* Two general daB-trees of maxima: "array" is random, and "peak" is zero but at GOLDEN_PEAK. */
    uint32_t array[GOLDEN_ARRAY_LENGTH];
    uint32_t peak[GOLDEN_ARRAY_LENGTH];
} golden_content;

const golden_content *golden(void);

#endif
