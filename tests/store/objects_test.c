/* Names, parts and drafts inside transactions. */
#include "base/error.h"
#include "store/object.h"
#include "support/store.h"

#include <dabdb/fid.h>
#include <stdio.h>

static const char *path;
static dab_store *store;
static dab_txn *txn;

static void start(void) {
    path = scratch_path("objects");
    store = open_store_with_blocks(path, DAB_MIN_BLOCK_BYTES);
    txn = begin_write(store);
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(path);
}

TestSuite(objects, .timeout = 300);

/* Content follows from a stamp: none for 0, else from one word to several blocks. */
static uint32_t words_of(uint64_t stamp, uint64_t words[256]) {
    const uint32_t count = !stamp ? 0 : stamp % 8 ? 1 + stamp % 5 : 100 + stamp % 150;
    rng r = {stamp};
    for (uint32_t i = 0; i < count; i++)
        words[i] = rng_next(&r);
    return count;
}

static void paint(dab_vector *vector, uint64_t stamp) {
    uint64_t words[256];
    OK(dab_fid_resize((dab_fid *)vector, 0));
    OK(dab_fid_append_words((dab_fid *)vector, words, 64 * words_of(stamp, words)));
}

static void expect_painted(dab_vector *vector, uint64_t stamp) {
    uint64_t expected[256], words[256];
    const uint32_t count = words_of(stamp, expected);
    SAME(dab_vector_length(vector), 64 * count);
    OK(dab_fid_read_words((dab_fid *)vector, 0, 64 * count, words));
    CHECK(!memcmp(words, expected, count * sizeof *words), "%s changed", dab_vector_name(vector));
}

static dab_vector *open_fid(dab_txn *in, const char *name) {
    dab_vector *vector;
    OK(dab_object_open(in, name, DAB_KIND_FID, &vector));
    return vector;
}

static dab_vector *make(const char *name, uint64_t stamp) {
    dab_vector *vector;
    OK(dab_object_create(txn, name, DAB_KIND_FID, &vector));
    paint(vector, stamp);
    return vector;
}

/* ---- Against a model ---- */

enum { NAMES = 300 };

typedef struct names_model {
    bool present[NAMES];
    uint64_t stamps[NAMES];
} names_model;

typedef struct name_text {
    char text[8];
} name_text;

static name_text name_of(uint32_t index) {
    name_text name;
    snprintf(name.text, sizeof name.text, "n%03u", index % 1000);
    return name;
}

typedef struct listing {
    const names_model *model;
    uint32_t next;
} listing;

static bool expect_next_name(void *context, const char *name, dab_kind kind) {
    listing *const list = context;
    while (list->next < NAMES && !list->model->present[list->next])
        list->next++;
    CHECK(strcmp(name, name_of(list->next++).text) == 0 && kind == DAB_KIND_FID, "listed %s", name);
    return true;
}

static void expect_model(dab_txn *in, const names_model *model, uint32_t tens) {
    listing all = {model, 0};
    listing some = {model, 10 * tens};
    name_text prefix = name_of(10 * tens);
    prefix.text[3] = '\0';
    OK(dab_list(in, NULL, expect_next_name, &all));
    OK(dab_list(in, prefix.text, expect_next_name, &some));
    CHECK(some.next <= 10 * tens + 10, "the listing ran past its prefix");
    for (uint32_t i = 0; i < NAMES; i++) {
        if (!model->present[i])
            continue;
        CHECK(i < all.next && (i / 10 != tens || i < some.next), "%u was not listed", i);
        expect_painted(open_fid(in, name_of(i).text), model->stamps[i]);
    }
}

static void rename_at_random(names_model *model, rng *r, uint32_t from) {
    const uint32_t to = (uint32_t)rng_below(r, NAMES);
    const dab_status refusal = model->present[from] ? DAB_EXISTS : DAB_NOT_FOUND;
    const bool moves = model->present[from] && !model->present[to];
    EXPECT_STATUS(dab_rename(txn, name_of(from).text, name_of(to).text), moves ? DAB_OK : refusal);
    if (moves) {
        model->present[to] = true;
        model->stamps[to] = model->stamps[from];
        model->present[from] = false;
    }
}

