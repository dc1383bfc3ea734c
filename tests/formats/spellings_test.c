/* Ids as ranges, in JSON, and in lists that have a second reading. */
#include "formats/examples.h"

#include <stdio.h>

TestSuite(spellings, .init = start_fixture, .timeout = 120);

Test(spellings, ranges_are_read_when_asked_for) {
    static const example examples[] = {
        {"1-5,8,10-12\n", "1 2 3 4 5 8 10 11 12 ", NULL, "", .ranges = true},
        {"7..9\n1..=2\n4\u20135\n3..3\n", "1 2 4 5 7 8 ", NULL, "", .ranges = true},
        {"n,id\na,2-4\nb,9\n", "2 3 4 9 ", "id", "", .ranges = true},
        {"{\"ids\": [\"2-3\", 7]}", "2 3 7 ", "ids", "", .ranges = true},
    };
    EACH(e, examples) expect_read(e);
    static const example refused[] = {
        {"1-5,8\n",
         "in:1: \"1-5\" is not an id: to read it as a range that includes its end, give --ranges"},
        {"1..5\n", "stops before its end, give --ranges"},
        {"5-1\n", "ends before it starts", .ranges = true},
        {"2024-01-05\n", "is not an id", .ranges = true},
        {"1-18446744073709551615\n", "is too large", .ranges = true},
    };
    expect_each_refused(refused, sizeof refused / sizeof *refused);
}

Test(spellings, ranges_in_any_order_give_what_a_naive_set_has) {
    enum { LENGTH = 20000 };
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.ranges = true;
    rng r = seeded(17);
    for (int round = 0; round < 40; round++) {
        const buffer model = make_buffer(NULL, LENGTH + 1);
        buffer text = make_buffer(NULL, 1000);
        text.count = 0;
        memset(model.at, '0', LENGTH);
        for (int i = 0; i < 20; i++) {
            const int begin = (int)rng_below(&r, LENGTH - 1500);
            const int count = (int)rng_below(&r, i % 2 ? 1500 : 300);
            text.count +=
                (size_t)sprintf((char *)text.at + text.count, "%d..%d\n", begin, begin + count);
            memset(model.at + begin, '1', (size_t)count);
        }
        OK(import(text, options));
        const size_t length = (size_t)((uint8_t *)memrchr(model.at, '1', LENGTH) + 1 - model.at);
        model.at[length] = '\n';
        expect_same_bytes(exported(DAB_FORMAT_BITS), (buffer){model.at, length + 1});
    }
    OK(import(TEXT("2000000000000\n5-1000000000004\n"), options));
    SAME(imported_ones(), 1000000000001);
    options.has_length = true;
    options.length = 1000;
    expect_refused(TEXT("5-1000\n"), options, "in:1: position 1000 does not fit");
    end_fixture();
}

Test(spellings, a_key_of_json_is_a_column) {
    static const example examples[] = {
        {"{\n  \"ids\": [\n    1,\n    2\n  ]\n}\n", "1 2 ", "ids", ""},
        {"[{\"id\":1,\"by\":{\"id\":9}},\n{\"n\":\"\\\"id\\\":8\",\"id\":\"2\"}]", "1 2 ", "id",
         ""},
        {"{\"id\":1.000}\n{\"id\":null}\n", "1 ", "id", "in:2: skipped a value without an id"},
        {"{\"count\":2,\"data\":[{\"\\u00e9\\ud83d\\ude00\":5}]}", "5 ", "data.\u00e9\U0001f600"},
        {"{\"ids\":[],\"n\":{}}", "", "ids", "holds no ids"},
        {"{\"1\",\"2\"}", "1 2 "},
    };
    EACH(e, examples) expect_read(e);
    const buffer deep = make_buffer(NULL, 1000);
    memset(deep.at, '[', deep.count);
    dab_import_options options = options_for(DAB_FORMAT_AUTO);
    options.column = "a";
    EXPECT_STATUS(import(joined(TEXT("{\"b\":"), deep), options), DAB_LIMIT);
    static const example refused[] = {
        {"{\n \"n\": 2,\n \"ids\": [1, 2]\n}",
         "a JSON object: choose the key of the ids, as with --column ids"},
        {"{\"data\":{\"ids\":[1]}}", "as with --column data.ids", "ids"},
        {"{\"ids\":[1,null]}", "\"null\" is not an id", "ids"},
        {"{\"ids\":[[1],[2]]}", "arrays within an array", "ids"},
        {"{\"ids\":{\"a\":1}}", "holds an object", "ids"},
        {"{\"ids\":[1,2", "the JSON is cut short", "ids"},
        {"{\"ids\":[1,\n2 3]}", "in:2: bad JSON", "ids"},
        {"{\"ids\":[1,]}", "bad JSON", "ids"},
        {"{\"ids\":[1]} 2", "bad JSON", "ids"},
    };
    expect_each_refused(refused, sizeof refused / sizeof *refused);
}

Test(spellings, a_comma_that_may_be_within_a_number_is_never_passed_quietly) {
    static const example examples[] = {
        {"1,5;2,25\n", "1 2 5 25 ", NULL, "may be a decimal one"},
        {"101,0;202\n", "0 101 202 ", NULL, "may be a decimal one"},
        {"[100 200\n 300 400]", "100 200 300 400 ", NULL, ""},
        {"[100,200,\n300,400]", "100 200 300 400 ", NULL, ""},
        {"101,0;202,0", "0 101 202 ", "all", ""},
    };
    EACH(e, examples) expect_read(e);
    static const example refused[] = {
        {"[1,234, 5,678, 12,345]", "\"1,234\" is ambiguous"},
        {"(1 234, 5 678)", "\"1 234\" is ambiguous"},
        {"{1,000}", "\"1,000\" is ambiguous"},
        {"101,0;202,0;303,0", "\"101,0\" is ambiguous"},
        {"[101,00 202,00]", "\"101,0\" is ambiguous"},
    };
    expect_each_refused(refused, sizeof refused / sizeof *refused);
}

Test(spellings, a_mask_gets_a_notice_whose_advice_works) {
    static const char *const masks[] = {
        "0\n0\n1\n0\n",  "0,0,1,0", "[0 0 1 0]",
        "[0. 0. 1. 0.]", "0010\n",  "0.000e+00\n0.000e+00\n1.000e+00\n0.000e+00\n"};
    for (size_t i = 0; i < sizeof masks / sizeof *masks; i++) {
        OK(import(TEXT(masks[i]), options_for(DAB_FORMAT_AUTO)));
        CHECK(strstr(notices, "--format bits"), "%s gave: %s", masks[i], notices);
        OK(import(TEXT(masks[i]), options_for(DAB_FORMAT_BITS)));
        expect_same_bytes(exported(DAB_FORMAT_BITS), TEXT("0010\n"));
    }
    expect_read(&(example){"0\n1\n", "0 1 ", NULL, ""});
    expect_refused(TEXT("0.1\n"), options_for(DAB_FORMAT_BITS), "stands where bit 1");
    expect_refused(TEXT("10.0\n"), options_for(DAB_FORMAT_BITS), "stands where bit 2");
    expect_refused(TEXT("[0,1"), options_for(DAB_FORMAT_BITS), "is missing");
    end_fixture();
}
