/* Portable Roaring, with Debian's libroaring as the oracle for sound 32-bit bitmaps. */
#include "base/bytes.h"
#include "formats/fixture.h"

#include <roaring/roaring.h>

TestSuite(roaring, .init = start_fixture, .timeout = 120);

static buffer serialized(const roaring_bitmap_t *bitmap) {
    const buffer out = make_buffer(NULL, roaring_bitmap_portable_size_in_bytes(bitmap));
    SAME(roaring_bitmap_portable_serialize(bitmap, (char *)out.at), out.count);
    return out;
}

static void expect_members(const roaring_bitmap_t *bitmap) {
    dab_fid_cursor *cursor;
    SAME(imported_ones(), roaring_bitmap_get_cardinality(bitmap));
    OK(dab_fid_cursor_open(imported(), 0, &cursor));
    for (uint64_t begin, end; dab_fid_cursor_next_run(cursor, &begin, &end) == DAB_OK;)
        for (; begin < end; begin++)
            CHECK(roaring_bitmap_contains(bitmap, (uint32_t)begin), "%" PRIu64 " is extra", begin);
    dab_fid_cursor_close(cursor);
}

/* We read its files, with and without runs, and it reads ours. Frees the bitmap. */
static void exchange(roaring_bitmap_t *bitmap) {
    for (int with_runs = 0; with_runs < 2; with_runs++) {
        if (with_runs)
            roaring_bitmap_run_optimize(bitmap);
        else
            roaring_bitmap_remove_run_compression(bitmap);
        OK(import_in_steps(serialized(bitmap), options_for(DAB_FORMAT_AUTO), 5000));
        expect_members(bitmap);
    }
    const buffer ours = exported(DAB_FORMAT_ROARING);
    SAME(roaring_bitmap_portable_deserialize_size((char *)ours.at, ours.count), ours.count);
    roaring_bitmap_t *const read =
        roaring_bitmap_portable_deserialize_safe((char *)ours.at, ours.count);
    CHECK(read && roaring_bitmap_equals(read, bitmap), "libroaring reads other members");
    /* It breaks ties in favour of runs, which can only change the size of the header. */
    CHECK(ours.count <= serialized(bitmap).count + 16, "ours is larger");
    const buffer wide = exported(DAB_FORMAT_ROARING64);
    OK(import(wide, options_for(DAB_FORMAT_AUTO)));
    expect_same_bytes(exported(DAB_FORMAT_ROARING), ours);
    roaring_bitmap_free(read);
    roaring_bitmap_free(bitmap);
    forget_buffers();
}

static void add_spaced(roaring_bitmap_t *bitmap, uint32_t first, uint32_t count, uint32_t step) {
    for (uint32_t i = 0; i < count; i++)
        roaring_bitmap_add(bitmap, first + i * step);
}

Test(roaring, containers_around_4096_members_round_trip) {
    for (uint32_t count = 4095; count <= 4097; count++) {
        for (uint32_t step = 1; step <= 3; step += 2) {
            roaring_bitmap_t *const bitmap = roaring_bitmap_create();
            add_spaced(bitmap, 70000, count, step);
            exchange(bitmap);
        }
    }
    end_fixture();
}

Test(roaring, few_and_many_containers_round_trip_with_and_without_runs) {
    static const uint32_t counts[] = {0, 1, 3, 4, 5, 65536};
    for (size_t i = 0; i < 2 * sizeof counts / sizeof *counts; i++) {
        roaring_bitmap_t *const bitmap = roaring_bitmap_create();
        for (uint32_t key = 0; key < counts[i / 2]; key++)
            add_spaced(bitmap, key << 16 | 65531, 5 - 4 * (i % 2 || key % 3), 1);
        exchange(bitmap);
    }
    end_fixture();
}

Test(roaring, random_mixtures_of_containers_round_trip) {
    rng r = seeded(1);
    for (int round = 0; round < 12; round++) {
        roaring_bitmap_t *const bitmap = roaring_bitmap_create();
        for (uint64_t pieces = rng_below(&r, 12); pieces; pieces--) {
            const uint32_t base = rng_chance(&r, 0.5) ? 0 : UINT32_MAX - (1 << 20);
            add_spaced(bitmap, base + (uint32_t)rng_below(&r, 1 << 19),
                       (uint32_t)rng_below(&r, UINT64_C(2) << rng_below(&r, 17)),
                       1 + (uint32_t)rng_below(&r, 3));
        }
        exchange(bitmap);
    }
    end_fixture();
}

