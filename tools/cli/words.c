#include "cli/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Unquoting never lengthens, so `to` stays at or behind `from`. */
typedef struct scanner {
    const char *from;
    char *to;
} scanner;

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

/* After the backslash, within $'...'. */
static outcome unescape(scanner *s) {
    static const char letters[] = "ntr\\'\"", meanings[] = "\n\t\r\\'\"";
    const char *const letter = *s->from ? strchr(letters, *s->from) : NULL;
    if (letter) {
        *s->to++ = meanings[letter - letters];
        s->from++;
        return DONE;
    }
    if (*s->from != 'x' || !isxdigit((uint8_t)s->from[1]) || !isxdigit((uint8_t)s->from[2]))
        return FAIL(FAILED,
                    "$'...' knows only the escapes \\n, \\t, \\r, \\\\, \\', \\\" and \\xHH");
    const char digits[] = {s->from[1], s->from[2], '\0'};
    const unsigned long byte = strtoul(digits, NULL, 16);
    if (!byte)
        return FAIL(FAILED, "a word cannot hold a NUL");
    *s->to++ = (char)byte;
    s->from += 3;
    return DONE;
}

static outcome unquote(scanner *s) {
    const bool escapes = *s->from == '$';
    s->from += escapes;
    const char quote = *s->from++;
    for (char c; (c = *s->from++) != quote;) {
        if (!c)
            return FAIL(FAILED, "the closing %c is missing", quote);
        if (c == '\\' && escapes)
            TRY(unescape(s));
        else if (c == '\\' && quote == '"' && *s->from && strchr("\"\\$`", *s->from))
            *s->to++ = *s->from++;
        else
            *s->to++ = c;
    }
    return DONE;
}

static outcome scan_word(scanner *s) {
    while (*s->from && !is_blank(*s->from)) {
        if (*s->from == '\'' || *s->from == '"' || (*s->from == '$' && s->from[1] == '\'')) {
            TRY(unquote(s));
            continue;
        }
        if (*s->from == '\\' && !*++s->from)
            return FAIL(FAILED, "the line ends in a backslash");
        *s->to++ = *s->from++;
    }
    s->from += *s->from != '\0';
    *s->to++ = '\0';
    return DONE;
}

static outcome add_word(word_list *list, char *start) {
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 8;
        char **const words = realloc(list->words, capacity * sizeof *words);
        if (!words)
            return FAIL(FAILED, "out of memory");
        *list = (word_list){words, list->count, capacity};
    }
    list->words[list->count++] = start;
    return DONE;
}

outcome split_words(char *line, word_list *list) {
    scanner s = {.from = line};
    s.to = line;
    for (list->count = 0;;) {
        while (is_blank(*s.from))
            s.from++;
        if (!*s.from || *s.from == '#')
            return DONE;
        TRY(add_word(list, s.to));
        TRY(scan_word(&s));
    }
}
