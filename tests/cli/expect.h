/* What a command must print and return. Expected texts are patterns for text_matches(). */
#ifndef TESTS_CLI_EXPECT_H
#define TESTS_CLI_EXPECT_H

#include "support/shell.h"

void expect(const char *script, int status, const char *output, const char *errors);

/* Status 0 and no message. */
void answers(const char *script, const char *output);
void succeeds(const char *script);

/* No answer, this one message after "dabdb: ", and every byte of the store "s" as it was. */
void refuses(const char *script, int status, const char *message);

/* Fixtures: the store "s" on the backend under test, and a verdict on it at the end.
 *   v: a FID of 100 bits with ones at 3, 5 and 10..20      q: the sequence ACCA
 *   t: the tree (()(()()))                                 b: the blob "hello" */
void make_store(void);
void verify_store(void);

/* A script that runs beside the test, with a pipe to its input and one from its output. */
typedef struct dialogue {
    pid_t process;
    int input, output;
} dialogue;

/* Messages come with the output; with `on_terminal`, both come through a terminal. */
dialogue start_dialogue(const char *script, bool on_terminal);
void tell(const dialogue *d, const char *text);

/* Waits for exactly this output. */
void hear(const dialogue *d, const char *expected);

/* What has come within that time; it lasts until the next call. */
const char *listen_for(const dialogue *d, int milliseconds);

/* Closes the input, and checks the rest of the output and the status. */
void end_dialogue(const dialogue *d, int status, const char *rest);

#endif
