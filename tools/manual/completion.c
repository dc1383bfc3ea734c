/* Prints the bash function that describes each command to completion.bash. */
#include "cli/command.h"
#include "manual/manual.h"
#include "verify/usage.h"

/* "file", "name", "other", or the choices with | before each. */
static void print_slot(const syntax *described, const placeholder *slot) {
    const operation *row;
    if (slot->type == WORD_CHOICE)
        print("|%s", slot->choices);
    else if (slot->type == WORD_OPERATION)
        for (size_t i = 0; (row = described->operation_at(i)); i++)
            print("|%s", row->name);
    else if (slot->type == WORD_FILE || slot->type == WORD_STORE)
        print("file");
    else
        print("%s", slot->type == WORD_NAME ? "name" : "other");
}

static void print_operands(const syntax *described, const char *variable, const char *pattern) {
    print("        %s=(", variable);
    for (placeholder slot; pattern && next_placeholder(&pattern, &slot);) {
        print(" '");
        print_slot(described, &slot);
        print("%s'", slot.repeats ? "..." : "");
    }
    print(" )\n");
}

static void print_option(const syntax *described, const char *dashes, const char *name,
                         const char *pattern) {
    placeholder slot;
    print(" [%s%s]='", dashes, name);
    if (pattern && next_placeholder(&pattern, &slot))
        print_slot(described, &slot);
    print("'");
}

static void print_case(const char *name, const syntax *described) {
    print("    %s)\n", name);
    print_operands(described, "operands", described->pattern);
    print_operands(described, "each_operands", described->each_pattern);
    print("        options=(");
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        const option *const known = &known_options[id];
        if (takes_option(described, id))
            print_option(described, "--", known->name, known->placeholder);
        if (takes_option(described, id) && known->letter && known->placeholder)
            print_option(described, "-", (const char[]){known->letter, '\0'}, known->placeholder);
    }
    print(" )\n        ;;\n");
}

void print_completion_table(void) {
    const command *each;
    print("\n_dabdb_describe() {\n    commands='");
    for (size_t i = 0; (each = command_at(i)); i++)
        print("|%s", each->syntax.name);
    print("'\n    case $1 in\n");
    for (size_t i = 0; (each = command_at(i)); i++)
        print_case(each->syntax.name, &each->syntax);
    print_case("dabdb-verify", &verify_syntax);
    print("    esac\n}\n");
}
