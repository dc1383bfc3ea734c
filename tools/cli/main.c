/* dabdb: picks the command, and runs it in a session of its own. */
#include "cli/command.h"
#include "console/help.h"

#include <stdio.h>
#include <string.h>

enum { SUMMARY_COLUMN = 39 };

static void print_overview(void) {
    print("Usage: dabdb COMMAND STORE [ARGUMENT...] [OPTION...]\n"
          "       dabdb COMMAND --help\n"
          "       dabdb --version\n");
    print_paragraphs(introduction);
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        char term[TERM_BYTES];
        if (each->heading)
            print("\n%s:\n", each->heading);
        (void)snprintf(term, sizeof term, "%s %s", each->syntax.name, each->syntax.pattern);
        print_row(term, each->syntax.summary, SUMMARY_COLUMN);
    }
    print_row("dabdb-verify STORE", "look for damage; a program of its own", SUMMARY_COLUMN);
    print_paragraphs(conventions);
}

static outcome run_command(const command *chosen, arguments args) {
    if (given(&args, OPTION_HELP)) {
        print_help("dabdb", &chosen->syntax);
        return DONE;
    }
    char name[TERM_BYTES];
    (void)snprintf(name, sizeof name, "dabdb %s", chosen->syntax.name);
    TRY(read_operands(name, pattern_for(&chosen->syntax, &args), args.operands, args.count));
    session s;
    TRY(session_start(&s, args.operands[0].text, &args));
    args.operands++;
    args.count--;
    return session_end(&s, chosen->run(&s, &args));
}

static outcome run(char **words, size_t count) {
    if (!count)
        return FAIL(WRONG_USAGE, "usage: dabdb COMMAND STORE ...; dabdb --help lists the commands");
    if (strcmp(words[0], "--version") == 0 || strcmp(words[0], "version") == 0) {
        print_version("dabdb");
        return DONE;
    }
    const bool help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0 ||
                      strcmp(words[0], "help") == 0;
    if (help && count == 1) {
        print_overview();
        return DONE;
    }
    if (!help && words[0][0] == '-')
        return FAIL(WRONG_USAGE,
                    "\"%s\" is no command, and options follow the command; "
                    "see dabdb --help",
                    words[0]);
    const command *chosen;
    TRY(find_command(words[help], false, &chosen));
    if (help) {
        print_help("dabdb", &chosen->syntax);
        return DONE;
    }
    arguments args;
    outcome result = read_options(&chosen->syntax, words + 1, count - 1, &args);
    if (result == DONE)
        result = run_command(chosen, args);
    free_arguments(&args);
    return result;
}

int main(int argc, char **argv) {
    output_start("dabdb");
    return output_finish(run(argv + 1, argc > 1 ? (size_t)argc - 1 : 0));
}
