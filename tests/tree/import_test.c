/* Importing parentheses and XML, and exporting parentheses. */
#include "naive.h"
#include "support/inputs.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define PATH scratch_path("trees")

static dab_store *store;
static dab_txn *txn;
static char notice[256];

static void begin(void) {
    store = open_store(PATH);
    txn = begin_write(store);
}

static void end(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(PATH);
}

static void keep_notice(void *context, const char *message) {
    (void)context;
    snprintf(notice, sizeof notice, "%s", message);
}

static dab_status import(dab_source *source, dab_tree_format format, dab_tree **tree) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    options.replace = true;
    dab_source_watch(source, NULL, keep_notice, NULL);
    return dab_tree_import(txn, "t", source, format, &options, tree);
}

static void expect_export(const char *text) {
    dab_tree *tree;
    dab_sink *const sink = memory_sink();
    OK(dab_tree_open(txn, "t", &tree));
    OK(dab_tree_export(tree, sink));
    expect_sunk(sink, text, strlen(text));
}

static void expect_import(const void *bytes, size_t size, const char *exported) {
    OK(import(source_of_bytes(bytes, size), DAB_TREE_AUTO, NULL));
    expect_export(exported);
}

static void expect_text(const char *text, const char *exported) {
    expect_import(text, strlen(text), exported);
}

Test(tree_import, parens_round_trip_whatever_their_blanks_and_line_ends) {
    begin();
    expect_text("", "\n");
    expect_text("()", "()\n");
    expect_text("\xef\xbb\xbf (\r\n\t() ()\r)\n\n", "(()())\n");
    expect_import("\xff\xfe(\0(\0)\0)\0", 10, "(())\n");
    rng r = seeded(1);
    bit_model parens = random_parens(&r, 200000, 0.5);
    char *const text = text_of(&parens);
    expect_text(text, text);
    free(text);
    bit_model_free(&parens);
    end();
}

Test(tree_import, xml_gives_one_node_for_each_element_in_any_encoding) {
    static const char declared[] = "<?xml version='1.0' encoding='UTF-16'?><a><b/></a>";
    char wide[2 * sizeof declared] = "\xfe\xff";
    for (size_t i = 0; declared[i]; i++)
        wide[2 * i + 3] = declared[i];
    begin();
    expect_text("\n <a x='(>'>text<!-- <no/> --><b/><![CDATA[<no>]]><?pi?><c><d/></c></a>",
                "(()(()))\n");
    expect_text("<!DOCTYPE a [<!ENTITY two '<b/><b/>'>]><a>&two;&amp;</a>", "(()())\n");
    expect_text("<?xml version='1.0' encoding='ISO-8859-1'?><caf\xe9/>", "()\n");
    expect_text("<?xml version='1.0' encoding='windows-1252'?><a>\x80<b/></a>", "(())\n");
    expect_import(wide, sizeof wide, "(())\n");
    end();
}

Test(tree_import, a_token_longer_than_many_reads_is_parsed) {
    enum { SIZE = 3 << 20 };
    char *const text = malloc(SIZE + 1);
    CHECK(text, "out of memory");
    snprintf(text, SIZE + 1, "<a x='%*s'><b/></a>", SIZE - 16, "");
    begin();
    expect_text(text, "(())\n");
    end();
    free(text);
}

Test(tree_import, an_external_entity_is_skipped_with_a_notice_and_never_read) {
    char text[1024];
    FILE *const file = fopen(scratch_path("part.xml"), "w");
    CHECK(file && fputs("<hidden/>", file) >= 0 && fclose(file) == 0, "cannot write the entity");
    snprintf(text, sizeof text, "<!DOCTYPE a [<!ENTITY part SYSTEM '%s'>]>\n<a>&part;<b/></a>",
             scratch_path("part.xml"));
    begin();
    expect_text(text, "(())\n");
    CHECK(strstr(notice, "in:2: skipped the external entity"), "the notice is: %s", notice);
    end();
}

Test(tree_import, entities_that_expand_without_measure_are_refused) {
    char text[2048] = "<!DOCTYPE a [<!ENTITY e0 'some text that grows tenfold at each step'>";
    for (int level = 1; level < 10; level++) {
        sprintf(text + strlen(text), "<!ENTITY e%d '", level);
        for (int i = 0; i < 10; i++)
            sprintf(text + strlen(text), "&e%d;", level - 1);
        sprintf(text + strlen(text), "'>");
    }
    sprintf(text + strlen(text), "]><a>&e9;</a>");
    begin();
    EXPECT_STATUS(import(source_of_bytes(text, strlen(text)), DAB_TREE_XML, NULL), DAB_BAD_INPUT);
    expect_message("amplification");
    end();
}

