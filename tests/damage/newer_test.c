/* Stores forged to hold what only a later release could write. */
#include "damage/judge.h"
#include "store/txn.h"
#include "support/inputs.h"
#include "support/store.h"

#include <dabdb.h>
#include <unistd.h>

#define PATH scratch_path("newer")

TestSuite(newer, .timeout = 300);

static dab_store *store;
static dab_txn *txn;

typedef struct novelty {
    uint32_t kind;
    uint16_t leaf_kind;
    const char *words;
} novelty;

static const novelty novelties[] = {
    {7, 0, "\"m\" is of kind 7, which needs a newer release"},
    {8, 0, "\"m\" is of kind 8"},
    {UINT16_MAX, 9, "\"m\" is of kind 65535"},
    {DAB_KIND_FID, 2, "\"m\" has leaves of kind 2, which needs a newer release"},
    {DAB_KIND_BLOB, UINT16_MAX, "\"m\" has leaves of kind 65535"},
};

/* No decoder of this release takes these bytes. */
static const uint8_t alien[200] = {0xff, 0xff, 0xff, 0xff, 0xff, 0xff,
                                   0xff, 0xff, 0xff, 0xff, 0xff};

static void start(void) {
    unlink(PATH);
    store = open_store(PATH);
    txn = begin_write(store);
    OK(dab_blob_put(txn, "a", "first", 5));
    OK(dab_blob_put(txn, "z", "last", 4));
}

static dab_owner new_owner(const novelty *what) {
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    const dab_owner owner = {header.next_object++, 0, (dab_kind)what->kind, what->leaf_kind};
    dab_store_header_write(txn->chunks.pages->root, header);
    return owner;
}

static void forge_block(dab_owner owner) {
    uint8_t block[sizeof alien + DAB_MAX_IDENTITY_BYTES];
    dab_vm_ref ref;
    memcpy(block, alien, sizeof alien);
    const dab_identity identity = {owner, .length = 1000, .ones = 10};
    OK(dab_vm_create(&txn->chunks, DAB_ARENA_BLOCKS, block,
                     sizeof alien + dab_identity_write(&identity, block + sizeof alien), &ref));
}

static void forge_vector(const char *name, dab_owner owner) {
    forge_block(owner);
    OK(dab_catalog_put(&txn->catalog, name, owner, alien, sizeof alien));
}

#define NEWER(call, words) REFUSED(call, DAB_NEWER_FORMAT, words)

static void expect_checks_refuse(const char *words) {
    dab_check_summary summary = {sizeof summary};
    NEWER(dab_verify(PATH, NULL, &summary), words);
    SAME(summary.faults, 0);
    NEWER(dab_recover(PATH, scratch_path("other"), NULL, &summary), words);
    SAME(summary.faults, 0);
    CHECK(access(scratch_path("other"), F_OK) != 0, "a store was made");
}

static void expect_upkeep_refuses(const char *words) {
    NEWER(dab_copy(store, scratch_path("other"), NULL, NULL, NULL), words);
    NEWER(dab_compact(store, NULL, NULL), words);
    expect_checks_refuse(words);
}

/* None of these may poison the transaction. */
static void expect_changes_refused(const char *words) {
    dab_object_info info = {sizeof info};
    dab_import_options replacing = DAB_IMPORT_OPTIONS_INIT;
    replacing.replace = true;
    NEWER(dab_object_stat(txn, "m", &info), words);
    NEWER(dab_drop(txn, "m"), words);
    NEWER(dab_drop_prefix(txn, "", NULL), words);
    NEWER(dab_rename(txn, "m", "n"), words);
    NEWER(dab_blob_import(txn, "m", source_of_bytes("x", 1), &replacing), words);
    OK(dab_rename(txn, "a", "b"));
    OK(dab_commit(txn));
}

static bool count_name(void *count, const char *name, dab_kind kind) {
    (void)name;
    CHECK(kind >= DAB_KIND_FID && kind <= DAB_KIND_DABTREE, "the kind is %d", kind);
    return ++*(uint32_t *)count;
}

static void expect_names(const novelty *what) {
    const bool known = what->kind <= DAB_KIND_DABTREE;
    const dab_status status = known ? DAB_OK : DAB_NEWER_FORMAT;
    dab_name_cursor *cursor;
    const char *name;
    dab_kind kind;
    uint64_t size;
    uint32_t count = 0;
    EXPECT_STATUS(dab_kind_of(txn, "m", &kind), status);
    EXPECT_STATUS(dab_list(txn, NULL, count_name, &count), status);
    SAME(count, known ? 3 : 1);
    OK(dab_name_cursor_open(txn, NULL, &cursor));
    EXPECT_STATUS(dab_name_cursor_seek(cursor, "b", &name, &kind), status);
    CHECK(!strcmp(name, "m") && kind == (known ? what->kind : 0), "the cursor is on %s", name);
    NEWER(dab_name_cursor_blob(cursor, NULL, 0, &size), what->words);
    OK(dab_name_cursor_next(cursor, &name, &kind));
    CHECK(!strcmp(name, "z"), "the cursor is on %s", name);
    dab_name_cursor_close(cursor);
}

