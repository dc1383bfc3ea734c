/* Importing a tree: the choice of a parser, and the draft that it fills. */
#include "formats/import.h"
#include "formats/signatures.h"
#include "tree/handle.h"
#include "tree/parens.h"
#include "tree/xml.h"

#include <stdlib.h>
#include <string.h>

static dab_status decode(dab_tree_reader *reader) {
    dab_bytes start;
    DAB_TRY(dab_source_unzip(reader->source));
    DAB_TRY(dab_source_peek(reader->source, DAB_WINDOW_BYTES, &start));
    const dab_signature *const other = dab_signature_of(start);
    if (other && other->magic && other->compression == DAB_UNCOMPRESSED)
        return DAB_FAIL_INPUT(
            reader->source, 0,
            "this is %s, not a tree as parentheses or as XML in an encoding that extends ASCII",
            other->what);
    /* Both formats start with an ASCII character, which in wide text has a zero byte. */
    reader->was_wide = start.count >= 4 && memchr(start.at, 0, 4);
    return dab_source_decode_text(reader->source);
}

/* Sets *first to the byte that follows the blanks, or to 0 at the end. */
static dab_status skip_blanks(dab_tree_reader *reader, uint8_t *first) {
    for (dab_bytes text;; dab_source_skip(reader->source, 1)) {
        DAB_TRY(dab_source_peek(reader->source, 1, &text));
        *first = text.count ? text.at[0] : 0;
        if (!dab_is_blank(*first))
            return DAB_OK;
        reader->line += *first == '\n';
        reader->column = *first == '\n' ? 0 : reader->column + 1;
    }
}

static dab_status parse(dab_tree_reader *reader, dab_tree_format format) {
    uint8_t first;
    DAB_TRY(decode(reader));
    DAB_TRY(skip_blanks(reader, &first));
    const bool xml = format == DAB_TREE_AUTO ? first == '<' : format == DAB_TREE_XML;
    DAB_TRY(xml ? dab_tree_read_xml(reader) : dab_tree_read_parens(reader));
    return dab_tree_reader_flush(reader);
}

static dab_status fill(dab_vector *draft, dab_source *source, dab_tree_format format,
                       dab_tree **tree) {
    DAB_TRY(dab_tree_of(draft, tree));
    dab_tree_reader *const reader = calloc(1, sizeof *reader);
    if (!reader)
        return DAB_FAIL_MEMORY();
    reader->source = source;
    reader->line = 1;
    reader->vector = draft;
    const dab_status status = parse(reader, format);
    free(reader);
    return status;
}

dab_status dab_tree_import(dab_txn *txn, const char *name, dab_source *source,
                           dab_tree_format format, const dab_import_options *options,
                           dab_tree **tree) {
    dab_vector *draft;
    dab_tree *made = NULL;
    if (tree)
        *tree = NULL;
    if (format != DAB_TREE_AUTO && format != DAB_TREE_PARENS && format != DAB_TREE_XML)
        return DAB_FAIL(DAB_INVALID, "%d is not a format of trees", (int)format);
    DAB_TRY(dab_import_start(txn, name, DAB_KIND_TREE, source, options, NULL, &draft));
    DAB_TRY(dab_object_finish(draft, fill(draft, source, format, &made)));
    if (!tree)
        return dab_object_release(draft);
    *tree = made;
    return DAB_OK;
}