static void change_at_random(names_model *model, rng *r) {
    const uint32_t i = (uint32_t)rng_below(r, NAMES);
    const name_text name = name_of(i);
    const uint64_t stamp = rng_below(r, 1000);
    const uint64_t action = rng_below(r, 5);
    dab_vector *draft;
    if (action == 0) {
        EXPECT_STATUS(dab_drop(txn, name.text), model->present[i] ? DAB_OK : DAB_NOT_FOUND);
        model->present[i] = false;
    } else if (action == 1) {
        rename_at_random(model, r, i);
    } else if (action == 2) {
        const dab_status outcome = rng_chance(r, 0.5) ? DAB_OK : DAB_BAD_INPUT;
        OK(dab_object_draft(txn, name.text, DAB_KIND_FID, true, &draft));
        paint(draft, stamp);
        EXPECT_STATUS(dab_object_finish(draft, outcome), outcome);
        model->present[i] |= outcome == DAB_OK;
        model->stamps[i] = outcome == DAB_OK ? stamp : model->stamps[i];
    } else {
        paint(model->present[i] ? open_fid(txn, name.text) : make(name.text, 0), stamp);
        model->present[i] = true;
        model->stamps[i] = stamp;
    }
}

Test(objects, match_the_model_through_commits_aborts_reopens_and_snapshots) {
    rng r = seeded(1);
    names_model model = {0};
    start();
    for (uint32_t round = 0; round < scaled(80); round++) {
        const names_model committed = model;
        const uint32_t tens = (uint32_t)rng_below(&r, NAMES / 10);
        dab_txn *const snapshot = begin_read(store);
        for (uint32_t step = 0; step < 200; step++)
            change_at_random(&model, &r);
        if (rng_chance(&r, 0.5))
            expect_model(txn, &model, tens);
        if (rng_chance(&r, 0.2)) {
            dab_abort(txn);
            model = committed;
        } else {
            OK(dab_commit(txn));
        }
        expect_model(snapshot, &committed, tens);
        OK(dab_commit(snapshot));
        if (rng_chance(&r, 0.2))
            reopen_store(&store, path);
        txn = begin_write(store);
    }
    expect_model(txn, &model, 0);
    finish();
}

/* ---- Handles, parts and drafts ---- */

Test(objects, a_handle_follows_a_rename_and_ends_with_a_drop) {
    start();
    dab_vector *const vector = make("old", 8);
    OK(dab_rename(txn, dab_vector_name(vector), "new"));
    CHECK(open_fid(txn, "new") == vector && !strcmp(dab_vector_name(vector), "new"), "it stayed");
    OK(dab_drop(txn, "new"));
    CHECK(make("new", 3) != vector, "the handle came back to life");
    EXPECT_STATUS(dab_fid_set((dab_fid *)vector, 0, true), DAB_NOT_FOUND);
    finish();
}

static void expect_parts(const char *name, const uint16_t *numbers, size_t count) {
    dab_vector *const first = open_fid(txn, name);
    uint32_t from = 1;
    uint16_t number;
    for (size_t i = 0; i < count; i++, from = number + 1U) {
        dab_vector *part;
        OK(dab_part_next(first, from, &number));
        SAME(number, numbers[i]);
        OK(dab_part_open(first, number, &part));
        expect_painted(part, number);
    }
    EXPECT_STATUS(dab_part_next(first, from, &number), DAB_NO_ANSWER);
}

Test(objects, parts_are_kept_renamed_and_dropped_with_their_object) {
    static const uint16_t numbers[] = {1, 8, 256, UINT16_MAX};
    dab_vector *part, *dropped;
    start();
    dab_vector *const first = make("a", 0);
    make("a\x01", 1);
    for (size_t i = 4; i--;) {
        OK(dab_part_create(first, numbers[i], &part));
        paint(part, numbers[i]);
    }
    expect_parts("a", numbers, 4);
    commit_and_begin(store, &txn);
    EXPECT_STATUS(dab_part_create(open_fid(txn, "a"), 8, &part), DAB_EXISTS);
    EXPECT_STATUS(dab_part_open(open_fid(txn, "a"), 7, &part), DAB_NOT_FOUND);
    EXPECT_STATUS(dab_part_drop(open_fid(txn, "a")), DAB_INVALID);
    OK(dab_part_open(open_fid(txn, "a"), 1, &dropped));
    OK(dab_part_drop(dropped));
    expect_parts("a", numbers + 1, 3);
    OK(dab_part_create(open_fid(txn, "a"), 1, &part));
    paint(part, 1);
    commit_and_begin(store, &txn);
    OK(dab_rename(txn, "a", "b"));
    commit_and_begin(store, &txn);
    expect_parts("b", numbers, 4);
    commit_and_begin(store, &txn);
    OK(dab_drop(txn, "b"));
    make("b", 0);
    expect_parts("b", numbers, 0);
    SAME(store_info(txn).block_page_bytes, 0);
    finish();
}

