/* Splitting a line of a script into words, quoted as in bash: '...', "...", $'...' and backslash.
 * Nothing is expanded, and # at the start of a word begins a comment. */
#ifndef CLI_WORDS_H
#define CLI_WORDS_H

#include "console/output.h"

#include <stddef.h>

/* Start from zeros, reuse for each line, and free `words` at the end. */
typedef struct word_list {
    char **words;
    size_t count, capacity;
} word_list;

/* Unquotes in place: the words point into the line. */
outcome split_words(char *line, word_list *list);

#endif
