/* --help and --version. */
#ifndef CONSOLE_HELP_H
#define CONSOLE_HELP_H

#include "console/syntax.h"

void print_help(const char *program, const syntax *command);
void print_version(const char *program);

/* The pieces, for a program's own overview. Each line of `paragraphs` is one, and is wrapped. */
void print_paragraphs(const char *paragraphs);
void print_row(const char *term, const char *meaning, int meaning_column);

enum { TERM_BYTES = 80 };

/* Such as "-o, --output FILE". */
void option_term(option_id id, char term[TERM_BYTES]);

#endif
