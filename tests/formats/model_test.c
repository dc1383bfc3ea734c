/* Each format against a naive writer, and the sorter against qsort. */
#include "formats/fixture.h"
#include "support/model.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(formats, .init = start_fixture, .timeout = 120);

static buffer written_naively(const bit_model *model, dab_format format) {
    buffer out = make_buffer(NULL, model->length * 8 + 1);
    out.count = format == DAB_FORMAT_INTS   ? 0
                : format == DAB_FORMAT_BITS ? model->length
                                            : (model->length + 7) / 8;
    for (uint64_t i = 0; i < model->length; i++) {
        if (format == DAB_FORMAT_BITS)
            out.at[i] = model->bits[i] ? '1' : '0';
        else if (format != DAB_FORMAT_INTS)
            out.at[i / 8] |= model->bits[i] << (format == DAB_FORMAT_RAW ? i % 8 : 7 - i % 8);
        else if (model->bits[i])
            out.count += (size_t)sprintf((char *)out.at + out.count, "%" PRIu64 "\n", i);
    }
    if (format == DAB_FORMAT_BITS && model->length)
        out.at[out.count++] = '\n';
    return out;
}

static void expect_model(const bit_model *model) {
    SAME(imported_length(), model->length);
    uint64_t *const expected = bit_model_words(model);
    const buffer words = make_buffer(NULL, (model->length + 63) / 64 * 8);
    OK(dab_fid_read_words(imported(), 0, model->length, (uint64_t *)words.at));
    expect_same_bytes(words, (buffer){(uint8_t *)expected, words.count});
    free(expected);
}

Test(formats, each_reads_and_writes_what_a_naive_writer_does) {
    static const uint64_t lengths[] = {0, 1, 63, 64, 65, 4097, 65536, 600001};
    rng r = seeded(1);
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++) {
        for (bit_texture texture = 0; texture < TEXTURE_COUNT; texture++) {
            if (lengths[i] > 100000 && texture != TEXTURE_PATCHWORK)
                continue;
            bit_model model = bit_model_make(&r, texture, lengths[i]);
            for (dab_format format = DAB_FORMAT_INTS; format <= DAB_FORMAT_REDIS; format++) {
                const buffer naive = written_naively(&model, format);
                dab_import_options options = options_for(format);
                options.has_length = format != DAB_FORMAT_BITS;
                options.length = model.length;
                OK(import_in_steps(naive, options, 1 + rng_below(&r, 100000)));
                expect_model(&model);
                expect_same_bytes(exported(format), naive);
            }
            bit_model_free(&model);
            forget_buffers();
        }
    }
    end_fixture();
}

Test(formats, ids_of_every_width_are_read_and_written) {
    rng r = seeded(4);
    uint64_t ids[3 * 19 + 2] = {0};
    size_t count = 1;
    for (uint64_t power = 1; count < 3 * 19; power *= 10) {
        ids[count++] = power;
        ids[count++] = power + 1 + rng_below(&r, 9 * power - 2);
        ids[count++] = 10 * power - 1;
    }
    ids[count++] = UINT64_MAX - 1;
    buffer text = make_buffer(NULL, count * 21);
    text.count = 0;
    for (size_t i = 0; i < count; i++)
        text.count += (size_t)sprintf((char *)text.at + text.count, "%" PRIu64 "\n", ids[i]);
    OK(import(text, options_for(DAB_FORMAT_AUTO)));
    expect_ids(ids, count);
    expect_same_bytes(exported(DAB_FORMAT_INTS), text);
    end_fixture();
}

Test(formats, the_length_is_the_input_s_unless_given) {
    static const struct {
        dab_format format;
        const char *input; /* with ones at 1 and 9 */
        uint64_t length;
    } cases[] = {{DAB_FORMAT_INTS, "9 1", 10},
                 {DAB_FORMAT_BITS, "010000000100", 12},
                 {DAB_FORMAT_RAW, "\x02\x02", 16},
                 {DAB_FORMAT_REDIS, "\x40\x40", 16}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dab_import_options options = options_for(cases[i].format);
        const uint64_t lengths[] = {cases[i].length, 10, UINT64_MAX};
        for (size_t k = 0; k < 3; k++) {
            options.has_length = k > 0;
            options.length = lengths[k];
            OK(import(TEXT(cases[i].input), options));
            SAME(imported_length(), lengths[k]);
            expect_ids((const uint64_t[]){1, 9}, 2);
        }
        options.length = 9;
        expect_refused(TEXT(cases[i].input), options, "position 9 does not fit the given length 9");
    }
    end_fixture();
}

Test(formats, bits_may_be_spaced_out_but_nothing_may_shift_them) {
    static const char *const good[] = {"0110 1\r\n", "0\n1\n1\n\n0\n1", "0, 1, 1,\n0, 1",
                                       "\ufeffflag\n# of 10\n011\t01\u00a0\n"};
    static const char *const bad[][2] = {
        {"01\n012", "in:2: \"2\" stands where bit 4 should"},
        {"0,,1", "in:1:"},
        {"1.5\n", "in:1:"},
        {"x01\n1", "in:1:"},
        {"0\n#N/A\n1", "in:2:"},
        {"0\nend", "in:2:"},
        {"a,b\n0,1\n", "in:2:"},
        {"a\tb\n0\t1\n", "in:2: this looks like a table"},
        {"flag\nNA\n1\n", "in:2:"},
        {"words\n", "none follows"},
    };
    const dab_import_options options = options_for(DAB_FORMAT_BITS);
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        OK(import_in_steps(gzipped(encoded(TEXT(good[i]), "UTF-16BE")), options, 1));
        expect_same_bytes(exported(DAB_FORMAT_BITS), TEXT("01101\n"));
    }
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        expect_refused(TEXT(bad[i][0]), options, bad[i][1]);
    end_fixture();
}

