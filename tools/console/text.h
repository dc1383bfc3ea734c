/* Keeping names and other bytes from users harmless on a terminal, whatever the locale.
 *
 * Text is well-formed UTF-8 without control characters, line separators and the characters that
 * change the direction of writing. */
#ifndef CONSOLE_TEXT_H
#define CONSOLE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { ESCAPE_GROWTH = 4 };

/* The bytes of the UTF-8 character that starts a string, or 0 if it is malformed. */
size_t decode_character(const char *bytes, uint32_t *character);

bool is_text_character(uint32_t character);

/* Copies a string, with \n, \t, \r and \xHH for what is not text, and a backslash before each
 * character of `special`. What does not fit is cut; ESCAPE_GROWTH times the size always fits. */
void escape_text(const char *bytes, const char *special, char *escaped, size_t capacity);

/* Prints a string as it is, if it is text. If not, prints it as $'...', which bash and scripts
 * read back. */
void print_quoted(const char *bytes);

#endif
