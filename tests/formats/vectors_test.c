/* Deletion vectors: alone, in Delta Lake's files and in Puffin files. */
#include "formats/fixture.h"

#include <roaring/roaring.h>
#include <stdio.h>
#include <zlib.h>

TestSuite(vectors, .init = start_fixture, .timeout = 120);

static buffer word(uint32_t value) {
    return make_buffer((uint8_t[]){(uint8_t)value, (uint8_t)(value >> 8), (uint8_t)(value >> 16),
                                   (uint8_t)(value >> 24)},
                       4);
}

/* The frame of the multiples of `step` below `end`, under one high word, as the specifications say.
 */
static buffer frame_of(uint32_t high, uint32_t end, uint32_t step) {
    roaring_bitmap_t *const set = roaring_bitmap_create();
    for (uint32_t id = 0; id < end; id += step)
        roaring_bitmap_add(set, id);
    const buffer bitmap = make_buffer(NULL, roaring_bitmap_portable_size_in_bytes(set));
    roaring_bitmap_portable_serialize(set, (char *)bitmap.at);
    roaring_bitmap_free(set);
    const buffer data =
        joined(joined(word(1681511377), joined(word(1), word(0))), joined(word(high), bitmap));
    const uint32_t checksum = (uint32_t)crc32(0, data.at, (uInt)data.count);
    return joined(word(__builtin_bswap32((uint32_t)data.count)),
                  joined(data, word(__builtin_bswap32(checksum))));
}

static dab_import_options choosing(const char *vector) {
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.vector = vector;
    return options;
}

static buffer puffin_of(buffer blobs, buffer payload, uint32_t flags) {
    const buffer tail = joined(joined(word((uint32_t)payload.count), word(flags)), TEXT("PFA1"));
    return joined(joined(TEXT("PFA1"), blobs), joined(joined(TEXT("PFA1"), payload), tail));
}

static buffer entry_of(size_t offset, size_t bytes, const char *file, int ones) {
    char text[400];
    snprintf(
        text, sizeof text,
        ", {\"properties\":{\"referenced-data-file\":\"s3:\\/\\/t/%s\",\"cardinality\":\"%d\"},"
        "\"fields\":[2147483645],\"offset\":%zu,\"length\":%zu,\"type\":\"deletion-vector-v1\"}",
        file, ones, offset, bytes);
    return TEXT(text);
}

/* The first blob is a sketch of 6 bytes. */
static buffer footer_of(buffer entries) {
    return joined(TEXT("{\"blobs\":[{\"type\":\"apache-datasketches-theta-v1\",\"offset\":4,"
                       "\"length\":6,\"compression-codec\":\"zstd\"}"),
                  joined(entries, TEXT("],\"properties\":{\"created-by\":\"a test\"}}")));
}

static bool note_vector(void *context, const dab_deletion_vector *vector) {
    char *const text = context;
    sprintf(text + strlen(text), "%d@%d:%d:%s ", (int)vector->number, (int)vector->offset,
            (int)vector->ones, vector->data_file ? vector->data_file : "");
    return true;
}

static void expect_listed(buffer file, const char *expected) {
    char text[400] = "";
    dab_source *const source = trickle(file, 1000);
    OK(dab_list_deletion_vectors(source, NULL, note_vector, text));
    dab_source_close(source);
    CHECK(strcmp(text, expected) == 0, "the list is %s", text);
}

Test(vectors, a_frame_round_trips_byte_for_byte) {
    const buffer frames[] = {frame_of(0, 10, 3), frame_of(INT32_MAX, 1000000, 3)};
    for (size_t i = 0; i < 2; i++) {
        OK(import_in_steps(frames[i], options_for(DAB_FORMAT_AUTO), 5));
        expect_same_bytes(exported(DAB_FORMAT_DELETION_VECTOR), frames[i]);
        OK(import(gzipped(joined(BYTES("\1"), frames[i])),
                  options_for(DAB_FORMAT_DELETION_VECTOR)));
        expect_same_bytes(exported(DAB_FORMAT_DELETION_VECTOR), frames[i]);
    }
    dab_import_options ranges = options_for(DAB_FORMAT_AUTO);
    ranges.ranges = true;
    static const char *const sets[] = {"", "0..10 8589934592", "5..900000 4294967290..4294967300"};
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++) {
        OK(import(TEXT(sets[i]), ranges));
        const buffer bitmap = exported(DAB_FORMAT_ROARING64);
        OK(import(exported(DAB_FORMAT_DELETION_VECTOR), options_for(DAB_FORMAT_AUTO)));
        expect_same_bytes(exported(DAB_FORMAT_ROARING64), bitmap);
    }
    static const char *const too_large[] = {"9223372036854775808", "0..1000000000000000"};
    for (size_t i = 0; i < 2; i++) {
        dab_sink *sink;
        OK(import(TEXT(too_large[i]), ranges));
        OK(dab_sink_to_memory(&sink));
        EXPECT_STATUS(dab_fid_export(imported(), DAB_FORMAT_DELETION_VECTOR, sink), DAB_LIMIT);
        dab_sink_close(sink);
    }
    end_fixture();
}

