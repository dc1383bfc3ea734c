#include "console/progress.h"

#include "console/interrupt.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { FIRST_DRAW_MS = 250, REDRAW_MS = 100, BAR_CELLS = 30, LINE_BYTES = 80 };

static struct {
    const char *activity;
    bool visible;
    bool holding;
    size_t part, parts;
    uint64_t next_draw_ms;
    int drawn_columns;
} meter;

static uint64_t now_ms(void) {
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static bool in_background(void) {
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

static int describe(const char *activity, uint64_t done, uint64_t total, char line[LINE_BYTES]) {
    static const char bar[BAR_CELLS + 1] = "##############################";
    if (!total && meter.parts == 1)
        return snprintf(line, LINE_BYTES, "%s %" PRIu64 " MiB", activity, done >> 20);
    const double of_part = !total ? 0 : done < total ? (double)done / (double)total : 1;
    const double share = ((double)meter.part + of_part) / (double)meter.parts;
    return snprintf(line, LINE_BYTES, "%s %3d%% [%-*.*s]", activity, (int)(100 * share), BAR_CELLS,
                    (int)(BAR_CELLS * share), bar);
}

static void draw(const char *activity, uint64_t done, uint64_t total) {
    char line[LINE_BYTES];
    int columns = describe(activity, done, total, line);
    if (columns < meter.drawn_columns)
        columns = meter.drawn_columns;
    /* A line that wrapped could not be drawn over. */
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col && columns >= window.ws_col)
        columns = window.ws_col - 1;
    (void)fprintf(stderr, "\r%-*.*s", columns, columns, line);
    meter.drawn_columns = columns;
}

void progress_start(const char *activity, bool hidden) {
    meter.activity = activity;
    meter.visible = !hidden && isatty(STDERR_FILENO);
    meter.next_draw_ms = now_ms() + FIRST_DRAW_MS;
    progress_part(0, 1);
}

void progress_stop(void) {
    progress_erase();
    progress_part(0, 1);
    if (meter.holding)
        release_interrupts();
    meter.holding = false;
}

void progress_part(size_t index, size_t count) {
    meter.part = index;
    meter.parts = count;
}

void progress_show(const char *activity, uint64_t done, uint64_t total) {
    if (!meter.visible || now_ms() < meter.next_draw_ms)
        return;
    meter.next_draw_ms = now_ms() + REDRAW_MS;
    if (!in_background())
        draw(activity, done, total);
}

bool progress_report(void *context, uint64_t done, uint64_t total) {
    (void)context;
    if (!meter.holding)
        hold_interrupts();
    meter.holding = true;
    progress_show(meter.activity, done, total);
    return !interrupted();
}

void progress_erase(void) {
    /* The terminal's echo of Ctrl-C lengthens the line by two. */
    if (meter.drawn_columns)
        (void)fprintf(stderr, "\r%*s\r", meter.drawn_columns + (interrupted() ? 2 : 0), "");
    meter.drawn_columns = 0;
}