Test(objects, a_failed_or_forgotten_draft_leaves_no_trace) {
    dab_vector *draft, *part;
    dab_kind kind;
    start();
    dab_vector *const old = make("kept", 3);
    EXPECT_STATUS(dab_object_draft(txn, "kept", DAB_KIND_FID, false, &draft), DAB_EXISTS);
    OK(dab_object_draft(txn, "kept", DAB_KIND_FID, true, &draft));
    OK(dab_part_create(draft, 5, &part));
    paint(part, 16);
    EXPECT_STATUS(dab_object_finish(draft, DAB_FAIL(DAB_BAD_INPUT, "line 7")), DAB_BAD_INPUT);
    expect_message("line 7");
    expect_painted(old, 3);

    OK(dab_object_draft(txn, "raced", DAB_KIND_FID, false, &draft));
    make("raced", 2);
    EXPECT_STATUS(dab_object_finish(draft, DAB_OK), DAB_EXISTS);

    OK(dab_object_draft(txn, "forgotten", DAB_KIND_FID, false, &draft));
    paint(draft, 24);
    commit_and_begin(store, &txn);
    REFUSED(dab_object_finish(draft, DAB_OK), DAB_INVALID, "ended");
    EXPECT_STATUS(dab_kind_of(txn, "forgotten", &kind), DAB_NOT_FOUND);
    SAME(store_info(txn).block_page_bytes, 0);
    finish();
}

static bool drop_and_count(void *context, const char *name, dab_kind kind) {
    (void)kind;
    OK(dab_drop(txn, name));
    return ++*(uint32_t *)context != NAMES - 1;
}

Test(objects, a_listing_may_drop_what_it_visits_and_stop_early) {
    uint32_t visited = 0;
    start();
    for (uint32_t i = 0; i < NAMES; i++)
        make(name_of(i).text, i);
    commit_and_begin(store, &txn);
    OK(dab_list(txn, "", drop_and_count, &visited));
    SAME(visited, NAMES - 1);
    expect_painted(open_fid(txn, name_of(NAMES - 1).text), NAMES - 1);
    finish();
}

static void count_release(void *handle) {
    ++*(uint32_t *)handle;
}

Test(objects, closing_the_store_aborts_its_transactions_and_releases_their_handles) {
    uint32_t released = 0;
    dab_kind kind;
    start();
    begin_read(store);
    dab_object_attach(make("a", 8), &released, count_release);
    CHECK(dab_object_attached(open_fid(txn, "a")) == &released, "the handle is gone");
    begin_read(store);
    reopen_store(&store, path);
    SAME(released, 1);
    txn = begin_write(store);
    EXPECT_STATUS(dab_kind_of(txn, "a", &kind), DAB_NOT_FOUND);
    finish();
}

Test(objects, an_object_has_the_same_size_before_and_after_its_commit) {
    start();
    make("large", 8);
    make("small", 1);
    const dab_object_info large = object_info(txn, "large");
    const dab_object_info small = object_info(txn, "small");
    commit_and_begin(store, &txn);
    SAME(object_info(txn, "large").stored_bytes, large.stored_bytes);
    SAME(object_info(txn, "small").stored_bytes, small.stored_bytes);
    CHECK(large.blocks > 1 && large.index_bytes && large.tree_bytes >= 8 * 100, "large is small");
    CHECK(small.blocks == 1 && !small.index_bytes && small.stored_bytes < 50, "small is large");
    finish();
}
