/* The reader of rows and cells, in each way of finding a header. */
#include "formats/rows/rows.h"
#include "fuzz/parser.h"

#include <zlib.h>

/* A checksum of every cell and line number, or 0 if the input is refused. */
static uLong read_all(stepped_input input, dab_header_search search) {
    dab_source *const source = open_stepped(&input);
    dab_scanner scanner;
    dab_skipped skipped = {0};
    dab_rows *rows = NULL;
    const dab_row *row;
    uLong sum = 1;
    uint64_t line = 0;
    dab_status status = dab_scanner_open(source, &scanner);
    if (status == DAB_OK)
        status = dab_rows_open(&scanner, &(dab_rows_wish){search, "id"}, &skipped, &rows);
    while (status == DAB_OK && (status = dab_rows_next(rows, &row)) == DAB_OK && row) {
        PROMISE(row->line > line && row->count && row->filled <= row->count);
        line = row->line;
        for (size_t i = 0; i < row->count; i++)
            sum = crc32_z(sum + line, row->cells[i].text.at, row->cells[i].text.count);
    }
    PROMISE(status == DAB_OK || status == DAB_BAD_INPUT || status == DAB_LIMIT);
    dab_rows_close(rows);
    dab_source_close(source);
    return status == DAB_OK ? sum : 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    for (dab_header_search search = 0; search <= DAB_HEADER_IF_PRINTED; search++)
        PROMISE(read_all((stepped_input){data, size, SIZE_MAX}, search) ==
                read_all((stepped_input){data, size, 1 + size % 7}, search));
    fuzz_import(data, size, DAB_FORMAT_AUTO, size % 3 ? "id" : size % 2 ? "2" : NULL);
    return 0;
}
