/* Telling the delimiter and the quote of delimited text. */
#include "formats/rows/delimited.h"
#include "formats/rows/reader.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <string.h>
#include <strings.h>

enum { UNIT_SEPARATOR = 0x1f, RECORD_SEPARATOR = 0x1e };

uint8_t dab_take_declared_delimiter(dab_scanner *scanner) {
    static const char key[] = "sep=";
    dab_bytes line = dab_scanner_line(scanner);
    if (line.count > 2 && line.at[0] == '"' && line.at[line.count - 1] == '"')
        line = (dab_bytes){line.at + 1, line.count - 2};
    if (line.count != sizeof key || strncasecmp((const char *)line.at, key, sizeof key - 1) != 0)
        return 0;
    const uint8_t delimiter = line.at[sizeof key - 1];
    dab_scanner_skip_line(scanner);
    return delimiter;
}

typedef struct fit {
    uint32_t rows;
    bool plausible;     /* it cuts the last row, or most */
    uint32_t even_rows; /* that have text in several cells, and as many cells as the row before */
    bool has_quotes;
    bool has_bare_words;
} fit;

static uint32_t survey_cells(const dab_row_buffer *row, fit *result) {
    uint32_t filled = 0;
    for (const dab_cell *cell = row->cells; cell < row->cells + row->count; cell++) {
        filled += !dab_is_blank_text(cell->text);
        result->has_quotes |= cell->quoted;
        result->has_bare_words |= !cell->quoted && cell->text.count &&
                                  !dab_is_numeral(cell->text) && !dab_spells(cell->text, "null") &&
                                  !dab_starts_with(cell->text, "X'");
    }
    return filled;
}

static dab_status try_dialect(dab_rows *rows, uint8_t delimiter, uint8_t quote, fit *result) {
    const dab_dialect dialect = {DAB_ROWS_DELIMITED, delimiter, quote, '\n'};
    dab_scanner trial = dab_rows_sample(rows);
    uint32_t cut_rows = 0;
    size_t width = 0;
    *result = (fit){0};
    while (result->rows < DAB_SAMPLE_ROWS && trial.at < trial.end) {
        const bool comment = *trial.at == '#';
        if (dab_skip_frame(&trial))
            continue;
        const dab_status status = dab_delimited_read(&rows->buffer, &dialect, &trial);
        if (status != DAB_OK)
            return dab_trial_failure(status);
        const size_t cells = rows->buffer.count;
        const uint32_t filled = survey_cells(&rows->buffer, result);
        if (!filled || (comment && cells == 1))
            continue;
        result->rows++;
        cut_rows += cells > 1;
        result->plausible = cells > 1 || cut_rows > result->rows / 2;
        result->even_rows += filled > 1 && cells == width;
        width = cells;
    }
    return DAB_OK;
}

static dab_status guess_delimiter(dab_rows *rows) {
    /* In a tie the rarer wins: cells between semicolons often hold commas, but not the reverse. */
    static const uint8_t delimiters[] = {'\t', ';', '|', ','};
    uint8_t *const best = &rows->dialect.delimiter;
    uint32_t most = 0;
    fit tried;
    for (size_t i = 0; i < sizeof delimiters; i++) {
        DAB_TRY(try_dialect(rows, delimiters[i], '"', &tried));
        if (tried.plausible && (!*best || tried.even_rows > most)) {
            *best = delimiters[i];
            most = tried.even_rows;
        }
    }
    if (*best)
        return DAB_OK;
    DAB_TRY(try_dialect(rows, ' ', '"', &tried));
    /* Where every column counts, uneven words are more likely one column of text. */
    const bool even = tried.even_rows + 1 == tried.rows;
    *best = tried.plausible && (even || rows->wish.search != DAB_HEADER_BY_SHAPE) ? ' ' : ',';
    return DAB_OK;
}

dab_status dab_guess_delimited(dab_rows *rows) {
    const dab_bytes line = dab_scanner_line(rows->scanner);
    if (memchr(line.at, RECORD_SEPARATOR, line.count)) {
        rows->dialect = (dab_dialect){DAB_ROWS_DELIMITED, UNIT_SEPARATOR, 0, RECORD_SEPARATOR};
        return DAB_OK;
    }
    /* SQL's literals have every word in single quotes. */
    fit literals;
    DAB_TRY(try_dialect(rows, ',', '\'', &literals));
    if (literals.has_quotes && !literals.has_bare_words && literals.plausible) {
        rows->dialect = (dab_dialect){DAB_ROWS_DELIMITED, ',', '\'', '\n'};
        return DAB_OK;
    }
    rows->dialect = (dab_dialect){DAB_ROWS_DELIMITED, 0, '"', '\n'};
    return guess_delimiter(rows);
}
