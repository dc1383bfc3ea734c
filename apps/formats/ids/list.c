/* A list of ids: titles, then numbers between separators, perhaps inside one pair of brackets.
 * It is read token by token, so a line may have any length. */
#include "base/bytes.h"
#include "formats/ids/ids.h"
#include "formats/ids/layout.h"
#include "formats/text/frame.h"
#include "formats/text/words.h"

#include <string.h>

enum {
    IDS_IN_NO_TITLE = 3, /* in a row; a date has two */
    SAFE_DIGITS = 19     /* which cannot overflow */
};

typedef enum byte_class { OTHER, SPACE, SEPARATOR, BRACKET, LINE_END } byte_class;

static const uint8_t classes[256] = {
    [' '] = SPACE,     ['\v'] = SPACE,     ['\f'] = SPACE,  [','] = SEPARATOR, [';'] = SEPARATOR,
    ['|'] = SEPARATOR, ['\t'] = SEPARATOR, ['['] = BRACKET, [']'] = BRACKET,   ['{'] = BRACKET,
    ['}'] = BRACKET,   ['('] = BRACKET,    [')'] = BRACKET, ['\n'] = LINE_END,
};

static const char remove_line[] = "; remove the line, or start it with \"# \"";

typedef struct list {
    dab_id_reader *reader;
    dab_scanner *scanner;
    bool any_layout;
    bool header_names_ids;
    uint8_t closer; /* of the bracket that was opened, or 0 */
    bool closed;
    dab_spacing gap;
    dab_layout layout;
    dab_token token;
} list;

/* ---- Tokens ---- */

/* Passes the separators, and returns the class of what follows. The end is a line's end too. */
static inline byte_class pass_gap(dab_scanner *scanner, dab_spacing *gap) {
    for (int byte; (byte = dab_scanner_byte(scanner)) != DAB_END; scanner->at++) {
        const byte_class class = classes[byte];
        if (class != SPACE && class != SEPARATOR)
            return class;
        gap->bytes++;
        gap->cells += class == SEPARATOR;
        gap->last = class == SEPARATOR ? (uint8_t)byte : gap->last;
    }
    return LINE_END;
}

/* Reads one byte at least. Between double quotes, only the line's end ends a token. */
static void read_token(dab_scanner *scanner, dab_token *token) {
    dab_token_clear(token);
    bool quoted = false;
    int byte = dab_scanner_byte(scanner);
    do {
        quoted ^= byte == '"';
        dab_token_append(token, *scanner->at++);
        byte = dab_scanner_byte(scanner);
    } while (byte != DAB_END && (classes[byte] == OTHER || (quoted && byte != '\n')) &&
             !token->overlong);
    dab_token_classify(token);
}

/* The count of the leading digits, up to SAFE_DIGITS, and their value. It may look at as many
 * bytes. The first eight are joined within a word: in pairs, in fours, and then all. */
static inline uint32_t parse_digits(const uint8_t *text, uint64_t *id) {
    static const uint64_t each_byte = 0x0101010101010101;
    uint64_t word = dab_load64(text) ^ '0' * each_byte;
    const uint64_t others = ((word + (0x80 - 10) * each_byte) | word) & 0x80 * each_byte;
    uint32_t digits = others ? dab_lowest(others) / 8 : 8;
    word = digits ? word << (64 - 8 * digits) : 0;
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
    word = (word * 10000 + (word >> 32)) & UINT32_MAX;
    for (uint32_t digit; digits < SAFE_DIGITS && (digit = text[digits] - (unsigned)'0') < 10;
         digits++)
        word = word * 10 + digit;
    *id = word;
    return digits;
}

/* Reads the digits of a plain id straight from the window, where they end within it. */
static inline bool read_digits(dab_scanner *scanner, dab_token *token) {
    if (scanner->end - scanner->at <= SAFE_DIGITS)
        return false;
    token->digits = parse_digits(scanner->at, &token->id);
    if (!token->digits || classes[scanner->at[token->digits]] == OTHER)
        return false;
    scanner->at += token->digits;
    token->kind = DAB_TOKEN_ID;
    token->fraction = DAB_NO_FRACTION;
    return true;
}

/* ---- Titles ---- */

/* Whether a line, here without its end, starts with a word. One in brackets counts, unless they
 * hold an array. */
