/* The man pages, in roff. */
#include "cli/command.h"
#include "console/help.h"
#include "manual/manual.h"
#include "verify/usage.h"

#include <string.h>

/* Each line of the text becomes a paragraph. */
static void print_roff(const char *text) {
    for (; *text; text++) {
        if (*text == '\n')
            print("\n.PP\n\\&");
        else if (*text == '-')
            print("\\-");
        else if (*text == '\'')
            print("\\(aq");
        else if (*text == '\\')
            print("\\e");
        else
            print("%c", *text);
    }
}

/* A request, then a line of bold words and plain ones. */
static void print_block(const char *request, const char *bold, const char *plain) {
    print("%s\n\\&\\fB", request);
    print_roff(bold);
    print("\\fR%s", *bold && *plain ? " " : "");
    print_roff(plain);
    print("\n");
}

static void print_item(const char *bold, const char *plain, const char *meaning) {
    print_block(".TP", bold, plain);
    print_roff(meaning);
    print("\n");
}

static void print_title(const char *program, const char *summary) {
    print(".TH \"%s\" 1 \"\" \"dabdb %s\" \"User Commands\"\n.nh\n.ad l\n.SH NAME\n", program,
          dab_version());
    print_roff(program);
    print(" \\- %s\n", summary);
}

static void print_details(const char *name, const syntax *described) {
    print_block(".PP", "", described->details);
    const operation *row;
    for (size_t i = 0; described->operation_at && (row = described->operation_at(i)); i++)
        print_item(row->name, row->pattern, row->summary);
    for (option_id id = 0; id < OPTION_HELP; id++) {
        char term[TERM_BYTES];
        option_term(id, term);
        if (takes_option(described, id))
            print_item(term, "", known_options[id].help);
    }
    print(".PP\nExample:\n");
    print_block(".EX", name, described->example);
    print(".EE\n");
}

static void print_command(const syntax *described) {
    char name[TERM_BYTES];
    char *const end = stpcpy(stpcpy(name, "dabdb "), described->name);
    print_block(".SS", name, described->pattern);
    if (described->each_pattern) {
        (void)stpcpy(end, " --each");
        print_block(".SS", name, described->each_pattern);
        *end = '\0';
    }
    print_details(name, described);
}

void print_dabdb_page(void) {
    print_title("dabdb", "store bit vectors, sequences and trees near their entropy");
    print_block(".SH SYNOPSIS", "dabdb", "COMMAND STORE [ARGUMENT...] [OPTION...]");
    print_block(".br", "dabdb", "[COMMAND] --help");
    print_block(".br", "dabdb", "--version");
    print_block(".SH DESCRIPTION", "", introduction);
    print_block(".PP", "", conventions);
    const command *each;
    for (size_t i = 0; (each = command_at(i)); i++) {
        if (each->heading)
            print(".SH \"%s\"\n", each->heading);
        print_command(&each->syntax);
    }
    print(".SH ENVIRONMENT\n");
    print_item("TMPDIR", "", "Where import sorts the ids that do not fit its memory.");
    print_item("DABDB_KERNELS", "",
               "The best vector instructions to use: portable, avx2 or avx512. Each gives the same "
               "bytes and answers.");
    print(".SH \"SEE ALSO\"\n.BR dabdb\\-verify (1)\n");
}

void print_verify_page(void) {
    print_title("dabdb-verify", verify_syntax.summary);
    print_block(".SH SYNOPSIS", "dabdb-verify", "STORE [OPTION...]");
    print(".SH DESCRIPTION\n");
    print_details("dabdb-verify", &verify_syntax);
    print(".SH \"SEE ALSO\"\n.BR dabdb (1)\n");
}
