/* Prints one JSON value on one line of standard output. A key is NULL outside an object. */
#ifndef CONSOLE_JSON_H
#define CONSOLE_JSON_H

#include <stdbool.h>
#include <stdint.h>

/* `bracket` is one of {[ and of }]. */
void json_open(const char *key, char bracket);
void json_close(char bracket);

void json_number(const char *key, uint64_t number);
void json_real(const char *key, double number);
void json_bool(const char *key, bool truth);

/* JSON cannot hold bytes that are not UTF-8. Each becomes U+FFFD, and a second member, KEY_hex,
 * gives the whole string exactly. */
void json_string(const char *key, const char *bytes);

#endif
