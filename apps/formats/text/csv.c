#include "formats/text/csv.h"

#include "base/error.h"

#include <string.h>
#include <strings.h>

enum { SAMPLE_ROWS = 200 };

/* ---- Cells ---- */

static inline bool is_blank(int byte) {
    return byte == ' ' || byte == '\t';
}

static inline bool ends_cell(int byte, uint8_t delimiter) {
    return byte == delimiter || byte == '\n' || byte == DAB_END ||
           (delimiter == ' ' && byte == '\t');
}

static inline int pass_blanks(dab_scanner *scanner, uint8_t delimiter) {
    int byte;
    while (is_blank(byte = dab_scanner_byte(scanner)) && (byte != delimiter || delimiter == ' '))
        scanner->at++;
    return byte;
}

/* A stray quote swallows the rows up to the next one. That shows in what follows the second. Many
 * programs quote nothing between tabs, and there the tabs of the swallowed rows show it too. */
static dab_status read_quoted(dab_scanner *scanner, uint8_t delimiter, dab_token *cell) {
    const uint64_t line = scanner->line;
    bool holds_tab = false;
    scanner->at++;
    for (int byte; (byte = dab_scanner_byte(scanner)) != DAB_END;) {
        scanner->at++;
        if (byte == '"') {
            const int next = dab_scanner_byte(scanner);
            if (next != '"' &&
                (line == scanner->line || (ends_cell(next, delimiter) && !holds_tab)))
                return DAB_OK;
            if (next != '"')
                break;
            scanner->at++;
        }
        holds_tab |= byte == '\t' && delimiter == '\t';
        scanner->line += byte == '\n';
        dab_token_append(cell, (uint8_t)byte);
    }
    return DAB_FAIL_INPUT(scanner->source, line,
                          "a cell opens with a quote that is not closed in its row; write a quote "
                          "within a quoted cell twice");
}

dab_status dab_csv_read_cell(dab_scanner *scanner, uint8_t delimiter, dab_token *cell, bool *last) {
    dab_token_clear(cell);
    if (pass_blanks(scanner, delimiter) == '"') {
        DAB_TRY(read_quoted(scanner, delimiter, cell));
        /* What follows the quotes must not join the digits within them. */
        if (!ends_cell(dab_scanner_byte(scanner), delimiter))
            dab_token_append(cell, ' ');
    }
    int byte;
    while (!ends_cell(byte = dab_scanner_byte(scanner), delimiter))
        dab_token_append(cell, *scanner->at++);
    if (delimiter == ' ')
        byte = pass_blanks(scanner, delimiter);
    *last = byte == '\n' || byte == DAB_END;
    scanner->line += byte == '\n';
    scanner->at += byte == '\n' || (!*last && delimiter != ' ');
    return DAB_OK;
}

/* ---- The delimiter ---- */

uint8_t dab_csv_declared_delimiter(dab_scanner *scanner) {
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
    bool plausible;     /* it cuts the last row, or most */
    uint32_t even_rows; /* that have text in several cells, and as many cells as the row before */
} fit;

static fit try_delimiter(const dab_scanner *scanner, dab_bytes sample, uint8_t delimiter) {
    dab_scanner trial = dab_scanner_over(scanner, sample);
    fit result = {0};
    uint32_t cut_rows = 0;
    uint32_t width = 0;
    for (uint32_t rows = 0; rows < SAMPLE_ROWS && trial.at < trial.end;) {
        const bool comment = *trial.at == '#';
        uint32_t cells = 0;
        uint32_t filled = 0;
        (void)dab_scanner_skip_frame(&trial);
        for (bool last = false; !last; cells++) {
            dab_token cell;
            if (dab_csv_read_cell(&trial, delimiter, &cell, &last) != DAB_OK)
                return result;
            filled += cell.count != 0;
        }
        if (!filled || (comment && cells == 1))
            continue;
        rows++;
        cut_rows += cells > 1;
        result.plausible = cells > 1 || cut_rows > rows / 2;
        result.even_rows += filled > 1 && cells == width;
        width = cells;
    }
    return result;
}

uint8_t dab_csv_guess_delimiter(dab_scanner *scanner) {
    /* In a tie the rarer wins: cells between semicolons often hold commas, but not the reverse. */
    static const uint8_t delimiters[] = {'\t', ';', '|', ','};
    const dab_bytes sample = dab_scanner_ahead(scanner, DAB_WINDOW_BYTES);
    uint8_t best = 0;
    uint32_t most = 0;
    for (size_t i = 0; i < sizeof delimiters; i++) {
        const fit tried = try_delimiter(scanner, sample, delimiters[i]);
        if (tried.plausible && (!best || tried.even_rows > most)) {
            best = delimiters[i];
            most = tried.even_rows;
        }
    }
    if (best)
        return best;
    return try_delimiter(scanner, sample, ' ').plausible ? ' ' : ',';
}
