#include "console/help.h"

#include "console/output.h"

#include <dabdb/store.h>

#include <stdio.h>
#include <string.h>

enum { COLUMNS = 79, OPTION_HELP_COLUMN = 23, OPERATION_HELP_COLUMN = 31 };

/* Prints up to the end of a line, with the cursor at `indent`, and returns what follows. */
static const char *wrap(const char *text, int indent) {
    for (int column = indent; *text && *text != '\n';) {
        const int size = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + size > COLUMNS) {
            print("\n%*s", indent, "");
            column = indent;
        }
        print("%s%.*s", column > indent ? " " : "", size, text);
        column += size + (column > indent);
        text += size + (text[size] == ' ');
    }
    print("\n");
    return text + (*text == '\n');
}

void print_paragraphs(const char *paragraphs) {
    while (*paragraphs) {
        print("\n");
        paragraphs = wrap(paragraphs, 0);
    }
}

void print_row(const char *term, const char *meaning, int meaning_column) {
    const int gap = meaning_column - 2 - (int)strlen(term);
    print("  %s%s%*s", term, gap < 1 ? "\n" : "", gap < 1 ? meaning_column : gap, "");
    wrap(meaning, meaning_column);
}

void option_term(option_id id, char term[TERM_BYTES]) {
    const option *const known = &known_options[id];
    const char short_form[] = {'-', known->letter, ',', ' ', '\0'};
    (void)snprintf(term, TERM_BYTES, "%s--%s%s%s", known->letter ? short_form : "", known->name,
                   known->placeholder ? " " : "", known->placeholder ? known->placeholder : "");
}

void print_help(const char *program, const syntax *command) {
    char name[TERM_BYTES], term[TERM_BYTES];
    (void)snprintf(name, sizeof name, "%s%s%s", program, command->name ? " " : "",
                   command->name ? command->name : "");
    print("Usage: %s %s [OPTION...]\n", name, command->pattern);
    if (command->each_pattern)
        print("       %s --each %s [OPTION...]\n", name, command->each_pattern);
    print_paragraphs(command->details);

    if (command->operation_at) {
        print("\nOperations:\n");
        const operation *row;
        for (size_t i = 0; (row = command->operation_at(i)); i++) {
            (void)snprintf(term, sizeof term, "%s %s", row->name, row->pattern);
            print_row(term, row->summary, OPERATION_HELP_COLUMN);
        }
    }
    print("\nOptions:\n");
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        option_term(id, term);
        if (takes_option(command, id))
            print_row(term, known_options[id].help, OPTION_HELP_COLUMN);
    }
    print("\nExample:\n  %s %s\n", name, command->example);
}

void print_version(const char *program) {
    print("%s %s\n", program, dab_version());
}
