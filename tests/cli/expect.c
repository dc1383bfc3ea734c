#include "expect.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEARD_BYTES = 8192 };

void expect(const char *script, int status, const char *output, const char *errors) {
    const shell_result got = run_shell(script);
    CHECK(got.status == status && text_matches(output, got.output) &&
              text_matches(errors, got.errors),
          "%s\ngave status %d, output\n%.1500s\nand errors\n%.1500s\nnot %d,\n%s\nand\n%s", script,
          got.status, got.output, got.errors, status, output, errors);
}

void answers(const char *script, const char *output) {
    expect(script, 0, output, "");
}

void succeeds(const char *script) {
    answers(script, "");
}

void refuses(const char *script, int status, const char *message) {
    char guarded[1024], errors[512];
    snprintf(guarded, sizeof guarded,
             "cp s s.before; (%s); status=$?; cmp s s.before; exit $status", script);
    snprintf(errors, sizeof errors, "dabdb: %s\n", message);
    expect(guarded, status, "", errors);
}

void make_store(void) {
    succeeds("dabdb apply s --backend $BACKEND --no-sync <<EOF\n"
             "new v --length 100\n set v 3 5 10..20\n"
             "new q --kind sequence\n append q 65 67 67 65\n"
             "new t --kind tree\n tree t insert-subtrees 0 (()(()()))\n"
             "blob b hello\nEOF");
}

void verify_store(void) {
    succeeds("dabdb-verify -q s");
}

static void open_terminal(int ends[2]) {
    ends[0] = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    CHECK(ends[0] >= 0 && unlockpt(ends[0]) == 0, "cannot open a terminal");
    ends[1] = open(ptsname(ends[0]), O_RDWR | O_NOCTTY | O_CLOEXEC);
    CHECK(ends[1] >= 0, "cannot open the terminal's other end");
}

dialogue start_dialogue(const char *script, bool on_terminal) {
    int to[2], from[2];
    signal(SIGPIPE, SIG_IGN);
    CHECK(pipe2(to, O_CLOEXEC) == 0, "cannot make a pipe");
    if (on_terminal)
        open_terminal(from);
    else
        CHECK(pipe2(from, O_CLOEXEC) == 0, "cannot make a pipe");
    const dialogue d = {start_shell(script, (const int[]){to[0], from[1], from[1]}), to[1],
                        from[0]};
    close(to[0]);
    close(from[1]);
    return d;
}

void tell(const dialogue *d, const char *text) {
    CHECK(write(d->input, text, strlen(text)) == (ssize_t)strlen(text), "cannot send %.80s", text);
}

/* Reads until `size` bytes have come or the other end closes. */
static const char *receive(const dialogue *d, size_t size) {
    static char heard[HEARD_BYTES];
    size_t used = 0;
    for (ssize_t got; used < size && (got = read(d->output, heard + used, size - used)) > 0;)
        used += (size_t)got;
    heard[used] = '\0';
    return heard;
}

void hear(const dialogue *d, const char *expected) {
    const char *const heard = receive(d, strlen(expected));
    CHECK(strcmp(heard, expected) == 0, "heard\n%s\nnot\n%s", heard, expected);
}

const char *listen_for(const dialogue *d, int milliseconds) {
    static char heard[HEARD_BYTES];
    struct pollfd waiting = {.fd = d->output, .events = POLLIN};
    const ssize_t got =
        poll(&waiting, 1, milliseconds) > 0 ? read(d->output, heard, sizeof heard - 1) : 0;
    heard[got > 0 ? got : 0] = '\0';
    return heard;
}

void end_dialogue(const dialogue *d, int status, const char *rest) {
    close(d->input);
    const char *const heard = receive(d, HEARD_BYTES - 1);
    close(d->output);
    CHECK(text_matches(rest, heard), "heard\n%s\nnot\n%s", heard, rest);
    SAME(wait_for_shell(d->process), status);
}
