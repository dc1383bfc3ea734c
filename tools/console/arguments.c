#include "console/arguments.h"

#include "console/suggest.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Returns what follows the digits, or NULL if there are none or they overflow. */
static const char *scan_number(const char *text, uint64_t *number) {
    const char *const start = text;
    for (*number = 0; is_digit(*text); text++)
        if (__builtin_mul_overflow(*number, 10, number) ||
            __builtin_add_overflow(*number, *text - '0', number))
            return NULL;
    return text == start ? NULL : text;
}

static outcome read_number(const placeholder *slot, word *value) {
    const char *const rest = scan_number(value->text, &value->number);
    if (rest && !*rest && value->number >= slot->least && value->number <= slot->most)
        return DONE;
    return FAIL(WRONG_USAGE,
                "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not \"%s\"", slot->name,
                slot->least, slot->most, value->text);
}

static outcome read_symbol(const placeholder *slot, word *value) {
    const uint8_t first = (uint8_t)value->text[0];
    if (is_digit(value->text[0]))
        return read_number(slot, value);
    value->number = first;
    if (first && first < 0x80 && !value->text[1])
        return DONE;
    return FAIL(WRONG_USAGE,
                "%s must be a whole number from 0 to 255 or one character of ASCII, not \"%s\"",
                slot->name, value->text);
}

static outcome read_seconds(word *value) {
    char *rest;
    const double milliseconds = 1000 * strtod(value->text, &rest);
    if (rest == value->text || *rest || !(milliseconds >= 0 && milliseconds < UINT32_MAX))
        return FAIL(WRONG_USAGE, "SECONDS must be a number from 0 to %u, not \"%s\"",
                    UINT32_MAX / 1000, value->text);
    value->number = (uint64_t)(milliseconds + 0.5);
    return DONE;
}

static outcome read_range(bool or_position, word *value) {
    const char *rest = scan_number(value->text, &value->number);
    if (rest && !*rest && or_position) {
        if (value->number == UINT64_MAX)
            return FAIL(FAILED, "position %s is out of range: no object is that long", value->text);
        value->end = value->number + 1;
        return DONE;
    }
    rest = rest && strncmp(rest, "..", 2) == 0 ? scan_number(rest + 2, &value->end) : NULL;
    if (!rest || *rest)
        return FAIL(WRONG_USAGE, "\"%s\" is not %sa range A..B of whole numbers below 2^64",
                    value->text, or_position ? "a position or " : "");
    if (value->end < value->number)
        return FAIL(WRONG_USAGE, "the range %s ends before it starts", value->text);
    return DONE;
}

static outcome read_choice(const char *choices, word *value) {
    guess best = {.typed = value->text};
    value->number = 0;
    for (const char *choice = choices; *choice; value->number++) {
        const size_t size = strcspn(choice, "|");
        if (strlen(value->text) == size && memcmp(value->text, choice, size) == 0)
            return DONE;
        consider(&best, choice, size);
        choice += size + (choice[size] == '|');
    }
    return FAIL(WRONG_USAGE, "\"%s\" is not one of %s%s", value->text, choices, best.hint);
}

static outcome read_value(const placeholder *slot, word *value) {
    switch (slot->type) {
    case WORD_NUMBER:
        return read_number(slot, value);
    case WORD_SYMBOL:
        return read_symbol(slot, value);
    case WORD_SECONDS:
        return read_seconds(value);
    case WORD_RANGE:
    case WORD_POSITION_OR_RANGE:
        return read_range(slot->type == WORD_POSITION_OR_RANGE, value);
    case WORD_CHOICE:
        return read_choice(slot->choices, value);
    case WORD_STORE:
        return strcmp(value->text, "-") == 0
                   ? FAIL(WRONG_USAGE, "a store must be a file, not standard input or output")
                   : DONE;
    default:
        return DONE;
    }
}