static bool starts_with_word(list *l, dab_bytes line) {
    dab_scanner trial = dab_scanner_over(l->scanner, line);
    if (line.count && line.at[0] == '[' && memchr(line.at, ',', line.count))
        return false;
    for (byte_class class; (class = pass_gap(&trial, &(dab_spacing){0})) != LINE_END;) {
        if (class == BRACKET) {
            trial.at++;
            continue;
        }
        read_token(&trial, &l->token);
        if (l->token.kind != DAB_TOKEN_BLANK)
            return l->token.kind == DAB_TOKEN_WORD;
    }
    return false;
}

static dab_status refuse_all(const dab_source *source, uint64_t line) {
    return DAB_FAIL_INPUT(source, line, "a column is named \"all\": choose it by its number");
}

/* Measures the line as a header, and refuses one that cannot be passed over. */
static dab_status examine_title(list *l, dab_bytes line, const dab_excerpt *excerpt) {
    dab_scanner trial = dab_scanner_over(l->scanner, line);
    const bool below_header = l->header_names_ids && l->layout.header_words == 1;
    l->layout.header_cells = 1;
    l->layout.header_words = 0;
    dab_spacing gap = {0};
    bool names_all = false;
    bool lists_ids = dab_is_labelled_list(line);
    for (uint32_t ids = 0; pass_gap(&trial, &gap) != LINE_END; l->layout.header_words++) {
        read_token(&trial, &l->token);
        l->layout.header_cells = gap.cells + 1;
        l->header_names_ids = dab_names_ids(dab_token_bare(&l->token));
        ids = l->token.kind == DAB_TOKEN_ID ? ids + 1 : 0;
        lists_ids |= ids == IDS_IN_NO_TITLE && !l->any_layout;
        names_all |= dab_spells(dab_token_bare(&l->token), "all");
        if (l->any_layout && gap.cells && names_all)
            return refuse_all(trial.source, trial.line);
    }
    if (lists_ids)
        return DAB_FAIL_INPUT(trial.source, trial.line,
                              "\"%s\" mixes words and ids: if this is a table, give --column; "
                              "if the line is a title, start it with \"# \"",
                              excerpt->text);
    if (l->layout.header_words == 1 && dab_stands_for_id(dab_token_bare(&l->token), below_header))
        return dab_token_refuse(&l->token, trial.source, trial.line, remove_line);
    return DAB_OK;
}

static dab_status refuse_words(const list *l) {
    const dab_skipped *const skipped = &l->reader->skipped;
    return DAB_FAIL_INPUT(l->scanner->source, skipped->title_lines[0],
                          "\"%s\" is not an id, and no list of ids follows it; if this is a table, "
                          "choose a column with --column",
                          skipped->title_texts[0].text);
}

/* Called at the start of each line until the first id. */
static dab_status pass_title(list *l) {
    const dab_bytes line = dab_scanner_line(l->scanner);
    if (!starts_with_word(l, line))
        return DAB_OK;
    const dab_excerpt excerpt = dab_excerpt_of(line);
    DAB_TRY(examine_title(l, line, &excerpt));
    if (!dab_skipped_add_title(&l->reader->skipped, l->scanner->line, excerpt))
        return refuse_words(l);
    dab_scanner_skip_line(l->scanner);
    return DAB_OK;
}

/* ---- The list ---- */

static dab_status take_bracket(list *l) {
    static const char openers[] = "[{(";
    const uint8_t bracket = *l->scanner->at++;
    const char *const opener = strchr(openers, bracket);
    if (opener && !l->closer && !l->reader->ids)
        l->closer = (uint8_t) "]})"[opener - openers];
    else if (bracket == l->closer && !l->closed)
        l->closed = true;
    else
        return DAB_FAIL_INPUT(l->scanner->source, l->scanner->line,
                              "\"%c\" is out of place: one pair of brackets may stand around all "
                              "the ids, and no more",
                              bracket);
    return DAB_OK;
}

static const char *advice_for_word(const list *l) {
    if (l->closer)
        return ", and an array may hold nothing else";
    if (!l->layout.now.ids)
        return remove_line;
    return l->layout.lines ? ""
                           : "; if this is a table, choose a column with --column; if the line is "
                             "a title, start it with \"# \"";
}

static dab_status take_token(list *l) {
    dab_scanner *const scanner = l->scanner;
    dab_token *const token = &l->token;
    if (!read_digits(scanner, token))
        read_token(scanner, token);
    if (dab_id_reader_takes(l->reader, token)) {
        if (l->closed)
            return DAB_FAIL_INPUT(scanner->source, scanner->line,
                                  "a number follows the closing \"%c\"", l->closer);
        dab_layout_add_id(&l->layout, l->gap, token, scanner->line);
        l->gap = (dab_spacing){0};
        return dab_id_reader_add(l->reader, token, scanner->line);
    }
    /* Right after a delimiter, it is a cell, and more may follow it. */
    const bool is_cell = l->gap.cells && l->gap.bytes == l->gap.cells && l->gap.last != '\t';
    if (token->kind == DAB_TOKEN_COMMENT && !is_cell) {
        dab_tally_add(&l->reader->skipped.comments, scanner->line);
        dab_scanner_skip_line(scanner);
    } else if (token->kind != DAB_TOKEN_BLANK) {
        return dab_token_refuse(token, scanner->source, scanner->line, advice_for_word(l));
    }
    return DAB_OK;
}

