#include "formats/text/json.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/text/blanks.h"
#include "formats/text/skipped.h"
#include "formats/text/words.h"

typedef struct level {
    bool is_object;
    size_t path_bytes;
    size_t arrays;
} level;

typedef struct walker {
    dab_scanner *scanner;
    dab_json_visit_fn *visit;
    void *context;
    size_t depth;
    level levels[DAB_JSON_MAX_DEPTH];
    size_t arrays;
    size_t path_bytes;
    char path[DAB_JSON_TEXT_BYTES + 1];
    size_t text_bytes;
    uint8_t text[DAB_JSON_TEXT_BYTES];
} walker;

bool dab_starts_json_object(dab_bytes text) {
    (void)dab_take_all(&text, " \t\n[");
    if (!dab_take_text(&text, "{"))
        return false;
    (void)dab_take_all(&text, " \t\n");
    if (!dab_take_text(&text, "\""))
        return false;
    while (text.count && !dab_take_text(&text, "\""))
        text = dab_after(text, text.at[0] == '\\' && text.count > 1 ? 2 : 1);
    (void)dab_take_all(&text, " \t\n");
    return dab_take_text(&text, ":");
}

/* ---- Tokens ---- */

/* The byte after the blanks, which stays unread. */
static int peek(walker *w) {
    int byte;
    while ((byte = dab_scanner_byte(w->scanner)) == ' ' || byte == '\t' || byte == '\n' ||
           byte == '\r') {
        w->scanner->line += byte == '\n';
        w->scanner->at++;
    }
    return byte;
}

static bool take(walker *w, int byte) {
    const bool found = peek(w) == byte;
    w->scanner->at += found;
    return found;
}

static dab_status refuse(walker *w, const char *expected) {
    if (dab_scanner_byte(w->scanner) == DAB_END)
        return DAB_FAIL_INPUT(w->scanner->source, w->scanner->line, "the JSON is cut short");
    return DAB_FAIL_INPUT(w->scanner->source, w->scanner->line,
                          "bad JSON: \"%s\" stands where %s should",
                          dab_excerpt_of(dab_scanner_line(w->scanner)).text, expected);
}

static void keep(walker *w, uint32_t byte) {
    if (w->text_bytes < sizeof w->text)
        w->text[w->text_bytes++] = (uint8_t)byte;
}

static void keep_character(walker *w, uint32_t code) {
    const uint32_t more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    keep(w, more ? 0xff80U >> more | code >> 6 * more : code);
    for (uint32_t i = more; i--;)
        keep(w, 0x80 | (code >> 6 * i & 0x3f));
}

/* Takes "\uXXXX" if it comes next, with a value in [least, most]. */
static bool take_unit(walker *w, uint32_t least, uint32_t most, uint32_t *unit) {
    static const char digits[] = "0123456789abcdef";
    const dab_bytes text = dab_scanner_ahead(w->scanner, 6);
    if (text.count < 6 || !dab_starts_with(text, "\\u"))
        return false;
    *unit = 0;
    for (size_t i = 2; i < 6; i++) {
        const char *const digit = text.at[i] >= '0' ? strchr(digits, text.at[i] | ' ') : NULL;
        if (!digit)
            return false;
        *unit = *unit << 4 | (uint32_t)(digit - digits);
    }
    w->scanner->at += *unit >= least && *unit <= most ? 6 : 0;
    return *unit >= least && *unit <= most;
}

static dab_status read_escape(walker *w) {
    static const char letters[] = "\"\\/bfnrt";
    uint32_t code;
    uint32_t low;
    if (take_unit(w, 0, UINT16_MAX, &code)) {
        if (code >> 10 == 0xd800 >> 10 && take_unit(w, 0xdc00, 0xdfff, &low))
            code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        keep_character(w, code ? code : 0xfffd); /* a NUL would end a path */
        return DAB_OK;
    }
    const dab_bytes text = dab_scanner_ahead(w->scanner, 2);
    const char *const letter = text.count == 2 && text.at[1] ? strchr(letters, text.at[1]) : NULL;
    if (!letter)
        return refuse(w, "an escape");
    keep(w, (uint8_t) "\"\\/\b\f\n\r\t"[letter - letters]);
    w->scanner->at += 2;
    return DAB_OK;
}

