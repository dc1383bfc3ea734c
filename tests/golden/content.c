#include "content.h"

#include <stdio.h>

golden_name golden_file(uint32_t format_version, dab_backend backend) {
    golden_name name;
    snprintf(name.text, sizeof name.text, "v%u-%s.dab", format_version,
             backend == DAB_BACKEND_MMAP ? "mmap" : "lmdb");
    return name;
}

golden_fid golden_fid_at(uint32_t index) {
    static const golden_fid named[] = {
        {{"dense"}, 76000, 3, 3, 5, false, DAB_TUNE_SIZE},
        {{"tenth"}, 10000, 18, 1, 0, false, DAB_TUNE_SIZE},
        {{"sparse"}, 3000, 2000, 1, 777, false, DAB_TUNE_SIZE},
        {{"nearly full"}, 3000, 1, 500, 0, false, DAB_TUNE_SIZE},
        {{"clustered"}, 1000, 3000, 3000, 1, false, DAB_TUNE_SIZE},
        {{"far"}, 1000, UINT64_C(1) << 54, 1, UINT64_C(1) << 58, false, DAB_TUNE_SIZE},
        {{"long runs"}, 100, UINT64_C(1) << 40, UINT64_C(1) << 40, 0, false, DAB_TUNE_SIZE},
        {{"ragged dense"}, 10000, 3, 3, 0, true, DAB_TUNE_SIZE},
        {{"ragged sparse"}, 2000, 1000, 2, 9, true, DAB_TUNE_SIZE},
        {{"empty"}, 0, 0, 0, 0, false, DAB_TUNE_SIZE},
        {{"zeros"}, 0, 0, 0, UINT64_MAX, false, DAB_TUNE_SIZE},
        {{"\x01 \"n\xc3\xa4me\"\xff"}, 1, 1, 1, 0, false, DAB_TUNE_SIZE}};
    if (index < sizeof named / sizeof *named)
        return named[index];
    if (index == GOLDEN_FIDS + GOLDEN_TUNED_FIDS - 1)
        return (golden_fid){{"tuned/quarter"}, 4001, 8, 2, 0, false, DAB_TUNE_SPEED};
    if (index >= GOLDEN_FIDS) {
        golden_fid twin = named[index - GOLDEN_FIDS];
        snprintf(twin.name.text, sizeof twin.name.text, "tuned/%u", index - GOLDEN_FIDS);
        twin.tuning = DAB_TUNE_SPEED;
        return twin;
    }
    /* These lie in their catalog entries, and give the catalog an inner node. */
    golden_fid tiny = {.runs = index % 8, .longest_gap = index, .longest_run = 1 + index % 3};
    snprintf(tiny.name.text, sizeof tiny.name.text, "tiny/%u", index);
    return tiny;
}

bool golden_next_run(const golden_fid *fid, golden_run *run) {
    if (run->count == fid->runs)
        return false;
    run->begin = run->end + 1 + rng_below(&run->r, fid->longest_gap);
    run->end = run->begin + 1 + rng_below(&run->r, fid->longest_run);
    run->count++;
    return true;
}

/* A random walk that stays inside the root, and comes back in time. */
static void walk(rng *r, uint64_t *parentheses) {
    for (uint32_t at = 0, depth = 0; at < GOLDEN_PARENTHESES; at++) {
        const bool may_open = depth < GOLDEN_PARENTHESES - at;
        const bool open = may_open && (depth < 2 || rng_below(r, 2));
        parentheses[at / 64] |= (uint64_t)open << at % 64;
        depth = open ? depth + 1 : depth - 1;
    }
}

const golden_content *golden(void) {
    static golden_content content;
    if (content.peak[GOLDEN_PEAK])
        return &content;
    rng r = {1};
    for (uint32_t i = 0; i < GOLDEN_SYMBOLS; i++) {
        const bool late = i >= GOLDEN_SYMBOLS - 100;
        const uint64_t bound = 1 + rng_below(&r, late ? 3 : 12);
        content.symbols[i] = (uint8_t)((late ? 253 : 'a') + rng_below(&r, bound));
    }
    walk(&r, content.parentheses);
    for (uint32_t i = 0; i < GOLDEN_BLOB_BYTES; i++)
        content.blob[i] = (uint8_t)rng_next(&r);
    for (uint32_t i = 0; i < GOLDEN_ARRAY_LENGTH; i++)
        content.array[i] = (uint32_t)rng_below(&r, GOLDEN_ALPHABET);
    content.peak[GOLDEN_PEAK] = GOLDEN_ALPHABET - 1;
    return &content;
}