Test(vectors, any_change_or_cut_is_refused) {
    const dab_import_options options = options_for(DAB_FORMAT_DELETION_VECTOR);
    const buffer file = joined(BYTES("\1"), frame_of(2, 10, 3));
    for (size_t at = 0; at < file.count; at++) {
        expect_refused((buffer){file.at, at}, options, "");
        for (int bit = 0; bit < 8; bit++) {
            file.at[at] ^= (uint8_t)(1 << bit);
            expect_refused(file, options,
                           at + 8 >= file.count + 4 ? "checksum"
                           : at == 7                ? "magic"
                                                    : "");
            file.at[at] ^= (uint8_t)(1 << bit);
        }
    }
    expect_refused(joined(file, BYTES("\0")), options, "cut short");
    expect_refused(frame_of(1U << 31, 10, 3), options, "below 2^63");
    end_fixture();
}

Test(vectors, one_of_several_in_a_delta_file_is_chosen) {
    const buffer file = joined(joined(BYTES("\1"), frame_of(0, 10, 3)), frame_of(0, 1000000, 2));
    expect_listed(file, "1@1:4: 2@49:500000: ");
    expect_refused(file, choosing(NULL),
                   "2 deletion vectors: choose one with --vector N. They are 1 at @1, 2 at @49");
    expect_refused(file, choosing("3"), "no deletion vector is \"3\"");
    OK(import(file, choosing("1")));
    expect_ids((uint64_t[]){0, 3, 6, 9}, 4);
    OK(import(file, choosing("@49")));
    SAME(imported_ones(), 500000);
    end_fixture();
}

Test(vectors, one_of_several_in_a_puffin_file_is_chosen) {
    const buffer first = frame_of(0, 10, 3);
    const buffer second = frame_of(0, 10, 5);
    const buffer blobs = joined(TEXT("sketch"), joined(first, second));
    const buffer entry = entry_of(10, first.count, "a.parquet", 4);
    const buffer file =
        puffin_of(blobs, footer_of(joined(entry, entry_of(58, second.count, "ba.parquet", 2))), 0);
    expect_listed(file, "1@10:4:s3://t/a.parquet 2@58:2:s3://t/ba.parquet ");
    expect_refused(file, choosing(NULL), "1 at @10 for a.parquet, 2 at @58 for ba.parquet");
    OK(import(file, choosing("a.parquet")));
    expect_ids((uint64_t[]){0, 3, 6, 9}, 4);
    OK(import(file, choosing("s3://t/ba.parquet")));
    expect_ids((uint64_t[]){0, 5}, 2);
    OK(import(puffin_of(blobs, footer_of(entry), 0), choosing(NULL)));
    SAME(imported_ones(), 4);

    for (size_t count = 0; count < file.count; count++)
        expect_refused((buffer){file.at, count}, choosing("1"), "");
    expect_refused(puffin_of(blobs, footer_of(TEXT("")), 0), choosing(NULL), "no deletion vector");
    expect_refused(puffin_of(blobs, footer_of(entry), 2), choosing(NULL), "unknown flags");
    expect_refused(puffin_of(blobs, footer_of(entry_of(10, 48, "a", 5)), 0), choosing(NULL),
                   "cardinality");
    expect_refused(puffin_of(blobs, footer_of(entry_of(10, 52, "a", 4)), 0), choosing(NULL),
                   "by the footer 52");
    expect_refused(puffin_of(blobs, footer_of(entry_of(60, 48, "a", 4)), 0), choosing(NULL),
                   "outside");
    end_fixture();
}

Test(vectors, a_puffin_footer_may_be_compressed) {
    const buffer blobs = joined(TEXT("sketch"), frame_of(0, 10, 3));
    const buffer text = footer_of(entry_of(10, 48, "a", 4));
    /* A blank, a copy of it 300 times, and no more; and then the text as a stored block. */
    const buffer block = BYTES("\x1f \1\0\xff\x1a\0");
    const buffer head = joined(BYTES("\x04\x22\x4d\x18\x68\x40"),
                               joined(word(301 + (uint32_t)text.count), BYTES("\0\0\0\0\0")));
    const buffer frame =
        joined(joined(head, joined(word((uint32_t)block.count), block)),
               joined(joined(word((uint32_t)text.count | 1U << 31), text), word(0)));
    OK(import(puffin_of(blobs, frame, 1), choosing(NULL)));
    expect_ids((uint64_t[]){0, 3, 6, 9}, 4);
    for (size_t count = 0; count < frame.count; count++)
        expect_refused(puffin_of(blobs, (buffer){frame.at, count}, 1), choosing(NULL), "LZ4");
    end_fixture();
}
