#include "support/shell.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static void prepare_environment(void) {
    static bool prepared;
    if (prepared)
        return;
    char *path;
    CHECK(asprintf(&path, "%s/bin:%s", TEST_BUILD_DIR, getenv("PATH")) > 0, "out of memory");
    setenv("PATH", path, 1);
    free(path);
    setenv("SOURCE", TEST_SOURCE_DIR, 1);
    setenv("BUILD", TEST_BUILD_DIR, 1);
    setenv("BACKEND", test_options().backend == DAB_BACKEND_LMDB ? "lmdb" : "mmap", 1);
    setenv("LC_ALL", "C", 1);
    prepared = true;
}

pid_t start_shell(const char *script, const int descriptors[3]) {
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    const char *const folder = scratch_path(".");
    prepare_environment();
    const pid_t child = fork();
    CHECK(child >= 0, "cannot fork");
    if (child)
        return child;
    /* A background job inherits some of them ignored. */
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    for (int i = 0; i < 3; i++)
        dup2(descriptors[i], i);
    if (chdir(folder) == 0)
        execlp("bash", "bash", "--norc", "-c", script, NULL);
    _exit(127);
}

int wait_for_shell(pid_t child) {
    int status;
    CHECK(waitpid(child, &status, 0) == child, "cannot wait for the shell");
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

/* Closes the stream. */
static char *text_of(FILE *stream) {
    CHECK(fseek(stream, 0, SEEK_END) == 0, "cannot seek");
    const size_t size = (size_t)ftell(stream);
    char *const text = calloc(size + 1, 1);
    rewind(stream);
    CHECK(text && fread(text, 1, size, stream) == size, "cannot read");
    fclose(stream);
    return text;
}

char *read_whole_text(const char *path) {
    FILE *const stream = fopen(path, "rb");
    CHECK(stream, "cannot open %s", path);
    return text_of(stream);
}

shell_result run_shell(const char *script) {
    static char *output, *errors;
    FILE *const streams[] = {fopen("/dev/null", "r"), tmpfile(), tmpfile()};
    CHECK(streams[0] && streams[1] && streams[2], "cannot make temporary files");
    const int descriptors[] = {fileno(streams[0]), fileno(streams[1]), fileno(streams[2])};
    const int status = wait_for_shell(start_shell(script, descriptors));
    free(output);
    free(errors);
    fclose(streams[0]);
    output = text_of(streams[1]);
    errors = text_of(streams[2]);
    return (shell_result){status, output, errors};
}

static bool matches_from(const char *pattern, const char *text, bool at_line_start) {
    for (; strncmp(pattern, "...", 3) != 0; at_line_start = *pattern++ == '\n', text++)
        if (*pattern != *text || !*pattern)
            return *pattern == *text;
    if (at_line_start && pattern[3] == '\n') {
        for (; !matches_from(pattern + 4, text, true); text++)
            if (!*(text = strchrnul(text, '\n')))
                return !pattern[4];
        return true;
    }
    for (; !matches_from(pattern + 3, text, false); text++)
        if (!*text || *text == '\n')
            return false;
    return true;
}

bool text_matches(const char *pattern, const char *text) {
    return matches_from(pattern, text, true);
}