Test(tree_import, unbalanced_or_malformed_input_names_its_line_and_stores_nothing) {
    static const struct {
        const char *text;
        dab_tree_format format;
        const char *message;
    } cases[] = {
        {"(\n(()\n", DAB_TREE_AUTO, "in:2: unbalanced: the input ends with 2 \"(\""},
        {"\n  )(", DAB_TREE_AUTO, "in:2: column 3: unbalanced"},
        {"(()))", DAB_TREE_AUTO, "in:1: column 5: unbalanced"},
        {"()\r\n()", DAB_TREE_AUTO, "in:2: column 1: a second root"},
        {"(a)", DAB_TREE_AUTO, "column 2: \"a\" is not a parenthesis"},
        {"(\x1b)", DAB_TREE_AUTO, "the byte 0x1b"},
        {"<a/>", DAB_TREE_PARENS, "\"<\" is not a parenthesis"},
        {"()", DAB_TREE_XML, "in:1: bad XML"},
        {"", DAB_TREE_XML, "before a root element is closed"},
        {"\n<a>\n<b></a>", DAB_TREE_AUTO, "in:3: bad XML: mismatched tag"},
        {"<a><b/>", DAB_TREE_AUTO, "before a root element is closed"},
        {"<a/><b/>", DAB_TREE_AUTO, "junk after document element"},
        {"<?xml version='1.0' encoding='no-such-one'?><a/>", DAB_TREE_AUTO, "unknown encoding"},
    };
    begin();
    expect_text("(())", "(())\n");
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        dab_source *const source = source_of_bytes(cases[i].text, strlen(cases[i].text));
        EXPECT_STATUS(import(source, cases[i].format, NULL), DAB_BAD_INPUT);
        expect_message(cases[i].message);
    }
    EXPECT_STATUS(import(source_of_bytes("()", 2), (dab_tree_format)3, NULL), DAB_INVALID);
    EXPECT_STATUS(dab_tree_import(txn, "t", source_of_bytes("()", 2), DAB_TREE_AUTO, NULL, NULL),
                  DAB_EXISTS);
    rng r = seeded(2);
    bit_model parens = random_parens(&r, 200000, 0.5);
    char *const text = text_of(&parens);
    EXPECT_STATUS(import(source_of_bytes(text, parens.length - 1), DAB_TREE_AUTO, NULL),
                  DAB_BAD_INPUT);
    EXPECT_STATUS(import(source_that_fails(text, parens.length), DAB_TREE_AUTO, NULL), DAB_IO);
    expect_export("(())\n");
    free(text);
    bit_model_free(&parens);
    end();
}

/* Enough of XML for a file whose attributes hold no ">". */
static bit_model parens_of_tags(const char *xml, size_t size) {
    bit_model parens = bit_model_make(&(rng){0}, TEXTURE_ZEROS, size);
    parens.length = 0;
    for (const char *tag = strchr(xml, '<'); tag; tag = strchr(tag + 1, '<')) {
        if (strncmp(tag, "<!--", 4) == 0) {
            tag = strstr(tag, "-->");
        } else if (tag[1] != '!' && tag[1] != '?') {
            parens.bits[parens.length++] = tag[1] != '/';
            parens.length += strchr(tag, '>')[-1] == '/';
        }
    }
    return parens;
}

Test(tree_import, the_shared_mime_database_imports_gzipped_and_answers_as_the_model) {
    size_t size;
    size_t zipped_size = 0;
    uint8_t *const xml = load_unzipped("/usr/share/mime/packages/freedesktop.org.xml", &size);
    bit_model parens = parens_of_tags((const char *)xml, size);
    CHECK(parens.length > 20000, "the database has too few elements");
    gzFile out = gzopen(scratch_path("mime.gz"), "wb1");
    CHECK(out && gzwrite(out, xml, (unsigned)size) > 0 && gzclose(out) == Z_OK, "cannot zip");
    FILE *const in = fopen(scratch_path("mime.gz"), "rb");
    CHECK(in && (zipped_size = fread(xml, 1, size, in)) && fclose(in) == 0, "cannot read it back");
    dab_tree *tree;
    rng r = seeded(3);
    begin();
    OK(import(source_of_bytes(xml, zipped_size), DAB_TREE_AUTO, &tree));
    expect_parens(tree, &parens);
    end();
    begin();
    OK(dab_tree_open(txn, "t", &tree));
    expect_tree(tree, &parens, &r, 300);
    end();
    bit_model_free(&parens);
    free(xml);
}
