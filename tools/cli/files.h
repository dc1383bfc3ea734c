/* The files that commands read and write, apart from the store. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include "cli/session.h"

#include <limits.h>

typedef struct input_file {
    int fd;
    const char *name; /* for messages */
} input_file;

/* "-" is standard input. */
outcome open_input(const session *s, const char *path, input_file *file);
void close_input(const input_file *file);

/* A regular file is written under a temporary name, and takes its own only once it is whole and
 * synced. Devices and pipes are written as they are. */
typedef struct output_file {
    int fd;
    const char *name;
    bool replace;
    char target[PATH_MAX];
    char temporary[PATH_MAX]; /* empty if there is none */
} output_file;

/* NULL and "-" are standard output. */
outcome open_output(const session *s, const char *path, bool replace, output_file *file);

/* Keeps the file if `result` is DONE, and returns the outcome of the whole. */
outcome close_output(output_file *file, outcome result);

#endif