Test(newer, an_unknown_kind_of_object_or_leaf_is_refused_by_name_and_kept) {
    for (size_t i = 0; i < sizeof novelties / sizeof *novelties; i++) {
        const novelty *const what = &novelties[i];
        dab_fid *fid;
        uint64_t size;
        start();
        forge_vector("m", new_owner(what));
        commit_and_begin(store, &txn);
        expect_names(what);
        if (what->kind != DAB_KIND_BLOB)
            NEWER(dab_fid_open(txn, "m", &fid), what->words);
        NEWER(dab_blob_size(txn, "m", &size), what->words);
        NEWER(dab_blob_put(txn, "m", "x", 1), what->words);
        EXPECT_STATUS(dab_fid_create(txn, "m", 1, &fid), DAB_EXISTS);
        expect_changes_refused(what->words);
        expect_upkeep_refuses(what->words);
        dab_close(store);
    }
}

Test(newer, one_part_with_unknown_leaves_is_enough) {
    static const char words[] = "\"m\" has leaves of kind 2";
    dab_sequence *sequence;
    dab_catalog_entry entry;
    uint8_t symbol;
    bool found;
    start();
    OK(dab_sequence_import(txn, "m", source_of_bytes("abab", 4), NULL, NULL));
    commit_and_begin(store, &txn);
    OK(dab_catalog_seek_part(&txn->chunks, "m", 1, &entry, &found));
    entry.owner.leaf_kind = 2;
    forge_vector("m", entry.owner);
    commit_and_begin(store, &txn);
    OK(dab_sequence_open(txn, "m", &sequence));
    NEWER(dab_sequence_get(sequence, 0, &symbol), words);
    expect_changes_refused(words);
    expect_upkeep_refuses(words);
    dab_close(store);
}

Test(newer, a_newer_block_that_has_lost_its_name_is_not_left_behind) {
    start();
    forge_block(new_owner(&novelties[1]));
    OK(dab_commit(txn));
    dab_close(store);
    NEWER(dab_recover(PATH, scratch_path("other"), NULL, NULL), "object 2 is of kind 8");
}

Test(newer, damage_beside_a_newer_object_is_still_found) {
    start();
    forge_vector("m", new_owner(&novelties[0]));
    OK(dab_catalog_put(&txn->catalog, "x", new_owner(&(novelty){DAB_KIND_FID}), alien, 20));
    OK(dab_commit(txn));
    dab_close(store);
    const findings *const found = run_verify(PATH);
    SAME(found->status, DAB_DAMAGED);
    SAME(found->count, 1);
    CHECK(finding_of(found, DAB_FAULT_CATALOG, "x"), "the fault is elsewhere");
}

Test(newer, an_unknown_feature_refuses_the_whole_store) {
    static const char words[] = "feature 41, which needs a newer release";
    start();
    dab_store_header header = dab_store_header_read(txn->chunks.pages->root);
    header.features = UINT64_C(1) << 41;
    dab_store_header_write(txn->chunks.pages->root, header);
    OK(dab_commit(txn));
    NEWER(dab_begin(store, DAB_READ, &txn), words);
    NEWER(dab_begin(store, DAB_WRITE, &txn), words);
    expect_upkeep_refuses(words);
    dab_close(store);
}

Test(newer, owners_round_trip_and_those_of_format_1_keep_their_bytes) {
    rng r = seeded(1);
    for (uint32_t round = 0; round < 10000; round++) {
        const dab_owner owner = {rng_below(&r, DAB_MAX_OBJECTS >> rng_below(&r, 60)), 0,
                                 (dab_kind)(1 + rng_below(&r, round % 2 ? 8 : UINT16_MAX)),
                                 (uint16_t)(round % 3 ? 0 : rng_next(&r))};
        uint8_t bytes[DAB_MAX_OWNER_BYTES], old[DAB_MAX_VARINT_BYTES];
        const uint8_t *const end = dab_owner_write(bytes, &owner);
        const uint8_t *at = bytes;
        dab_owner read;
        CHECK(dab_owner_read(&at, end, &read) && at == end && read.object == owner.object &&
                  read.kind == owner.kind && read.leaf_kind == owner.leaf_kind,
              "round %u", round);
        at = bytes;
        CHECK(!dab_owner_read(&at, end - 1, &read), "a cut owner was read");
        const size_t count = (size_t)(dab_store_varint(old, 8 * owner.object + owner.kind) - old);
        CHECK(!dab_owner_is_known(&owner) || (end == bytes + count && !memcmp(bytes, old, count)),
              "the bytes have changed");
    }
}
