/* The format ints: the positions of the ones, as text. */
#include "base/bytes.h"
#include "formats/codecs.h"
#include "formats/ids/ids.h"
#include "formats/text/words.h"

#include <string.h>

enum { BATCH_IDS = 1 << 10, MAX_DIGITS = 20 };

static dab_status read_all_numbers(dab_id_reader *reader, bool any_layout) {
    dab_rows *rows;
    DAB_TRY(dab_rows_open(&reader->scanner, &(dab_rows_wish){.search = DAB_HEADER_IF_PRINTED},
                          &reader->skipped, &rows));
    const dab_dialect *const dialect = dab_rows_dialect(rows);
    const bool is_lines = dialect->style == DAB_ROWS_DELIMITED && dialect->row_end == '\n';
    const dab_status status = dab_read_list(reader, is_lines ? NULL : rows, any_layout);
    dab_rows_close(rows);
    return status;
}

static dab_status read_ids(dab_id_reader *reader, const char *column) {
    dab_source *const source = reader->scanner.source;
    if ((unsigned)reader->options->totals > DAB_TOTALS_SKIP)
        return DAB_FAIL(DAB_INVALID, "%d is not a choice for totals", (int)reader->options->totals);
    const dab_bytes first_line = dab_scanner_line(&reader->scanner);
    if (dab_is_xml_declaration(first_line))
        return DAB_FAIL_INPUT(source, 1, "this is XML, which imports as a tree, not as a FID");
    if (dab_is_json_object(first_line))
        return DAB_FAIL_INPUT(source, 1,
                              "this is a JSON object: pick out the array of ids first, as with jq");
    const dab_status status = !column || strcmp(column, "all") == 0
                                  ? read_all_numbers(reader, column != NULL)
                                  : dab_read_column(reader, column);
    DAB_TRY(dab_scanner_verdict(&reader->scanner, status));
    DAB_TRY(dab_fractions_check(&reader->fractions, source));
    dab_skipped_report(&reader->skipped, source);
    if (!reader->ids)
        dab_source_notice(source, 0, "holds no ids");
    return dab_sorter_finish(&reader->sorter);
}

dab_status dab_read_ints(dab_builder *builder, const dab_import_options *options) {
    dab_id_reader reader = {options, .sorter = dab_sorter_make(builder, options)};
    DAB_TRY(dab_scanner_open(builder->source, &reader.scanner));
    const dab_status status = read_ids(&reader, options->column);
    dab_sorter_free(&reader.sorter);
    return status;
}

static const uint64_t eight_zeros = 0x3030303030303030;
static const uint64_t nine_digits = 100000000;

/* The digits of a number below 10^8, one a byte, with the first lowest. All lanes of the word are
 * divided at once: two by 100, and then four by 10. */
static inline uint64_t spread_digits(uint64_t number) {
    const uint64_t fours = number / 10000 | number % 10000 << 32;
    const uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000f000f000f000f;
    return tens | (pairs - 10 * tens) << 8;
}

/* Writes over MAX_DIGITS bytes at most, and returns the end of the number. */
static inline uint8_t *put_number(uint8_t *out, uint64_t number) {
    uint64_t groups[2];
    size_t count = 0;
    for (; number >= nine_digits; number /= nine_digits)
        groups[count++] = spread_digits(number % nine_digits);
    const uint64_t first = spread_digits(number);
    const uint32_t zeros = first ? dab_lowest(first) / 8 : 7;
    dab_store64(out, (first | eight_zeros) >> 8 * zeros);
    for (out += 8 - zeros; count; out += 8)
        dab_store64(out, groups[--count] | eight_zeros);
    return out;
}

dab_status dab_write_ints(dab_query *query, uint64_t length, dab_sink *sink) {
    for (;;) {
        uint64_t ids[BATCH_IDS];
        size_t count;
        uint8_t *room;
        DAB_TRY(dab_query_read(query, ids, BATCH_IDS, &count));
        if (!count)
            return DAB_OK;
        DAB_TRY(dab_sink_progress(sink, ids[0], length));
        DAB_TRY(dab_sink_reserve(sink, count * (MAX_DIGITS + 1), &room));
        uint8_t *out = room;
        for (size_t i = 0; i < count; i++) {
            out = put_number(out, ids[i]);
            *out++ = '\n';
        }
        dab_sink_advance(sink, (size_t)(out - room));
    }
}
