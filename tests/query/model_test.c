/* Random expressions over sets of every texture, against one byte for each bit. */
#include "fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(model, .timeout = 300);

enum { SETS = 24, LENGTH = 150000, TEXT_BYTES = 1 << 16 };

/* All sets have `offset` zeros before the model's bits. */
typedef struct world {
    rng r;
    uint64_t offset;
    bit_model sets[SETS];
    char text[TEXT_BYTES];
    uint64_t length; /* of the longest operand so far, less the offset */
} world;

static world w;

/* The result in the model's range, and before it. */
typedef struct answer {
    uint8_t *bits;
    bool before;
} answer;

#define SAY(...) snprintf(w.text + strlen(w.text), 64, __VA_ARGS__)

static bit_model make_set(size_t index) {
    const uint64_t length = index % 3 ? LENGTH : rng_below(&w.r, LENGTH);
    if (index < TEXTURE_COUNT)
        return bit_model_make(&w.r, (bit_texture)index, length);
    bit_model model = bit_model_make(&w.r, index % 7 ? TEXTURE_ZEROS : TEXTURE_ONES, length);
    const uint64_t gap = UINT64_C(16) << rng_below(&w.r, 12);
    const uint64_t run = index % 2 ? 1 : UINT64_C(2) << rng_below(&w.r, 13);
    for (uint64_t at = rng_below(&w.r, gap); at < length; at += rng_below(&w.r, gap))
        for (uint64_t end = dab_min(at + 1 + rng_below(&w.r, run), length); at < end; at++)
            model.bits[at] ^= 1;
    return model;
}

static answer say_operand(void) {
    const answer a = {calloc(LENGTH, 1), false};
    const size_t index = rng_below(&w.r, SETS + 3);
    if (index < SETS) {
        SAY("s%zu", index);
        memcpy(a.bits, w.sets[index].bits, w.sets[index].length);
        w.length = dab_max(w.length, w.sets[index].length);
        return a;
    }
    const uint64_t begin = rng_below(&w.r, LENGTH);
    const uint64_t end = begin + (rng_below(&w.r, LENGTH - begin) >> rng_below(&w.r, 12));
    SAY("%" PRIu64 "..%" PRIu64, w.offset + begin, w.offset + end);
    memset(a.bits + begin, 1, end - begin);
    w.length = dab_max(w.length, end);
    return a;
}

static answer say_expression(uint32_t depth);

/* NOLINTNEXTLINE(misc-no-recursion) */
static answer say_operator(uint32_t depth) {
    enum { AND, ALL, OR, ANY, XOR, ATLEAST };
    static const char *const starts[] = {"(", "all(", "(", "ANY(", "(", "atleast("};
    static const char *const signs[] = {" and ", ", ", " or ", ",", " Xor ", ", "};
    const uint64_t kind = rng_chance(&w.r, 0.3) ? AND : rng_below(&w.r, 6);
    const bool wide = rng_chance(&w.r, 0.04);
    const uint64_t count = wide ? 17 + rng_below(&w.r, 20) : 1 + rng_below(&w.r, 4);
    const uint64_t needed = kind <= ALL ? count : kind <= XOR ? 1 : rng_below(&w.r, count + 2);
    const uint8_t counted = kind == XOR ? 1 : UINT8_MAX;
    answer sums = {calloc(LENGTH, 1), false};
    uint64_t before = 0;
    SAY("%s", starts[kind]);
    if (kind == ATLEAST)
        SAY("%" PRIu64 ", ", needed);
    for (uint64_t i = 0; i < count; i++) {
        const answer child = say_expression(wide ? 0 : depth - 1);
        SAY("%s", i + 1 < count ? signs[kind] : ")");
        for (size_t at = 0; at < LENGTH; at++)
            sums.bits[at] += child.bits[at];
        before += child.before;
        free(child.bits);
    }
    for (size_t at = 0; at < LENGTH; at++)
        sums.bits[at] = (sums.bits[at] & counted) >= needed;
    sums.before = (before & counted) >= needed;
    return sums;
}

static answer say_expression(uint32_t depth) {
    const bool negated = rng_chance(&w.r, 0.25);
    if (negated)
        SAY("not ");
    answer a = depth && rng_chance(&w.r, 0.75) ? say_operator(depth) : say_operand();
    for (size_t at = 0; negated && at < LENGTH; at++)
        a.bits[at] ^= 1;
    a.before ^= negated;
    return a;
}

/* From the present place of reading, which is before ids[at]. */
static void check_reading(dab_query *query, const uint64_t *ids, size_t count, size_t at) {
    static uint64_t got[5000];
    for (size_t capacity = 0, taken = 0; taken == capacity; at += taken) {
        if (rng_chance(&w.r, 0.2)) {
            uint64_t wanted = rng_below(&w.r, 1 + count / 8), skipped;
            OK(dab_query_skip(query, wanted, &skipped));
            SAME(skipped, dab_min(wanted, count - at));
            at += skipped;
        }
        capacity = rng_below(&w.r, 5000) >> rng_below(&w.r, 3) * 4;
        OK(dab_query_read(query, got, capacity, &taken));
        CHECK(taken == dab_min(capacity, count - at) &&
                  memcmp(got, ids + at, taken * sizeof *got) == 0,
              "the ids from number %zu on are wrong for %s", at, w.text);
    }
}

