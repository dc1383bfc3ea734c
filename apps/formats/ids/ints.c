/* Reading the format ints: the choice among a list, a table and JSON. */
#include "formats/codecs.h"
#include "formats/ids/ids.h"
#include "formats/text/json.h"
#include "formats/text/words.h"

#include <string.h>

enum { SHORTEST_BIT_STRING = 4 };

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

static dab_status read_by_layout(dab_id_reader *reader, const char *column) {
    if (dab_is_xml_declaration(dab_scanner_line(&reader->scanner)))
        return DAB_FAIL_INPUT(reader->scanner.source, 1,
                              "this is XML, which imports as a tree, not as a FID");
    if (dab_starts_json_object(dab_scanner_ahead(&reader->scanner, DAB_WINDOW_BYTES)))
        return dab_read_keyed(reader, column);
    return !column || strcmp(column, "all") == 0 ? read_all_numbers(reader, column != NULL)
                                                 : dab_read_column(reader, column);
}

/* Such as 00010010, which is also a padded id. */
static bool starts_as_bit_string(dab_scanner *scanner) {
    dab_bytes line = dab_scanner_line(scanner);
    return dab_starts_with(line, "0") && dab_take_all(&line, "01") >= SHORTEST_BIT_STRING &&
           !line.count;
}

static dab_status read_ids(dab_id_reader *reader) {
    dab_source *const source = reader->scanner.source;
    dab_builder *const builder = reader->sorter.builder;
    if ((unsigned)reader->options->totals > DAB_TOTALS_SKIP)
        return DAB_FAIL(DAB_INVALID, "%d is not a choice for totals", (int)reader->options->totals);
    const bool bit_string = starts_as_bit_string(&reader->scanner);
    DAB_TRY(dab_scanner_verdict(&reader->scanner, read_by_layout(reader, reader->options->column)));
    DAB_TRY(dab_fractions_check(&reader->fractions, source));
    DAB_TRY(dab_sorter_finish(&reader->sorter));
    DAB_TRY(dab_range_list_finish(&reader->ranges, builder));
    dab_skipped_report(&reader->skipped, source);
    if (!reader->ids)
        dab_source_notice(source, 0, "holds no ids");
    else if (reader->ids > 2 ? builder->end <= 2 : reader->ids == 1 && bit_string)
        dab_source_notice(
            source, 0,
            "has only 0 and 1, which were read as ids; if it is a mask, give --format bits");
    return DAB_OK;
}

dab_status dab_read_ints(dab_builder *builder, const dab_import_options *options) {
    dab_id_reader reader = {options, .sorter = dab_sorter_make(builder, options)};
    DAB_TRY(dab_scanner_open(builder->source, &reader.scanner));
    const dab_status status = read_ids(&reader);
    dab_range_list_free(&reader.ranges);
    dab_sorter_free(&reader.sorter);
    return status;
}