Test(formats, packed_bits_are_never_unzipped) {
    const buffer zipped = gzipped(TEXT("1"));
    OK(import(zipped, options_for(DAB_FORMAT_RAW)));
    expect_same_bytes(exported(DAB_FORMAT_RAW), zipped);
    CHECK(strstr(notices, "zcat"), "no notice");
    end_fixture();
}

Test(formats, the_line_end_that_redis_cli_adds_is_pointed_out) {
    OK(import(TEXT("\n@"), options_for(DAB_FORMAT_REDIS)));
    CHECK(!*notices, "a needless notice: %s", notices);
    OK(import(TEXT("@\n"), options_for(DAB_FORMAT_REDIS)));
    expect_ids((const uint64_t[]){1, 12, 14}, 3);
    CHECK(strstr(notices, "head -c -1"), "no notice");
    end_fixture();
}

static void expect_no_room(dab_format format, const char *message) {
    dab_sink *sink;
    size_t count;
    OK(dab_sink_to_memory(&sink));
    EXPECT_STATUS(dab_fid_export(imported(), format, sink), DAB_LIMIT);
    expect_message(message);
    OK(dab_sink_contents(sink, &(const void *){NULL}, &count));
    SAME(count, 0);
    dab_sink_close(sink);
}

Test(formats, an_export_that_cannot_fit_names_a_format_that_can) {
    OK(import(TEXT("4294967296"), options_for(DAB_FORMAT_AUTO)));
    expect_no_room(DAB_FORMAT_ROARING, "use roaring64");
    expect_no_room(DAB_FORMAT_REDIS, "use raw");
    OK(dab_fid_resize(imported(), UINT64_C(1) << 60));
    expect_no_room(DAB_FORMAT_RAW, "use roaring64");
    expect_no_room(DAB_FORMAT_BITS, "use roaring64");
    OK(dab_fid_flip_range(imported(), (UINT64_C(1) << 32) - 1, (UINT64_C(1) << 32) + 1));
    OK(import(exported(DAB_FORMAT_ROARING), options_for(DAB_FORMAT_AUTO)));
    expect_ids((const uint64_t[]){UINT32_MAX}, 1);
    OK(dab_fid_append_run(imported(), true, UINT64_C(1) << 40));
    expect_no_room(DAB_FORMAT_INTS, "use roaring64");
    OK(dab_fid_append_run(imported(), true, UINT64_C(1) << 50));
    expect_no_room(DAB_FORMAT_ROARING64, "no format can hold it");
    end_fixture();
}

/* ---- Sorting ---- */

static int compare_ids(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Random ids below `bound`, of which the first `sorted` ascend. *distinct gets them in order. */
static buffer random_list(rng *r, size_t count, size_t sorted, uint64_t bound, uint64_t **distinct,
                          size_t *distinct_count) {
    uint64_t *const ids = (uint64_t *)make_buffer(NULL, count * sizeof *ids).at;
    for (size_t i = 0; i < count; i++)
        ids[i] = rng_below(r, bound);
    qsort(ids, sorted, sizeof *ids, compare_ids);
    buffer text = make_buffer(NULL, count * 21);
    text.count = 0;
    for (size_t i = 0; i < count; i++)
        text.count += (size_t)sprintf((char *)text.at + text.count, "%" PRIu64 "\n", ids[i]);
    qsort(ids, count, sizeof *ids, compare_ids);
    *distinct = ids;
    *distinct_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!i || ids[i] != ids[i - 1])
            ids[(*distinct_count)++] = ids[i];
    return text;
}

Test(formats, unsorted_ids_come_out_sorted_in_any_memory) {
    enum { COUNT = 40000 };
    static const uint64_t bounds[] = {1000, 1 << 20, UINT64_MAX};
    static const size_t sorted[] = {0, COUNT / 2, COUNT - 1};
    static const uint32_t memories_kib[] = {1, 300, 0};
    rng r = seeded(2);
    for (size_t i = 0; i < 9; i++) {
        uint64_t *ids;
        size_t count;
        const buffer text = random_list(&r, COUNT, sorted[i % 3], bounds[i / 3], &ids, &count);
        dab_import_options options = options_for(DAB_FORMAT_AUTO);
        options.sort_memory_kib = memories_kib[(i + i / 3) % 3];
        options.temp_dir = scratch_path(".");
        OK(import(text, options));
        expect_ids(ids, count);
        SAME(imported_length(), ids[count - 1] + 1);
        expect_refused(joined(text, TEXT("oops")), options, "in:40001:");
        forget_buffers();
    }
    end_fixture();
}

Test(formats, only_unsorted_ids_past_the_memory_need_a_file) {
    rng r = seeded(3);
    uint64_t *ids;
    size_t count;
    dab_import_options options = options_for(DAB_FORMAT_INTS);
    options.temp_dir = scratch_path("missing");
    OK(import(random_list(&r, 20000, 15000, 1 << 20, &ids, &count), options));
    options.sort_memory_kib = 16;
    OK(import(random_list(&r, 20000, 20000, 1 << 20, &ids, &count), options));
    EXPECT_STATUS(
        import(random_list(&r, 2000, 0, 1 << 20, &(uint64_t *){NULL}, &(size_t){0}), options),
        DAB_IO);
    expect_message("missing to sort in");
    expect_ids(ids, count);
    end_fixture();
}
