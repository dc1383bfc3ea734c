/* The cursor over names, small blobs and dropping by prefix, against a sorted array. */
#include "support/store.h"

#include <dabdb/blob.h>
#include <dabdb/handles.h>
#include <dabdb/sequence.h>
#include <stdio.h>
#include <stdlib.h>

TestSuite(names, .timeout = 300);

enum { NAMES = 1500, MAX_VALUE_BYTES = 900, NOWHERE = -2 };

typedef struct item {
    char name[DAB_MAX_NAME_BYTES + 1];
    dab_kind kind;   /* 0 if it is absent */
    uint32_t offset; /* of a blob's value in `noise` */
    uint32_t size;
} item;

static item items[NAMES];
static uint8_t noise[2 * MAX_VALUE_BYTES];
static dab_store *store;
static dab_txn *txn;

static int by_name(const void *a, const void *b) {
    return strcmp(a, b);
}

/* Names extend each other, and have the lowest and the highest bytes. */
static void start(rng *r, uint32_t longest_stem) {
    for (uint32_t i = 0; i < NAMES; i++) {
        size_t length = i % 5 ? 0 : rng_below(r, longest_stem + 1);
        memset(items[i].name, 'm', length);
        for (uint32_t rest = i + 1; rest; rest = (rest - 1) / 4)
            items[i].name[length++] = "\x01\x61\x62\xff"[(rest - 1) % 4];
    }
    qsort(items, NAMES, sizeof *items, by_name);
    for (size_t i = 0; i < sizeof noise; i++)
        noise[i] = (uint8_t)rng_next(r);
    dab_options options = test_options();
    options.write_budget_mib = 1;
    OK(dab_open(scratch_path("names"), &options, &store));
    txn = begin_write(store);
}

static void finish(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("names"));
}

/* A sequence has several entries, which may span leaves. */
static void make(rng *r, item *it) {
    dab_sequence *sequence;
    if (it->kind == DAB_KIND_SEQUENCE)
        return;
    if (!it->kind && rng_chance(r, 0.05)) {
        it->kind = DAB_KIND_SEQUENCE;
        OK(dab_sequence_create(txn, it->name, &sequence));
        OK(dab_sequence_append(sequence, noise, rng_below(r, 100)));
        OK(dab_sequence_close(sequence));
        return;
    }
    it->kind = DAB_KIND_BLOB;
    it->offset = (uint32_t)rng_below(r, MAX_VALUE_BYTES);
    it->size = (uint32_t)(rng_chance(r, 0.8)   ? rng_below(r, 50)
                          : rng_chance(r, 0.5) ? 380 + rng_below(r, 10)
                                               : rng_below(r, MAX_VALUE_BYTES));
    OK(dab_blob_put(txn, it->name, noise + it->offset, it->size));
}

static void change(rng *r, int index) {
    item *const it = &items[index];
    item *const other = &items[rng_below(r, NAMES)];
    if (!it->kind || rng_chance(r, 0.5)) {
        make(r, it);
        return;
    }
    if (other->kind) {
        OK(dab_drop(txn, it->name));
    } else {
        OK(dab_rename(txn, it->name, other->name));
        other->kind = it->kind, other->offset = it->offset, other->size = it->size;
    }
    it->kind = 0;
}

static bool is_within(int index, const char *prefix) {
    return items[index].kind && strncmp(items[index].name, prefix, strlen(prefix)) == 0;
}

/* The nearest item from `index` on in that direction, or -1 or NAMES. */
static int nearest(int index, int direction, const char *prefix) {
    while (index >= 0 && index < NAMES && !is_within(index, prefix))
        index += direction;
    return index < 0 ? -1 : index < NAMES ? index : NAMES;
}

