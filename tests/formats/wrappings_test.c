/* What a bitmap may come in: compression, hex, base64, and containers that are only named. */
#include "formats/examples.h"

#include <lzma.h>
#include <stdio.h>
#include <zstd.h>

TestSuite(wrappings, .init = start_fixture, .timeout = 120);

static buffer with_zstd(buffer plain) {
    buffer out = make_buffer(NULL, ZSTD_compressBound(plain.count));
    out.count = ZSTD_compress(out.at, out.count, plain.at, plain.count, 1);
    return out;
}

static buffer with_xz(buffer plain) {
    const buffer out = make_buffer(NULL, lzma_stream_buffer_bound(plain.count));
    size_t count = 0;
    SAME(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, plain.at, plain.count, out.at, &count,
                                 out.count),
         LZMA_OK);
    return (buffer){out.at, count};
}

Test(wrappings, zstd_and_xz_are_read_whole_or_not_at_all) {
    const dab_import_options options = options_for(DAB_FORMAT_AUTO);
    buffer text = make_buffer(NULL, 400000);
    text.count = 0;
    for (int id = 0; id < 50000; id++)
        text.count += (size_t)sprintf((char *)text.at + text.count, "%d\n", 3 * id);
    for (int xz = 0; xz < 2; xz++) {
        buffer (*const compressed)(buffer) = xz ? with_xz : with_zstd;
        OK(import_in_steps(compressed(text), options, 7));
        OK(import(compressed(exported(DAB_FORMAT_ROARING)), options));
        expect_same_bytes(exported(DAB_FORMAT_INTS), text);
        const buffer small = compressed(TEXT("1\n2"));
        OK(import_in_steps(joined(small, compressed(TEXT("5\n7\n"))), options, 1));
        expect_ids((uint64_t[]){1, 7, 25}, 3);
        for (size_t count = 6; count < small.count; count++)
            expect_refused((buffer){small.at, count}, options, "cut short");
        expect_refused(joined(small, TEXT("and some other text")), options, "damaged");
    }
    end_fixture();
}

Test(wrappings, a_stream_that_needs_too_much_memory_is_refused) {
    /* The headers ask for 1 GiB. */
    const buffer xz = with_xz(TEXT("1\n"));
    const size_t block_bytes = 4 * (size_t)xz.at[12];
    ((uint8_t *)memmem(xz.at + 13, block_bytes, "\x21\x01", 2))[2] = 36;
    const uint32_t checksum = htole32(lzma_crc32(xz.at + 12, block_bytes, 0));
    memcpy(xz.at + 12 + block_bytes, &checksum, sizeof checksum);
    const buffer inputs[] = {xz, BYTES("\x28\xb5\x2f\xfd\0\xa0\x09\0\0"
                                       "1")};
    for (size_t i = 0; i < 2; i++) {
        EXPECT_STATUS(import(inputs[i], options_for(DAB_FORMAT_AUTO)), DAB_LIMIT);
        CHECK(strstr(dab_last_error(), "more than 128 MiB"), "%s", dab_last_error());
    }
    end_fixture();
}

#define HEX "3a30000001000000000001001000000005000900"
#define BASE64 "OjAAAAEAAAAAAAEAEAAAAAUACQA="

Test(wrappings, a_bitmap_may_be_hex_or_base64_as_databases_print_it) {
    static const example examples[] = {
        {"\\x" HEX "\n", "5 9 ", NULL, ""},
        {HEX, "5 9 "},
        {"X'3A30000001000000000001001000000005000900'\n", "5 9 "},
        {"bitmap\n\"\\\\x" HEX "\"\n", "5 9 "},
        {"3a30 0000 0100 0000 0000 0100\n1000 0000 0500 0900\n", "5 9 "},
        {" bitmap\n--------\n \\x" HEX "\n(1 row)\n\n", "5 9 "},
        {"+---+\n| b |\n+---+\n| 0x" HEX " |\n+---+\n1 row in set (0.00 sec)\n", "5 9 "},
        {"010000000000000000000000" HEX, "5 9 "},
        {BASE64 "\n", "5 9 ", NULL, ""},
        {"OjAAAAEAAAAAAAEAEAAAAAUACQA", "5 9 "},
        {" encode\n--------\n OjAAAAEAAAAAAAEA+\n EAAAAAUACQA=\n(1 row)\n", "5 9 "},
        {"OjAAAAEAAAAAAAEA\\nEAAAAAUACQA=\n", "5 9 "},
        {"\\x0000000000000000\n", ""},
        {"0000000000000000\n", "0 "},
        {"OzAccountNumber\n7\n", "7 "},
    };
    EACH(e, examples) expect_read(e);
    OK(import(TEXT(BASE64), options_for(DAB_FORMAT_ROARING)));
    expect_ids((uint64_t[]){5, 9}, 2);
    expect_refused(TEXT(BASE64), options_for(DAB_FORMAT_ROARING64), "in the format roaring, not");
    static const example refused[] = {
        {"\\x" HEX "\n\\x" HEX "\n", "in:2: \"\\x3a30"},
        {BASE64 "\n" BASE64 "\n", "give one bitmap"},
        {HEX "0", "ends within a byte"},
        {"3a3000000100000000000100100000000500", "cut short"},
    };
    expect_each_refused(refused, sizeof refused / sizeof *refused);
}

