/* What the parsers of a tree's formats share: they turn decoded text into parentheses. */
#ifndef DAB_TREE_READER_H
#define DAB_TREE_READER_H

#include "base/error.h"
#include "formats/source.h"
#include "vector/vector.h"

#include <assert.h>

enum { DAB_READER_WORDS = 2048 };

typedef struct dab_tree_reader {
    dab_source *source;
    uint64_t line;   /* at which the parser starts */
    uint64_t column; /* the bytes before it on that line */
    bool was_wide;   /* the text was UTF-16 or UTF-32 before it was decoded */
    dab_vector *vector;
    uint32_t held; /* parentheses in `words`, which has zeros after them */
    uint64_t words[DAB_READER_WORDS];
} dab_tree_reader;

/* Appends the parentheses held to the vector. */
dab_status dab_tree_reader_flush(dab_tree_reader *reader);

static inline dab_status dab_tree_reader_add(dab_tree_reader *reader, bool open) {
    assert(reader->held < 64 * DAB_READER_WORDS);
    reader->words[reader->held / 64] |= (uint64_t)open << reader->held % 64;
    return ++reader->held == 64 * DAB_READER_WORDS ? dab_tree_reader_flush(reader) : DAB_OK;
}

static inline bool dab_is_blank(uint8_t byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

#endif
