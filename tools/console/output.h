/* What the commands say: answers on standard output, messages on standard error, an exit status.
 *
 * Whoever returns an outcome other than DONE has already said why. */
#ifndef CONSOLE_OUTPUT_H
#define CONSOLE_OUTPUT_H

#include <dabdb/status.h>

#include <stdbool.h>
#include <stdint.h>

typedef enum outcome { DONE = 0, FAILED = 1, WRONG_USAGE = 2, DAMAGE_FOUND = 3 } outcome;

/* Returns from the calling function unless `step` gives DONE. */
#define TRY(step)                                                                                  \
    do {                                                                                           \
        const outcome tried_ = (step);                                                             \
        if (tried_ != DONE)                                                                        \
            return tried_;                                                                         \
    } while (0)

/* Likewise for a call into the library. */
#define CALL(call) TRY(outcome_of(call))

/* A macro, so that compilers and analysers see which outcome comes out. */
#define FAIL(result, ...) (say(__VA_ARGS__), (outcome)(result))

/* Makes a closed pipe or a file size limit an error of the write instead of a signal. */
void output_start(const char *program);

/* Flushes the answers and gives the exit status, or dies of the signal that interrupted us. */
int output_finish(outcome result);

/* One line on standard error, with whatever is not text escaped. */
__attribute__((format(printf, 1, 2))) void say(const char *format, ...);

/* Messages name this line of a script from now on; none if `script` is NULL. */
void say_at(const char *script, uint64_t line);

/* Gives the library's message for a failure. An interruption needs none. */
void say_failure(dab_status status);

static inline outcome outcome_of(dab_status status) {
    if (status == DAB_OK)
        return DONE;
    say_failure(status);
    return status == DAB_DAMAGED ? DAMAGE_FOUND : FAILED;
}

/* To standard output. The first failure is kept for output_check() and output_flush(). */
__attribute__((format(printf, 1, 2))) void print(const char *format, ...);
void print_number_line(uint64_t number);

/* Whether all that has left the buffer was written. A closed pipe fails without a message, as its
 * reader has what it wanted. */
outcome output_check(void);
outcome output_flush(void);

#endif
