/* NumPy arrays. */
#include "formats/fixture.h"

#include <stdio.h>

TestSuite(npy, .init = start_fixture, .timeout = 120);

static buffer array_of(int version, const char *type, const char *shape, buffer elements) {
    const size_t start = version == 1 ? 10 : 12;
    const buffer header = make_buffer(NULL, 128);
    char text[128];
    snprintf(text, sizeof text, "{'descr': %s, 'fortran_order': False, 'shape': %s, }", type,
             shape);
    sprintf((char *)header.at, "\x93NUMPY%c", version);
    header.at[8] = (uint8_t)(128 - start);
    snprintf((char *)header.at + start, 129 - start, "%-*.*s\n", (int)(127 - start),
             (int)(127 - start), text);
    return joined(header, elements);
}

Test(npy, integers_of_any_width_and_order_are_ids) {
    enum { COUNT = 5000 };
    rng r = seeded(21);
    for (int kind = 0; kind < 16; kind++) {
        const size_t width = (size_t)1 << kind % 4;
        const bool big = kind & 4;
        const bool is_signed = kind & 8;
        const buffer elements = make_buffer(NULL, COUNT * width);
        buffer text = make_buffer(NULL, COUNT * 21);
        text.count = 0;
        for (size_t i = 0; i < COUNT; i++) {
            const uint64_t id = rng_next(&r) >> (64 - 8 * width + is_signed);
            for (size_t byte = 0; byte < width; byte++)
                elements.at[i * width + (big ? width - 1 - byte : byte)] =
                    (uint8_t)(id >> 8 * byte);
            text.count += (size_t)sprintf((char *)text.at + text.count, "%" PRIu64 "\n", id);
        }
        OK(import(text, options_for(DAB_FORMAT_INTS)));
        const buffer expected = exported(DAB_FORMAT_INTS);
        char type[8];
        snprintf(type, sizeof type, "'%c%c%zu'",
                 big          ? '>'
                 : width == 1 ? '|'
                              : '<',
                 is_signed ? 'i' : 'u', width);
        OK(import_in_steps(
            array_of(1 + kind % 3, type, kind % 2 ? "(5000,)" : "(5000, 1)", elements),
            options_for(DAB_FORMAT_AUTO), 999));
        expect_same_bytes(exported(DAB_FORMAT_INTS), expected);
        OK(import(exported(DAB_FORMAT_NPY), options_for(DAB_FORMAT_NPY)));
        expect_same_bytes(exported(DAB_FORMAT_INTS), expected);
    }
    OK(import(TEXT("258"), options_for(DAB_FORMAT_AUTO)));
    expect_same_bytes(exported(DAB_FORMAT_NPY),
                      array_of(1, "'<u8'", "(1,)", BYTES("\2\1\0\0\0\0\0\0")));
    end_fixture();
}

Test(npy, booleans_are_a_mask_with_its_length) {
    const buffer mask = make_buffer(NULL, 9000);
    mask.at[3] = mask.at[4096] = mask.at[8990] = 1;
    OK(import(array_of(1, "'|b1'", "(9000,)", mask), options_for(DAB_FORMAT_AUTO)));
    expect_ids((uint64_t[]){3, 4096, 8990}, 3);
    SAME(imported_length(), 9000);
    SAME(*notices, 0);
    OK(import(array_of(1, "'|i1'", "(9000,)", mask), options_for(DAB_FORMAT_AUTO)));
    CHECK(strstr(notices, "astype(bool)"), "the notices are: %s", notices);
    OK(import(array_of(1, "'|u1'", "(3,)", BYTES("\x10\0\x40")), options_for(DAB_FORMAT_AUTO)));
    CHECK(strstr(notices, "packbits"), "the notices are: %s", notices);
    end_fixture();
}

Test(npy, other_arrays_are_refused_by_what_they_are) {
    const dab_import_options options = options_for(DAB_FORMAT_NPY);
    const buffer four = BYTES("\1\2\xff\4");
    expect_refused(array_of(1, "'|i1'", "(4,)", four), options, "element 2 is negative");
    expect_refused(array_of(1, "'<f4'", "(1,)", four), options, "the type \"<f4\"");
    expect_refused(array_of(1, "'|O'", "(1,)", four), options, "the type \"|O\"");
    expect_refused(array_of(1, "[('a', '<i4')]", "(1,)", four), options, "records");
    expect_refused(array_of(1, "'|u1'", "(2, 2)", four), options, "2 dimensions");
    expect_refused(array_of(1, "'|u1'", "(3,)", four), options, "other data follows");
    expect_refused(array_of(1, "'<u8'", "(4611686018427387904,)", four), options, "cut short");
    expect_refused(array_of(1, "'|u1'", "(99999999999999999999,)", four), options, "shape");
    expect_refused(array_of(4, "'|u1'", "(4,)", four), options, "version 4");
    const buffer sound = array_of(2, "'|u1'", "(4,)", four);
    for (size_t count = 0; count < sound.count; count++)
        expect_refused((buffer){sound.at, count}, options, "npy");
    end_fixture();
}
