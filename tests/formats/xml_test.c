/* The encodings, names and entities of XML. */
#include "formats/fixture.h"

#include <dabdb/tree.h>
#include <stdio.h>

TestSuite(xml, .init = start_fixture, .timeout = 120);

static dab_status import_xml(buffer text, dab_tree **tree) {
    const dab_import_options options = options_for(DAB_FORMAT_AUTO);
    dab_source *const source = trickle(text, 3);
    const dab_status status = dab_tree_import(txn, "t", source, DAB_TREE_AUTO, &options, tree);
    dab_source_close(source);
    return status;
}

static void expect_tree(buffer text, const char *parens) {
    dab_tree *tree;
    dab_sink *sink;
    const void *bytes;
    size_t count;
    OK(import_xml(text, &tree));
    OK(dab_sink_to_memory(&sink));
    OK(dab_tree_export(tree, sink));
    OK(dab_sink_contents(sink, &bytes, &count));
    expect_same_bytes(make_buffer(bytes, count), TEXT(parens));
    dab_sink_close(sink);
    CHECK(!*notices, "the notices are: %s", notices);
}

Test(xml, internal_parameter_entities_are_read_and_external_ones_are_not) {
    expect_tree(TEXT("<!DOCTYPE a [<!ENTITY % p ''> %p; <!ENTITY e '<b/><b/>'>]><a>&e;</a>"),
                "(()())\n");
    expect_tree(TEXT("<!DOCTYPE a [<!ENTITY % p '<!ENTITY e \"<b/>\">'> %p;]><a>&e;</a>"),
                "(())\n");
    expect_tree(TEXT("<!DOCTYPE a SYSTEM 'a.dtd'><a/>"), "()\n");
    OK(import_xml(TEXT("<!DOCTYPE a [<!ENTITY % p SYSTEM 'p.dtd'> %p;]><a>&e;</a>"), NULL));
    CHECK(strstr(notices, "entity \"e\""), "the notices are: %s", notices);
    end_fixture();
}

Test(xml, any_encoding_and_any_name_is_read) {
    static const char *const cases[][3] = {
        {"utf8", "UTF-8", "oraș"},       {"UTF_8", "UTF-8", "a\U0001f600"},
        {"utf-16", "UTF-8", "ሰላም"},      {"ISO-8859-16", "ISO-8859-16", "ș"},
        {"latin-1", "ISO-8859-1", "é"},  {"x-mac-roman", "MACINTOSH", "é"},
        {"windows-1258", "CP1258", "ă"}, {"Shift_JIS", "SJIS", "表"},
        {"windows-874", "CP874", "ก"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char text[200];
        snprintf(text, sizeof text, "<?xml version='1.0' encoding = '%s'?><%s><b/></%s>",
                 cases[i][0], cases[i][2], cases[i][2]);
        expect_tree(encoded(TEXT(text), cases[i][1]), "(())\n");
    }
    static const char *const refused[][2] = {
        {"<ș></ț>", "mismatched tag"},
        {"<\u0301a/>", "not well-formed"},
        {"<a\u2014/>", "not well-formed"},
        {"<a>\xe0\x88\x99</a>", "not well-formed"},
        {"<?xml version='1.0' encoding='klingon'?><a/>", "unknown encoding \"klingon\""},
        {"<?xml version='1.0' encoding='ascii'?><a>\xe9</a>", "not valid ascii text"},
    };
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        EXPECT_STATUS(import_xml(TEXT(refused[i][0]), NULL), DAB_BAD_INPUT);
        CHECK(strstr(dab_last_error(), refused[i][1]), "%s", dab_last_error());
    }
    end_fixture();
}