Test(wrappings, long_text_gives_the_bitmap_that_it_spells) {
    const buffer bits = make_buffer(NULL, 100000);
    rng r = seeded(18);
    for (size_t i = 0; i < bits.count; i++)
        bits.at[i] = (uint8_t)rng_next(&r);
    OK(import(bits, options_for(DAB_FORMAT_RAW)));
    const buffer bitmap = exported(DAB_FORMAT_ROARING);
    buffer text = make_buffer(NULL, 2 * bitmap.count);
    text.count = 0;
    for (size_t bit = 0; bit < 8 * bitmap.count; bit += 6) {
        const int pair = bitmap.at[bit / 8] << 8 | bitmap.at[bit / 8 + 1];
        if (bit && bit % (76 * 6) == 0)
            text.count += (size_t)sprintf((char *)text.at + text.count, "+\n ");
        text.at[text.count++] =
            (uint8_t) "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
                [pair >> (10 - bit % 8) & 63];
    }
    OK(import_in_steps(text, options_for(DAB_FORMAT_AUTO), 777));
    expect_same_bytes(exported(DAB_FORMAT_ROARING), bitmap);
    end_fixture();
}

Test(wrappings, a_bitmap_that_starts_as_the_other_width_does_is_read_as_what_it_is) {
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.ranges = true;
    buffer text = make_buffer(NULL, 400000);
    /* Container 12347 of 42 spells a second cookie, and the first 32 have no runs. */
    for (int dense = 0; dense < 2; dense++) {
        text.count = 0;
        for (int i = 0; i < 12348; i++)
            text.count += (size_t)sprintf((char *)text.at + text.count, "%d\n", 2 * i);
        for (int i = 1; i < 41; i++)
            for (int k = 0; k < (dense ? 800 : 1); k++)
                text.count +=
                    (size_t)sprintf((char *)text.at + text.count, "%d\n", (i << 16) + 2 * k);
        text.count +=
            (size_t)sprintf((char *)text.at + text.count, "%d..%d\n", 41 << 16, (41 << 16) + 99);
        OK(import(text, options));
        const buffer bitmap = exported(DAB_FORMAT_ROARING);
        expect_same_bytes((buffer){bitmap.at + 12, 2}, TEXT(";0"));
        OK(import(bitmap, options_for(DAB_FORMAT_AUTO)));
        OK(import(bitmap, options_for(DAB_FORMAT_ROARING)));
        expect_same_bytes(exported(DAB_FORMAT_ROARING), bitmap);
    }
    for (uint64_t buckets = 12346; buckets <= 12347; buckets++) {
        text.count = 0;
        for (uint64_t i = 0; i < buckets; i++)
            text.count += (size_t)sprintf((char *)text.at + text.count, "%" PRIu64 "\n", i << 32);
        OK(import(text, options));
        OK(import(exported(DAB_FORMAT_ROARING64), options_for(DAB_FORMAT_AUTO)));
        SAME(imported_ones(), buckets);
    }
    end_fixture();
}

Test(wrappings, a_known_container_is_named_in_a_refusal_or_a_notice) {
    const buffer empty = BYTES(":0\0\0\0\0\0\0");
    const struct {
        buffer input;
        const char *name;
    } files[] = {
        {joined(BYTES("\1\2\0\0\0\0\0\0\0\0\2\0\0"), make_buffer(NULL, 60)), "Roaring64Bitmap"},
        {joined(BYTES("\0\0\0\0\1\0\0\0\0"), empty), "serializePortable"},
        {BYTES("\1\2\0\0\0\5\0\0\0\7\0\0\0"), "CRoaring's own"},
        {joined(BYTES("\2"), empty), "CRoaring's own"},
        {joined(BYTES("\1\0\0\0\0\0\0\0\0\0\0\0\2"), empty), "CRoaring's own"},
        {BYTES("\5\0\0\0\0\0\2\xc6\xb5\0\0"), "frozen"},
        {joined(BYTES("\1\x08"), empty), "program's own header"},
        {BYTES("\x89PNG\r\n\x1a\n"), "PNG"},
        {BYTES("PAR1\x15\0"), "Parquet"},
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        expect_refused(files[i].input, options_for(DAB_FORMAT_AUTO), files[i].name);
        expect_refused(files[i].input, options_for(DAB_FORMAT_ROARING64), files[i].name);
        OK(import(files[i].input, options_for(DAB_FORMAT_RAW)));
        CHECK(strstr(notices, files[i].name), "the notices are: %s", notices);
    }
    OK(import(TEXT("5 900"), options_for(DAB_FORMAT_AUTO)));
    for (dab_format format = DAB_FORMAT_ROARING; format <= DAB_FORMAT_NPY; format++) {
        OK(import(exported(format), options_for(DAB_FORMAT_REDIS)));
        CHECK(strstr(notices, dab_format_name(format)), "the notices are: %s", notices);
    }
    end_fixture();
}