static void expect_value(dab_name_cursor *cursor, int at) {
    uint8_t value[MAX_VALUE_BYTES];
    uint64_t size;
    const dab_status status = dab_name_cursor_blob(cursor, value, sizeof value, &size);
    if (at < 0 || at == NAMES) {
        SAME(status, DAB_NO_ANSWER);
    } else if (items[at].kind != DAB_KIND_BLOB) {
        SAME(status, items[at].kind ? DAB_WRONG_KIND : DAB_NOT_FOUND);
    } else {
        OK(status);
        SAME(size, items[at].size);
        CHECK(memcmp(value, noise + items[at].offset, size) == 0, "item %d has changed", at);
    }
}

/* Makes one move, and returns where the cursor then is. */
static int move(rng *r, dab_name_cursor *cursor, const char *prefix, int at, int direction) {
    const int end = direction > 0 ? 0 : NAMES - 1;
    const char *name;
    dab_kind kind;
    dab_status status;
    if (rng_chance(r, 0.03)) {
        const bool from_end = rng_chance(r, 0.2);
        at = from_end ? end : (int)rng_below(r, NAMES);
        status = (direction > 0 ? dab_name_cursor_seek : dab_name_cursor_seek_back)(
            cursor, from_end ? NULL : items[at].name, &name, &kind);
    } else {
        at = at == NOWHERE ? end : at + direction;
        status =
            (direction > 0 ? dab_name_cursor_next : dab_name_cursor_prev)(cursor, &name, &kind);
    }
    at = nearest(at, direction, prefix);
    SAME(status, at < 0 || at == NAMES ? DAB_NO_ANSWER : DAB_OK);
    CHECK(status != DAB_OK || (!strcmp(name, items[at].name) && kind == items[at].kind),
          "the cursor is not on item %d", at);
    return at;
}

static void wander(rng *r, double changes) {
    static const char *const prefixes[] = {"", "", "", "a", "\xff", "\xff\xff", "b\x01", "mm", "c"};
    const char *const prefix = prefixes[rng_below(r, sizeof prefixes / sizeof *prefixes)];
    dab_name_cursor *cursor;
    int at = NOWHERE;
    int direction = rng_chance(r, 0.5) ? 1 : -1;
    OK(dab_name_cursor_open(txn, prefix, &cursor));
    for (uint32_t step = 0; step < 500; step++) {
        expect_value(cursor, at);
        direction *= rng_chance(r, 0.04) ? -1 : 1;
        at = move(r, cursor, prefix, at, direction);
        if (rng_chance(r, changes))
            change(r, rng_chance(r, 0.5) ? (int)rng_below(r, NAMES)
                                         : (at + NAMES + (int)rng_below(r, 3) - 1) % NAMES);
    }
    dab_name_cursor_close(cursor);
}

static void wander_in_many_transactions(uint64_t seed, uint32_t longest_stem) {
    rng r = seeded(seed);
    start(&r, longest_stem);
    for (uint32_t round = 0; round < scaled(60); round++) {
        wander(&r, round % 2 ? 0.5 : 0.05);
        for (uint32_t i = 0; i < 100; i++)
            change(&r, (int)rng_below(&r, NAMES));
        OK(dab_commit(txn));
        txn = begin_read(store);
        wander(&r, 0);
        dab_abort(txn);
        txn = begin_write(store);
    }
    finish();
}

Test(names, a_cursor_follows_short_names_while_they_change) {
    wander_in_many_transactions(1, 3);
}

Test(names, a_cursor_follows_long_names_while_they_change) {
    wander_in_many_transactions(2, DAB_MAX_NAME_BYTES - 6);
}

