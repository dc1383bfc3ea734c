/* Writes small stores of both backends and of every kind of object into a folder. */
#include "fuzz/store_input.h"
#include "support/random.h"

#include <unistd.h>

#define MUST(call) STORE_FUZZ_REQUIRE((call) == DAB_OK)

static dab_fid *add_fid(dab_txn *txn, rng *r, const char *name, uint32_t runs, uint64_t longest_gap,
                        uint64_t longest_run) {
    dab_fid *fid;
    MUST(dab_fid_create(txn, name, 0, &fid));
    for (uint32_t i = 0; i < runs; i++) {
        MUST(dab_fid_append_run(fid, false, rng_below(r, longest_gap)));
        MUST(dab_fid_append_run(fid, true, 1 + rng_below(r, longest_run)));
    }
    return fid;
}

static void add_fids(dab_txn *txn, rng *r) {
    add_fid(txn, r, "dense", 2500, 4, 2);
    add_fid(txn, r, "tiny", 5, 100, 3);
}

static void add_runs(dab_txn *txn, rng *r) {
    add_fid(txn, r, "runs", 150, 100000, 5000);
    add_fid(txn, r, "wide", 100, UINT64_C(1) << 56, 1);
}

static void add_long_blocks(dab_txn *txn, rng *r) {
    add_fid(txn, r, "dense", 3000, 4, 2);
    add_fid(txn, r, "sparse", 600, 1000, 1);
}

static void add_tuned(dab_txn *txn, rng *r) {
    MUST(dab_fid_tune(add_fid(txn, r, "dense", 3000, 4, 2), DAB_TUNE_SPEED));
    MUST(dab_fid_tune(add_fid(txn, r, "quarter", 1500, 5, 1), DAB_TUNE_SPEED));
    MUST(dab_fid_tune(add_fid(txn, r, "tenth", 1500, 18, 1), DAB_TUNE_SPEED));
    MUST(dab_fid_tune(add_fid(txn, r, "sparse", 700, 1000, 1), DAB_TUNE_SPEED));
}

static void add_sequence(dab_txn *txn, rng *r) {
    uint8_t symbols[600];
    for (size_t i = 0; i < sizeof symbols; i++)
        symbols[i] = (uint8_t)('a' + rng_below(r, 1 + rng_below(r, 6)));
    dab_sequence *sequence;
    MUST(dab_sequence_create(txn, "sequence", &sequence));
    MUST(dab_sequence_append(sequence, symbols, sizeof symbols));
    MUST(dab_blob_put(txn, "blob", symbols, 100));
    static const char csv[] = "n,word\n10,alpha\n-20,alpine\n,\n700,beta\n";
    dab_source *source;
    MUST(dab_source_from_memory(csv, sizeof csv - 1, NULL, &source));
    MUST(dab_table_import(txn, "table", source, NULL, NULL));
    dab_source_close(source);
}

static void add_tree(dab_txn *txn, rng *r) {
    dab_tree *tree;
    MUST(dab_tree_create(txn, "tree", &tree));
    for (uint64_t nodes = 0; nodes < 2500; nodes++) {
        const uint64_t at = nodes ? 1 + rng_below(r, 2 * nodes - 1) : 0;
        MUST(dab_tree_insert(tree, at, at));
    }
}

static uint32_t leaf_label(void *context, uint32_t symbol) {
    (void)context;
    return symbol / 2;
}

static uint32_t node_label(void *context, uint32_t left, uint32_t right, uint32_t length) {
    (void)context, (void)length;
    return left > right ? left : right;
}

/* Random symbols take the succinct scheme, and a lone large one the relaxed. */
static void add_dabtrees(dab_txn *txn, rng *r) {
    enum { LENGTH = 128, LABELS = 4 };
    const dab_label_family family = {sizeof family, 2 * LABELS, LABELS,
                                     leaf_label,    node_label, NULL};
    uint32_t symbols[LENGTH];
    dab_dabtree *tree;
    for (size_t i = 0; i < LENGTH; i++)
        symbols[i] = (uint32_t)rng_below(r, family.alphabet);
    MUST(dab_dabtree_create(txn, "random", &family, symbols, LENGTH, &tree));
    MUST(dab_dabtree_create(txn, "flat", &family, NULL, LENGTH, &tree));
    MUST(dab_dabtree_set(tree, 100, family.alphabet - 1));
}

static void add_names(dab_txn *txn, rng *r) {
    for (int i = 0; i < 40; i++) {
        char name[64];
        (void)snprintf(name, sizeof name, "%016llx%016llx", (unsigned long long)rng_next(r),
                       (unsigned long long)rng_next(r));
        add_fid(txn, r, name, 3, 1000, 10);
    }
}

static void write_store(const char *path, dab_backend backend, uint32_t block_bytes,
                        void (*fill)(dab_txn *txn, rng *r)) {
    unlink(path);
    dab_options options = DAB_OPTIONS_INIT;
    options.backend = backend;
    options.block_bytes = block_bytes;
    options.durability = DAB_NO_SYNC;
    rng r = {1};
    dab_store *store;
    dab_txn *txn;
    MUST(dab_open(path, &options, &store));
    MUST(dab_begin(store, DAB_WRITE, &txn));
    fill(txn, &r);
    MUST(dab_commit(txn));
    /* A second commit leaves ragged nodes, free slots and free pages. */
    MUST(dab_begin(store, DAB_WRITE, &txn));
    STORE_FUZZ_REQUIRE(!store_exercise(txn, 1, true));
    MUST(dab_commit(txn));
    dab_close(store);
    MUST(dab_verify(path, NULL, NULL));
}

int main(int argc, char **argv) {
    if (argc != 2 || chdir(argv[1]) != 0) {
        (void)fprintf(stderr, "usage: %s FOLDER\n", argv[0]);
        return 2;
    }
    write_store("fids", DAB_BACKEND_MMAP, 256, add_fids);
    write_store("blocks", DAB_BACKEND_MMAP, 0, add_long_blocks);
    write_store("tuned", DAB_BACKEND_MMAP, 0, add_tuned);
    write_store("runs", DAB_BACKEND_MMAP, 256, add_runs);
    write_store("sequence", DAB_BACKEND_MMAP, 256, add_sequence);
    write_store("tree", DAB_BACKEND_MMAP, 256, add_tree);
    write_store("dabtrees", DAB_BACKEND_MMAP, 256, add_dabtrees);
    write_store("names", DAB_BACKEND_MMAP, 256, add_names);
    write_store("lmdb", DAB_BACKEND_LMDB, 256, add_fids);
    unlink("lmdb-lock");
    return 0;
}