/* "-" is a file, and "-5" a number that will be refused as one. */
static bool is_option(const syntax *command, const char *text) {
    const bool null_option = takes_option(command, OPTION_NULL) && strcmp(text, "-0") == 0;
    return text[0] == '-' && text[1] && (!is_digit(text[1]) || null_option);
}

/* Sets *attached to the value of --name=value or -ovalue, or to NULL. */
static outcome find_option(const syntax *command, const char *text, option_id *id,
                           const char **attached) {
    const bool is_long = text[1] == '-';
    const char *const name = text + 1 + is_long;
    const size_t size = strcspn(name, "=");
    for (*id = 0; *id < OPTION_COUNT; ++*id) {
        const option *const known = &known_options[*id];
        if (!takes_option(command, *id))
            continue;
        if (is_long && strlen(known->name) == size && memcmp(known->name, name, size) == 0) {
            *attached = name[size] ? name + size + 1 : NULL;
            return DONE;
        }
        if (!is_long && name[0] == known->letter && (!name[1] || known->placeholder)) {
            *attached = name[1] ? name + 1 : NULL;
            return DONE;
        }
    }
    char typed[MAX_GUESS_BYTES + 1] = "";
    memcpy(typed, name, size < MAX_GUESS_BYTES ? size : MAX_GUESS_BYTES);
    guess best = {.typed = typed, .prefix = "--"};
    for (option_id other = 0; other < OPTION_COUNT; other++)
        if (takes_option(command, other))
            consider(&best, known_options[other].name, strlen(known_options[other].name));
    return FAIL(WRONG_USAGE, "unknown option \"%s\"%s", text, best.hint);
}

/* Reads the option at words[*at], and leaves *at on its last word. */
static outcome read_option(const syntax *command, char *const *words, size_t count, size_t *at,
                           arguments *found) {
    option_id id;
    const char *text;
    TRY(find_option(command, words[*at], &id, &text));
    const char *pattern = known_options[id].placeholder;
    placeholder slot;
    if (!pattern || !next_placeholder(&pattern, &slot)) {
        found->options[id].text = words[*at];
        return text ? FAIL(WRONG_USAGE, "--%s takes no value", known_options[id].name) : DONE;
    }
    if (!text && *at + 1 == count)
        return FAIL(WRONG_USAGE, "--%s needs its %s", known_options[id].name, slot.name);
    found->options[id].text = text ? text : words[++*at];
    found->values[found->value_count++] = (option_value){id, found->options[id].text};
    return read_value(&slot, &found->options[id]);
}

outcome read_options(const syntax *command, char *const *words, size_t count, arguments *found) {
    *found = (arguments){.operands = malloc((count + 1) * sizeof(word)),
                         .values = malloc((count + 1) * sizeof(option_value))};
    if (!found->operands || !found->values)
        return FAIL(FAILED, "out of memory");
    bool options_ended = false;
    for (size_t at = 0; at < count && !given(found, OPTION_HELP); at++) {
        if (options_ended || !is_option(command, words[at]))
            found->operands[found->count++] = (word){.text = words[at]};
        else if (strcmp(words[at], "--") == 0)
            options_ended = true;
        else
            TRY(read_option(command, words, count, &at, found));
    }
    return DONE;
}

void free_arguments(arguments *found) {
    free(found->operands);
    free(found->values);
}

const char *pattern_for(const syntax *command, const arguments *found) {
    return given(found, OPTION_EACH) ? command->each_pattern : command->pattern;
}

outcome read_operands(const char *name, const char *pattern, word *operands, size_t count) {
    const char *rest = pattern;
    size_t at = 0;
    for (placeholder slot; next_placeholder(&rest, &slot);) {
        if (at == count && !slot.optional)
            return FAIL(WRONG_USAGE, "%s is missing; usage: %s %s", slot.name, name, pattern);
        for (const size_t first = at; at < count && (at == first || slot.repeats); at++)
            TRY(read_value(&slot, &operands[at]));
    }
    if (at < count)
        return FAIL(WRONG_USAGE, "\"%s\" is one word too many; usage: %s %s", operands[at].text,
                    name, pattern);
    return DONE;
}