/* Only blocks change meanwhile, so the cursor makes no new search. */
Test(names, a_cursor_outlasts_an_offload_of_its_leaf) {
    static uint64_t words[1 << 17];
    rng r = seeded(3);
    dab_name_cursor *cursor;
    dab_fid *fid;
    start(&r, 0);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        words[i] = rng_next(&r);
    OK(dab_fid_create(txn, "filler", 0, &fid));
    OK(dab_name_cursor_open(txn, "a", &cursor));
    for (int direction = 1; direction >= -1; direction -= 2) {
        for (int i = 0; i < NAMES; i++)
            make(&r, &items[i]);
        OK(dab_name_cursor_seek(cursor, "ab", NULL, NULL));
        int at = nearest(0, 1, "ab");
        for (uint32_t step = 0; step < 6; step++) {
            at = move(&r, cursor, "a", at, direction);
            OK(dab_fid_append_words(fid, words, step == 2 ? 8 * sizeof words : 0));
        }
    }
    dab_name_cursor_close(cursor);
    finish();
}

Test(names, dropping_by_prefix_takes_those_names_and_no_others) {
    static const char *const prefixes[] = {"ab", "ab", "\xff", "b\x01", "nothing", "mm", ""};
    rng r = seeded(4);
    start(&r, 40);
    for (int i = 0; i < NAMES; i++)
        make(&r, &items[i]);
    for (size_t p = 0; p < sizeof prefixes / sizeof *prefixes; p++) {
        uint64_t dropped, expected = 0;
        OK(dab_drop_prefix(txn, prefixes[p], &dropped));
        for (int i = 0; i < NAMES; i++) {
            dab_kind kind;
            if (is_within(i, prefixes[p]))
                items[i].kind = 0, expected++;
            EXPECT_STATUS(dab_kind_of(txn, items[i].name, &kind),
                          items[i].kind ? DAB_OK : DAB_NOT_FOUND);
        }
        SAME(dropped, expected);
        if (p % 2)
            commit_and_begin(store, &txn);
    }
    const dab_store_info info = store_info(txn);
    SAME(info.block_page_bytes + info.index_page_bytes + info.catalog_page_bytes, 0);
    finish();
}

Test(names, wrong_arguments_are_refused_and_leave_the_cursor_where_it_was) {
    char too_long[DAB_MAX_NAME_BYTES + 2] = {0};
    rng r = seeded(5);
    dab_name_cursor *cursor;
    const char *name;
    uint64_t size;
    start(&r, 0);
    memset(too_long, 'k', DAB_MAX_NAME_BYTES + 1);
    OK(dab_blob_put(txn, too_long + 1, "value", 5));
    OK(dab_name_cursor_open(txn, too_long, &cursor));
    EXPECT_STATUS(dab_name_cursor_next(cursor, NULL, NULL), DAB_NO_ANSWER);
    EXPECT_STATUS(dab_name_cursor_prev(cursor, NULL, NULL), DAB_NO_ANSWER);
    dab_name_cursor_close(cursor);
    OK(dab_drop_prefix(txn, too_long, &size));
    SAME(size, 0);

    OK(dab_name_cursor_open(txn, too_long + 1, &cursor));
    EXPECT_STATUS(dab_name_cursor_seek_back(cursor, "", NULL, NULL), DAB_NO_ANSWER);
    OK(dab_name_cursor_seek_back(cursor, NULL, &name, NULL));
    OK(dab_name_cursor_seek(cursor, name, &name, NULL));
    REFUSED(dab_name_cursor_seek(cursor, too_long, NULL, NULL), DAB_LIMIT, "longer than");
    REFUSED(dab_name_cursor_blob(cursor, noise, 4, &size), DAB_LIMIT, "has 5 bytes");
    SAME(size, 5);
    EXPECT_STATUS(dab_name_cursor_next(NULL, NULL, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_drop_prefix(txn, NULL, NULL), DAB_INVALID);
    OK(dab_commit(txn));
    REFUSED(dab_name_cursor_prev(cursor, NULL, NULL), DAB_INVALID, "has ended");
    EXPECT_STATUS(dab_name_cursor_blob(cursor, noise, 5, &size), DAB_INVALID);
    dab_name_cursor_close(cursor);
    txn = begin_read(store);
    EXPECT_STATUS(dab_drop_prefix(txn, "k", NULL), DAB_READ_ONLY);
    finish();
}
