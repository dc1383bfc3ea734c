/* The format ints: the positions of the ones, as text. */
#include "formats/codecs.h"
#include "formats/text/ids.h"
#include "formats/text/words.h"

#include <string.h>

enum { BATCH_IDS = 1 << 10, MAX_DIGITS = 20 };

static dab_status read_ids(dab_id_reader *reader, const char *column) {
    dab_source *const source = reader->scanner.source;
    if (dab_is_json_object(dab_scanner_line(&reader->scanner)))
        return DAB_FAIL_INPUT(source, 1,
                              "this is a JSON object: pick out the array of ids first, as with jq");
    const dab_status status = !column || strcmp(column, "all") == 0
                                  ? dab_read_list(reader, column != NULL)
                                  : dab_read_column(reader, column);
    DAB_TRY(dab_scanner_verdict(&reader->scanner, status));
    DAB_TRY(dab_fractions_check(&reader->fractions, source));
    dab_skipped_report(&reader->skipped, source);
    if (!reader->ids)
        dab_source_notice(source, 0, "holds no ids");
    return dab_sorter_finish(&reader->sorter);
}

dab_status dab_read_ints(dab_builder *builder, const dab_import_options *options) {
    dab_id_reader reader = {.sorter = dab_sorter_make(builder, options)};
    DAB_TRY(dab_scanner_open(builder->source, &reader.scanner));
    const dab_status status = read_ids(&reader, options->column);
    dab_sorter_free(&reader.sorter);
    return status;
}

/* Writes over MAX_DIGITS + 1 bytes, and returns the end of the line. */
static uint8_t *put_line(uint8_t *out, uint64_t id) {
    uint8_t text[2 * MAX_DIGITS + 1] = {[MAX_DIGITS] = '\n'};
    size_t first = MAX_DIGITS;
    do {
        text[--first] = (uint8_t)('0' + id % 10);
        id /= 10;
    } while (id);
    memcpy(out, text + first, MAX_DIGITS + 1);
    return out + (MAX_DIGITS + 1 - first);
}

static dab_status write_ids(dab_fid_cursor *cursor, uint64_t length, dab_sink *sink) {
    for (;;) {
        uint64_t ids[BATCH_IDS];
        size_t count;
        uint8_t *room;
        DAB_TRY(dab_fid_cursor_read(cursor, ids, BATCH_IDS, &count));
        if (!count)
            return DAB_OK;
        DAB_TRY(dab_sink_progress(sink, ids[0], length));
        DAB_TRY(dab_sink_reserve(sink, count * (MAX_DIGITS + 1), &room));
        uint8_t *out = room;
        for (size_t i = 0; i < count; i++)
            out = put_line(out, ids[i]);
        dab_sink_advance(sink, (size_t)(out - room));
    }
}

dab_status dab_write_ints(dab_fid *fid, uint64_t length, dab_sink *sink) {
    dab_fid_cursor *cursor;
    DAB_TRY(dab_fid_cursor_open(fid, 0, &cursor));
    const dab_status status = write_ids(cursor, length, sink);
    dab_fid_cursor_close(cursor);
    return status;
}