static void check_stored(dab_query *query, const answer *a, uint64_t ones) {
    static uint64_t words[LENGTH / 64 + 1];
    dab_fid *fid;
    uint64_t value;
    OK(dab_query_store(query, txn, "result", true, &fid));
    OK(dab_fid_length(fid, &value));
    SAME(value, w.offset + w.length);
    OK(dab_fid_ones(fid, &value));
    SAME(value, ones);
    OK(dab_fid_read_words(fid, w.offset, w.length, words));
    for (size_t at = 0; at < w.length; at++)
        CHECK((words[at / 64] >> at % 64 & 1) == a->bits[at], "bit %zu of %s", at, w.text);
}

static void check_export(dab_query *query, const uint64_t *ids, size_t count) {
    const dab_format format = w.offset
                                  ? rng_chance(&w.r, 0.5) ? DAB_FORMAT_INTS : DAB_FORMAT_ROARING64
                                  : (dab_format)(1 + rng_below(&w.r, 6));
    dab_import_options options = {sizeof options, format, .replace = true};
    dab_sink *sink;
    dab_source *source;
    const void *bytes;
    size_t size;
    OK(dab_sink_to_memory(&sink));
    OK(dab_query_export(query, format, sink));
    OK(dab_sink_contents(sink, &bytes, &size));
    OK(dab_source_from_memory(bytes, size, NULL, &source));
    OK(dab_fid_import(txn, "again", source, &options, NULL));
    dab_source_close(source);
    dab_sink_close(sink);
    dab_query *const again = open_query("again");
    check_reading(again, ids, count, 0);
    dab_query_close(again);
}

static void check_page(const uint64_t *ids, size_t count, uint64_t ones_before) {
    const size_t skipped = rng_below(&w.r, count + 2), first = dab_min(skipped, count);
    const dab_query_options options = {sizeof options, rng_chance(&w.r, 0.7), ones_before + skipped,
                                       rng_below(&w.r, count + 2) >> rng_below(&w.r, 8)};
    const size_t left = dab_min(count - first, options.has_limit ? options.limit : count);
    dab_query *query;
    uint64_t ones;
    OK(dab_query_open(txn, w.text, &options, &query));
    check_reading(query, ids + first, left, 0);
    OK(dab_query_count(query, &ones));
    SAME(ones, left);
    if (rng_chance(&w.r, 0.3))
        check_export(query, ids + first, left);
    dab_query_close(query);
}

static void check_one_expression(void) {
    static uint64_t ids[LENGTH];
    w.text[0] = '\0';
    w.length = 0;
    const answer a = say_expression(1 + (uint32_t)rng_below(&w.r, 3));
    const uint64_t ones_before = a.before ? w.offset : 0;
    size_t count = 0;
    for (size_t at = 0; at < w.length; at++)
        if (a.bits[at])
            ids[count++] = w.offset + at;

    dab_query *const query = open_query(w.text);
    uint64_t ones;
    bool empty;
    OK(dab_query_count(query, &ones));
    CHECK(ones == ones_before + count, "%" PRIu64 " is the wrong count of %s", ones, w.text);
    OK(dab_query_is_empty(query, &empty));
    SAME(empty, !ones);
    OK(dab_query_skip(query, ones_before, NULL));
    check_reading(query, ids, count, 0);
    const size_t back = rng_below(&w.r, count + 1);
    OK(dab_query_seek(query, back ? ids[back - 1] + 1 : w.offset));
    check_reading(query, ids, count, back);
    if (rng_chance(&w.r, 0.4))
        check_stored(query, &a, ones);
    dab_query_close(query);
    check_page(ids, count, ones_before);
    free(a.bits);
}

/* Leaves blocks patched or held, and off the edges of words. */
static void change_a_set(void) {
    const size_t index = rng_below(&w.r, SETS);
    bit_model *const model = &w.sets[index];
    char name[8];
    dab_fid *fid;
    snprintf(name, sizeof name, "s%zu", index);
    OK(dab_fid_open(txn, name, &fid));
    if (model->length < 100)
        return;
    const uint64_t at = rng_below(&w.r, model->length - 50), cut = rng_below(&w.r, 20);
    OK(dab_fid_delete_range(fid, w.offset + at, w.offset + at + cut));
    bit_model_splice(model, at, at + cut, &(bit_model){model->bits, 0});
    for (uint64_t flips = rng_below(&w.r, 8); flips; flips--)
        OK(dab_fid_set(fid, w.offset + at + flips, model->bits[at + flips] ^= 1));
}

static void run_world(uint64_t seed, uint64_t offset, uint32_t block_bytes, uint32_t cache_mib) {
    start_with(block_bytes, cache_mib);
    w = (world){seeded(seed), offset};
    for (size_t i = 0; i < SETS; i++) {
        char name[8];
        snprintf(name, sizeof name, "s%zu", i);
        w.sets[i] = make_set(i);
        store_model(name, offset, &w.sets[i]);
    }
    for (uint32_t round = 0; round < scaled(150); round++) {
        check_one_expression();
        if (round % 3 == 0)
            change_a_set();
        if (round % 10 == 2)
            commit_and_begin(store, &txn);
    }
    for (size_t i = 0; i < SETS; i++)
        bit_model_free(&w.sets[i]);
    finish();
}

Test(model, with_the_cache) {
    run_world(1, 0, DAB_DEFAULT_BLOCK_BYTES, 0);
}

Test(model, without_the_cache) {
    run_world(2, 0, DAB_MIN_BLOCK_BYTES, DAB_NO_CACHE);
}

Test(model, across_a_multiple_of_two_to_the_32) {
    run_world(3, (UINT64_C(7) << 32) - LENGTH / 2 - 3, 1000, 1);
}

Test(model, at_the_greatest_length) {
    run_world(4, UINT64_MAX - LENGTH, DAB_DEFAULT_BLOCK_BYTES, DAB_NO_CACHE);
}
