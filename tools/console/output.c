#include "console/output.h"

#include "console/interrupt.h"
#include "console/progress.h"
#include "console/text.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { MESSAGE_BYTES = 2048 };

static const char *program_name;
static const char *script_name;
static uint64_t script_line;
static int output_error;
static bool output_error_told;

static void note_write(int result) {
    if (result < 0 && !output_error)
        output_error = errno;
}

void output_start(const char *program) {
    program_name = program;
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
}

int output_finish(outcome result) {
    if (interrupted())
        die_of_interrupt();
    const outcome flushed = output_flush();
    return (int)(result == DONE ? flushed : result);
}

void say(const char *format, ...) {
    char message[MESSAGE_BYTES];
    char escaped[MESSAGE_BYTES * ESCAPE_GROWTH];
    size_t used = 0;
    if (script_name)
        used = (size_t)snprintf(message, sizeof message, "%.1000s: line %" PRIu64 ": ", script_name,
                                script_line);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message + used, sizeof message - used, format, arguments);
    va_end(arguments);

    progress_erase();
    if (!interrupted())
        note_write(fflush(stdout));
    escape_text(message, "", escaped, sizeof escaped);
    (void)fprintf(stderr, "%s: %s\n", program_name, escaped);
}

void say_at(const char *script, uint64_t line) {
    script_name = script;
    script_line = line;
}

void say_failure(dab_status status) {
    if (!interrupted())
        say("%s", *dab_last_error() ? dab_last_error() : dab_status_text(status));
}

void print(const char *format, ...) {
    progress_erase();
    va_list arguments;
    va_start(arguments, format);
    note_write(vprintf(format, arguments));
    va_end(arguments);
}

void print_number_line(uint64_t number) {
    print("%" PRIu64 "\n", number);
}

outcome output_check(void) {
    if (!output_error)
        return DONE;
    if (!output_error_told && output_error != EPIPE && !interrupted())
        say("cannot write to standard output: %s", strerror(output_error));
    output_error_told = true;
    return FAILED;
}

outcome output_flush(void) {
    note_write(fflush(stdout));
    return output_check();
}