Test(roaring, a_full_range_stays_runs) {
    roaring_bitmap_t *const full = roaring_bitmap_create();
    roaring_bitmap_add_range_closed(full, 0, UINT32_MAX);
    const buffer theirs = serialized(full);
    roaring_bitmap_free(full);
    OK(import(gzipped(theirs), options_for(DAB_FORMAT_ROARING)));
    SAME(imported_ones(), UINT64_C(1) << 32);
    CHECK(object_info(txn, "v").stored_bytes < 200, "the run was expanded");
    expect_same_bytes(exported(DAB_FORMAT_ROARING), theirs);
    end_fixture();
}

Test(roaring, the_whole_64_bit_range_is_reached) {
    static const uint64_t ids[] = {0, UINT32_MAX, UINT64_C(1) << 32, UINT64_C(1) << 63,
                                   UINT64_MAX - 1};
    OK(dab_fid_resize(imported(), 0));
    OK(dab_fid_append_positions(imported(), ids, 5));
    const buffer wide = exported(DAB_FORMAT_ROARING64);
    SAME(dab_load64(wide.at), 4);
    OK(import(wide, options_for(DAB_FORMAT_AUTO)));
    expect_ids(ids, 5);
    expect_refused(wide, options_for(DAB_FORMAT_ROARING), "in the format roaring64, not roaring");
    wide.at[wide.count - 2] = 0xff;
    expect_refused(wide, options_for(DAB_FORMAT_AUTO), "18446744073709551615 is too large");
    end_fixture();
}

/* An array, a bitset, runs, and an array. */
static void import_one_of_each(void) {
    OK(import(TEXT("1 5 9"), options_for(DAB_FORMAT_INTS)));
    OK(dab_fid_resize(imported(), 4 << 16));
    for (uint64_t i = 0; i < 5000; i++)
        OK(dab_fid_set(imported(), (1 << 16) + 2 * i, true));
    OK(dab_fid_set_range(imported(), (2 << 16) + 10, (2 << 16) + 20, true));
    OK(dab_fid_set_range(imported(), (2 << 16) + 30, (2 << 16) + 40, true));
    OK(dab_fid_set(imported(), 3 << 16, true));
}

Test(roaring, a_changed_first_byte_and_every_truncation_are_refused) {
    import_one_of_each();
    for (dab_format format = DAB_FORMAT_ROARING; format <= DAB_FORMAT_ROARING64; format++) {
        const buffer sound = exported(format);
        for (size_t cut = 0; cut < sound.count; cut++) {
            expect_refused((buffer){sound.at, cut}, options_for(format), "");
            if (cut && cut < 100) /* no bytes are an empty list */
                expect_refused((buffer){sound.at, cut}, options_for(DAB_FORMAT_AUTO), "");
        }
        expect_refused(joined(sound, TEXT("\n")), options_for(format), "other data follows");
        const uint8_t first = sound.at[0];
        for (sound.at[0]++; sound.at[0] != first; sound.at[0]++) {
            expect_refused(sound, options_for(format), "");
            expect_refused(sound, options_for(DAB_FORMAT_AUTO), "");
        }
    }
    end_fixture();
}

Test(roaring, each_rule_of_the_format_is_checked) {
    enum { KEYS = 5, OFFSETS = 21, ARRAY = 37, BITSET = 43, RUNS = BITSET + 8192 };
    static const struct {
        size_t at;
        uint16_t value;
        const char *message;
    } faults[] = {
        {KEYS + 4, 0, "byte 9: not a sound Roaring bitmap: container 0 follows container 0"},
        {KEYS + 6, 5000, "has 5000 members, but its header says 5001"},
        {KEYS + 10, 7, "has 20 members, but its header says 8"},
        {OFFSETS + 4, BITSET + 2, "not at its offset"},
        {ARRAY + 2, 1, "do not ascend"},
        {ARRAY + 2, 10, "do not ascend"},
        {BITSET, 0, "has 4992 members"},
        {RUNS, 0, "has 0 members"},
        {RUNS + 6, 19, "overlap"},
        {RUNS + 6, 65530, "passes the end"},
    };
    import_one_of_each();
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        const buffer damaged = exported(DAB_FORMAT_ROARING);
        dab_store16(damaged.at + faults[i].at, faults[i].value);
        expect_refused(damaged, options_for(DAB_FORMAT_AUTO), faults[i].message);
    }
    expect_refused(BYTES("\x3a\x30\0\0\x01\0\x01\0"), options_for(DAB_FORMAT_AUTO),
                   "claims 65537 containers");
    const buffer once = exported(DAB_FORMAT_ROARING64);
    const buffer twice = joined(once, (buffer){once.at + 8, once.count - 8});
    twice.at[0] = 2;
    expect_refused(twice, options_for(DAB_FORMAT_AUTO), "bucket 0 follows bucket 0");
    end_fixture();
}