/* Most lists have one id a line. This reads such lines for as long as they lie in the window. */
static dab_status read_bare_lines(list *l) {
    dab_scanner *const scanner = l->scanner;
    for (uint64_t id; scanner->end - scanner->at > SAFE_DIGITS; scanner->line++) {
        const uint32_t digits = parse_digits(scanner->at, &id);
        if (!digits || scanner->at[digits] != '\n')
            break;
        scanner->at += digits + 1;
        dab_layout_add_bare_line(&l->layout, id);
        l->reader->ids++;
        DAB_TRY(dab_sorter_add(&l->reader->sorter, scanner->line, id));
    }
    return DAB_OK;
}

static dab_status read_line(list *l) {
    if (l->layout.last_bare && !l->closed)
        DAB_TRY(read_bare_lines(l));
    if (dab_skip_frame(l->scanner))
        dab_tally_add(&l->reader->skipped.frames, l->scanner->line);
    else if (!l->reader->ids && !l->closer)
        DAB_TRY(pass_title(l));
    l->gap = (dab_spacing){0};
    for (byte_class class; (class = pass_gap(l->scanner, &l->gap)) != LINE_END;)
        DAB_TRY(class == BRACKET ? take_bracket(l) : take_token(l));
    dab_layout_end_line(&l->layout, l->gap);
    return DAB_OK;
}

static dab_status read_lines(list *l) {
    for (dab_scanner *const scanner = l->scanner;; scanner->at++, scanner->line++) {
        DAB_TRY(read_line(l));
        if (dab_scanner_byte(scanner) == DAB_END ||
            (!l->any_layout && !l->closer && dab_layout_is_hopeless(&l->layout)))
            return DAB_OK;
    }
}

/* Each cell of a printout is a line of the list. Only one column may have any text. */
static dab_status read_cells(list *l, dab_rows *rows) {
    dab_scanner *const cell = l->scanner;
    size_t column = SIZE_MAX;
    for (;;) {
        const dab_row *row;
        DAB_TRY(dab_rows_next(rows, &row));
        if (!row)
            return DAB_OK;
        for (size_t i = 0; i < row->filled; i++) {
            const dab_bytes text = row->cells[i].text;
            if (dab_is_blank_text(text))
                continue;
            if (column != SIZE_MAX && column != i && !l->any_layout)
                return dab_refuse_table(cell->source, row->line, row->count);
            if (memchr(text.at, '\n', text.count))
                return dab_refuse_wrapped(cell->source, row->line, text);
            column = i;
            cell->at = text.at;
            cell->end = text.at + text.count;
            cell->line = row->line;
            DAB_TRY(read_line(l));
        }
    }
}

dab_status dab_read_list(dab_id_reader *reader, dab_rows *printout, bool any_layout) {
    dab_scanner *const scanner = &reader->scanner;
    dab_scanner cell = dab_scanner_over(scanner, dab_scanner_ahead(scanner, 0));
    list l = {reader, printout ? &cell : scanner, .any_layout = any_layout};
    const dab_row *const header = printout ? dab_rows_header(printout) : NULL;
    if (header && any_layout && header->count > 1 && dab_row_find(header, "all").found)
        return refuse_all(scanner->source, header->line);
    l.header_names_ids = header != NULL;
    l.layout.header_words = header && dab_names_ids(header->cells[0].text);
    DAB_TRY(printout ? read_cells(&l, printout) : read_lines(&l));
    DAB_TRY(dab_scanner_verdict(scanner, DAB_OK));
    if (l.closer && !l.closed)
        return DAB_FAIL_INPUT(scanner->source, scanner->line,
                              "the closing \"%c\" is missing: the input may be cut short",
                              l.closer);
    /* Words alone are the wrong file, unless they are the header of a query without rows. */
    if (!reader->ids && !l.closer && reader->skipped.titles && !l.header_names_ids)
        return refuse_words(&l);
    return any_layout ? DAB_OK : dab_layout_judge(&l.layout, l.closer != 0, scanner->source);
}