/* Starts after the opening quote. */
static dab_status read_string(walker *w) {
    w->text_bytes = 0;
    for (int byte; (byte = dab_scanner_byte(w->scanner)) != '"';) {
        if (byte == DAB_END || byte == '\n' || !byte)
            return refuse(w, "a closing quote");
        if (byte == '\\')
            DAB_TRY(read_escape(w));
        else
            keep(w, *w->scanner->at++);
    }
    w->scanner->at++;
    return DAB_OK;
}

static dab_status read_literal(walker *w) {
    w->text_bytes = 0;
    for (int byte; (byte = dab_scanner_byte(w->scanner)) > ' ' && !strchr(",:[]{}\"", byte);)
        keep(w, *w->scanner->at++);
    return w->text_bytes ? DAB_OK : refuse(w, "a value");
}

/* ---- Values ---- */

static dab_status tell(walker *w, dab_json_kind kind) {
    w->path[w->path_bytes] = 0;
    const dab_json_event event = {kind,
                                  w->scanner->line,
                                  w->path,
                                  w->arrays,
                                  {w->text, kind >= DAB_JSON_STRING ? w->text_bytes : 0}};
    return w->visit(w->context, &event);
}

/* Makes ready for the next member of the innermost object or array. */
static dab_status start_member(walker *w) {
    const level *const in = &w->levels[w->depth - 1];
    w->path_bytes = in->path_bytes;
    w->arrays = in->is_object ? 0 : in->arrays + 1;
    if (!in->is_object)
        return DAB_OK;
    if (!take(w, '"'))
        return refuse(w, "a key");
    DAB_TRY(read_string(w));
    if (w->path_bytes && w->path_bytes < DAB_JSON_TEXT_BYTES)
        w->path[w->path_bytes++] = '.';
    const size_t bytes = dab_min(w->text_bytes, DAB_JSON_TEXT_BYTES - w->path_bytes);
    memcpy(w->path + w->path_bytes, w->text, bytes);
    w->path_bytes += bytes;
    return take(w, ':') ? DAB_OK : refuse(w, "a colon");
}

/* Closes all that end here, and starts the member that follows, if any. */
static dab_status end_value(walker *w, bool just_opened) {
    for (; w->depth; just_opened = false) {
        const level *const in = &w->levels[w->depth - 1];
        if (!take(w, in->is_object ? '}' : ']'))
            return just_opened || take(w, ',') ? start_member(w) : refuse(w, "a comma");
        w->depth--;
        w->path_bytes = in->path_bytes;
        w->arrays = in->arrays;
        if (in->is_object)
            DAB_TRY(tell(w, DAB_JSON_OBJECT_END));
    }
    return DAB_OK;
}

static dab_status read_value(walker *w) {
    const bool is_object = take(w, '{');
    if (is_object || take(w, '[')) {
        if (w->depth == DAB_JSON_MAX_DEPTH)
            return DAB_FAIL_PAST_LIMIT(w->scanner->source, w->scanner->line,
                                       "the JSON is nested more than %d deep", DAB_JSON_MAX_DEPTH);
        w->levels[w->depth++] = (level){is_object, w->path_bytes, w->arrays};
        DAB_TRY(tell(w, is_object ? DAB_JSON_OBJECT : DAB_JSON_ARRAY));
        return end_value(w, true);
    }
    const bool is_string = take(w, '"');
    DAB_TRY(is_string ? read_string(w) : read_literal(w));
    DAB_TRY(tell(w, is_string ? DAB_JSON_STRING : DAB_JSON_LITERAL));
    return end_value(w, false);
}

dab_status dab_json_walk(dab_scanner *scanner, dab_json_visit_fn *visit, void *context) {
    walker w = {scanner, visit, .context = context};
    while (w.depth || peek(&w) != DAB_END) {
        /* Between values, this would pass any word for one. */
        if (!w.depth && peek(&w) != '{' && peek(&w) != '[')
            return refuse(&w, "an object or an array");
        DAB_TRY(read_value(&w));
    }
    return DAB_OK;
}
