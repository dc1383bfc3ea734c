#include "tree/reader.h"

#include "fid/handle.h"

#include <string.h>

dab_status dab_tree_reader_flush(dab_tree_reader *reader) {
    const uint32_t count = reader->held;
    DAB_TRY(dab_fid_append_words(dab_vector_fid(reader->vector), reader->words, count));
    memset(reader->words, 0, sizeof reader->words);
    reader->held = 0;
    return DAB_OK;
}
