/* What a store costs with very many objects, or a very large one. */
#include "store/txn.h"
#include "support/store.h"

#include <dabdb/fid.h>
#include <dirent.h>
#include <stdio.h>

TestSuite(scale, .timeout = 300);

static uint32_t open_descriptors(void) {
    DIR *const folder = opendir("/proc/self/fd");
    uint32_t count = 0;
    CHECK(folder, "cannot list descriptors");
    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}

static uint32_t mappings_of_the_store(void) {
    FILE *const maps = fopen("/proc/self/maps", "r");
    char line[1024];
    uint32_t count = 0;
    CHECK(maps, "cannot list mappings");
    while (fgets(line, sizeof line, maps))
        count += strstr(line, "/scale.dab\n") != NULL;
    fclose(maps);
    return count;
}

Test(scale, a_hundred_thousand_tiny_vectors_cost_tens_of_bytes_each) {
    enum { LENGTH = 1000, STRIDE = 7919 };
    const uint32_t count = scaled(100000);
    char name[32];
    dab_fid *fid;
    const char *const path = scratch_path("scale.dab");
    const uint32_t descriptors = open_descriptors();
    dab_store *store = open_store(path);
    dab_txn *txn = begin_write(store);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t id = i * STRIDE % count;
        snprintf(name, sizeof name, "user:%u", id);
        OK(dab_fid_create(txn, name, LENGTH, &fid));
        for (uint32_t k = 0; k < 3; k++)
            OK(dab_fid_set(fid, id % 300 + 300 * k, true));
    }
    OK(dab_commit(txn));
    reopen_store(&store, path);
    CHECK(file_size(path) < 40 * count, "the file has %" PRIu64 " bytes", file_size(path));
    txn = begin_read(store);
    for (uint32_t id = 0; id < count; id++) {
        uint64_t position;
        snprintf(name, sizeof name, "user:%u", id);
        OK(dab_fid_open(txn, name, &fid));
        OK(dab_fid_select(fid, true, 2, &position));
        SAME(position, id % 300 + 600);
    }
    SAME(mappings_of_the_store(), 1);
    CHECK(open_descriptors() <= descriptors + 5, "%u descriptors", open_descriptors());
    dab_close(store);
    expect_verified(path);
}

Test(scale, opening_a_large_store_and_ranking_once_touches_a_handful_of_pages) {
    enum { WORDS = 1 << 17 };
    static uint64_t words[WORDS];
    rng r = seeded(2);
    uint64_t expected = 0;
    uint64_t ones;
    dab_fid *fid;
    dab_pages_usage usage;
    const char *const path = scratch_path("scale.dab");
    dab_store *store = open_store_with_blocks(path, DAB_MIN_BLOCK_BYTES);
    dab_txn *txn = begin_write(store);
    for (uint32_t i = 0; i < WORDS; i++) {
        words[i] = rng_next(&r);
        expected += i < WORDS / 3 ? dab_popcount(words[i]) : 0;
    }
    for (uint32_t i = 0; i < 300; i++) {
        char name[16];
        snprintf(name, sizeof name, "other %u", i);
        OK(dab_fid_create(txn, name, 0, &fid));
        OK(dab_fid_append_words(fid, words + i, 200));
    }
    OK(dab_fid_create(txn, "large", 0, &fid));
    OK(dab_fid_append_words(fid, words, 64 * WORDS));
    OK(dab_commit(txn));
    reopen_store(&store, path);
    txn = begin_read(store);
    OK(dab_fid_open(txn, "large", &fid));
    OK(dab_fid_rank(fid, true, 64 * (WORDS / 3), &ones));
    SAME(ones, expected);
    OK(dab_pages_measure(txn->chunks.pages, &usage));
    CHECK(usage.pages_touched <= 7, "%" PRIu64 " pages were touched", usage.pages_touched);
    dab_close(store);
    expect_verified(path);
}
