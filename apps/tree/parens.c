/* The format `parens`: a tree as the text of its parentheses. */
#include "tree/parens.h"

#include "formats/stream.h"
#include "store/object.h"
#include "tree/handle.h"

#include <inttypes.h>

typedef struct parser {
    dab_tree_reader *reader;
    uint64_t line;
    uint64_t column;
    uint64_t depth;
    bool has_root;
} parser;

static dab_status refuse(const parser *p, const char *cause) {
    return DAB_FAIL_INPUT(p->reader->source, p->line, "column %" PRIu64 ": %s", p->column, cause);
}

static dab_status parse_other(parser *p, uint8_t byte) {
    if (byte == '\n') {
        p->line++;
        p->column = 0;
    }
    if (dab_is_blank(byte))
        return DAB_OK;
    return DAB_FAIL_INPUT(p->reader->source, p->line,
                          byte > ' ' && byte < 0x7f
                              ? "column %" PRIu64 ": \"%c\" is not a parenthesis"
                              : "column %" PRIu64 ": the byte 0x%02x is not a parenthesis",
                          p->column, byte);
}

static inline dab_status parse_byte(parser *p, uint8_t byte) {
    p->column++;
    if (byte != '(' && byte != ')')
        return parse_other(p, byte);
    const bool open = byte == '(';
    if (!p->depth) {
        if (!open)
            return refuse(p, "unbalanced: this \")\" closes nothing");
        if (p->has_root)
            return refuse(p, "a second root starts here, and a tree has one");
        p->has_root = true;
    }
    p->depth += 2 * (uint64_t)open - 1;
    return dab_tree_reader_add(p->reader, open);
}

dab_status dab_tree_read_parens(dab_tree_reader *reader) {
    parser p = {.reader = reader, .line = reader->line, .column = reader->column};
    for (dab_bytes text;; dab_source_skip(reader->source, text.count)) {
        DAB_TRY(dab_source_peek(reader->source, 1, &text));
        if (!text.count)
            break;
        for (size_t i = 0; i < text.count; i++)
            DAB_TRY(parse_byte(&p, text.at[i]));
    }
    if (p.depth)
        return DAB_FAIL_INPUT(reader->source, p.line - !p.column,
                              "unbalanced: the input ends with %" PRIu64 " \"(\" still open",
                              p.depth);
    return DAB_OK;
}

static dab_status produce(void *tree, uint64_t begin, size_t count, uint8_t *text) {
    uint64_t words[DAB_SINK_BYTES / 64];
    DAB_TRY(dab_tree_read_words(tree, begin, count, words));
    for (size_t i = 0; i < count; i++)
        text[i] = words[i / 64] >> i % 64 & 1 ? '(' : ')';
    return DAB_OK;
}

static dab_status write_line(dab_tree *tree, dab_sink *sink) {
    DAB_TRY(dab_sink_stream(sink, dab_tree_length(tree), produce, tree));
    DAB_TRY(dab_sink_write(sink, "\n", 1));
    return dab_sink_flush(sink);
}

dab_status dab_tree_export(dab_tree *tree, dab_sink *sink) {
    DAB_REQUIRE(sink);
    DAB_TRY(dab_tree_readable(tree));
    dab_txn *const txn = dab_vector_txn(tree->vector);
    dab_txn_enter(txn);
    return dab_txn_leave(txn, write_line(tree, sink));
}
