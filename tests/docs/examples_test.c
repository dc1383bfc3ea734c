/* Runs the examples of README.md and docs/, each page in an empty folder, from top to bottom.
 *
 * - A ```c block with a main() is compiled and run, and must exit with 0. If the next block is
 *   ```output, the program must print that.
 * - In a ```console block, bash runs each "$ " line with its "> " lines. The lines below are what
 *   it must print, messages included.
 * - Expected text may hold "...", as for text_matches(). Other blocks are not run. */
#include "support/shell.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

TestSuite(examples, .timeout = 300);

enum { COMMAND_MARK = '\036' };

typedef struct block {
    const char *language;
    char *body;
} block;

typedef struct page_run {
    const char *name;
    FILE *failures;
    size_t examples;
} page_run;

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static char *next_line(char *line) {
    char *const end = strchrnul(line, '\n');
    return end + (*end == '\n');
}

static char *next_fence(char *line) {
    while (*line && !starts_with(line, "```"))
        line = next_line(line);
    return line;
}

/* Cuts the next fenced block out of the text. Its language is NULL at the end. */
static block next_block(char **rest) {
    char *const opening = next_fence(*rest);
    if (!*opening)
        return (block){0};
    char *const body = next_line(opening);
    char *const closing = next_fence(body);
    *rest = next_line(closing);
    body[-1] = *closing = '\0';
    return (block){opening + 3, body};
}

static void write_text(const char *name, const char *text) {
    FILE *const file = fopen(scratch_path(name), "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", name);
}

static void run_program(page_run *run, const char *source, const char *expected) {
    write_text("example.c", source);
    const shell_result got =
        run_shell(EXAMPLE_COMPILER " example.c -o example -I\"$SOURCE\"/{vm,engine,apps}/include "
                                   "-L\"$BUILD/lib\" -Wl,-rpath,\"$BUILD/lib\" -ldabdb -lm && "
                                   "cd page && ../example");
    if (got.status != 0 || (expected && !text_matches(expected, got.output)))
        fprintf(run->failures, "%s: example %zu gave status %d and\n%s%s\n", run->name,
                run->examples, got.status, got.output, got.errors);
}

/* The commands alone. A mark is printed before each, and keeps $? as it was. */
static void write_script(char *transcript) {
    FILE *const script = fopen(scratch_path("example.sh"), "w");
    CHECK(script, "cannot write the script");
    fprintf(script, "mark() { local status=$?; printf '%c'; return $status; }\n", COMMAND_MARK);
    bool in_command = false;
    for (char *line = transcript; *line; line = next_line(line)) {
        in_command = *line == '$' && line[1] == ' ' ? fputs("mark\n", script) >= 0
                                                    : in_command && starts_with(line, "> ");
        if (in_command)
            fwrite(line + 2, 1, (size_t)(next_line(line) - line) - 2, script);
    }
    CHECK(fclose(script) == 0, "cannot write the script");
}

/* A page cannot show whether the last line has its end. */
static bool printed_as_shown(const char *shown, size_t shown_size, const char *printed,
                             size_t size) {
    char *const pattern = strndup(shown, shown_size);
    char *text;
    const char *const line_end = size && printed[size - 1] != '\n' ? "\n" : "";
    CHECK(pattern && asprintf(&text, "%.*s%s", (int)size, printed, line_end) >= 0, "out of memory");
    const bool same = text_matches(pattern, text);
    free(pattern);
    free(text);
    return same;
}

static void run_transcript(page_run *run, char *transcript) {
    write_script(transcript);
    const char *printed = run_shell("cd page && LC_ALL=C.UTF-8 bash ../example.sh 2>&1").output;
    for (char *command = transcript, *end; *command; command = end) {
        char *shown = next_line(command);
        while (starts_with(shown, "> "))
            shown = next_line(shown);
        for (end = shown; *end && !starts_with(end, "$ ");)
            end = next_line(end);
        const bool ran = *printed == COMMAND_MARK && starts_with(command, "$ ");
        printed += ran;
        const size_t size = (size_t)(strchrnul(printed, COMMAND_MARK) - printed);
        if (!ran || !printed_as_shown(shown, (size_t)(end - shown), printed, size))
            fprintf(run->failures, "%s shows\n%.*sbut it printed\n%.*s\n", run->name,
                    (int)(end - command), command, (int)size, printed);
        printed += size;
    }
}

/* Returns the number of examples. */
static size_t run_page(const char *name, char *text, FILE *failures) {
    page_run run = {name, failures, 0};
    SAME(run_shell("rm -rf page && mkdir page").status, 0);
    for (block now = next_block(&text), next; now.language; now = next) {
        next = next_block(&text);
        const bool program = strcmp(now.language, "c") == 0 && strstr(now.body, "int main(");
        const bool transcript = strcmp(now.language, "console") == 0;
        run.examples += program || transcript;
        if (program)
            run_program(&run, now.body,
                        next.language && strcmp(next.language, "output") == 0 ? next.body : NULL);
        if (transcript)
            run_transcript(&run, now.body);
    }
    return run.examples;
}

Test(examples, in_the_readme_and_the_docs_do_what_they_show) {
    char *const pages =
        strdup(run_shell("find \"$SOURCE\"/{README.md,docs} -name '*.md' | sort").output);
    char *report, *state;
    size_t size, examples = 0;
    FILE *const failures = open_memstream(&report, &size);
    for (char *path = strtok_r(pages, "\n", &state); path; path = strtok_r(NULL, "\n", &state)) {
        char *const text = read_whole_text(path);
        examples += run_page(path, text, failures);
        free(text);
    }
    fclose(failures);
    fputs(report, stderr);
    CHECK(size == 0, "some examples failed");
    CHECK(examples > 0, "no example was found");
    free(report);
    free(pages);
}

static bool passes(const char *page) {
    char *const text = strdup(page);
    FILE *const failures = tmpfile();
    SAME(run_page("page", text, failures), 1);
    const bool passed = ftell(failures) == 0;
    fclose(failures);
    free(text);
    return passed;
}

Test(examples, that_are_wrong_are_caught) {
    cr_assert(passes("```console\n$ seq 3 |\n> tac; false\n3\n...\n$ echo $? x\n1 ...\n```\n"));
    cr_assert(!passes("```console\n$ seq 2\n1\n```\n"));
    cr_assert(!passes("```console\n$ seq 2\n1...\n```\n"));
    cr_assert(!passes("```console\n$ echo message >&2\n```\n"));
    cr_assert(!passes("```console\n$ exit\n$ true\n```\n"));
    cr_assert(!passes("```c\nint main(void) { return 1; }\n```\n"));
    cr_assert(!passes("```c\nint main(void) { return 0; }\n```\n```output\n1\n```\n"));
}
