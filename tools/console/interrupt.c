#include "console/interrupt.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t holds;
static volatile sig_atomic_t caught;

void die_of_interrupt(void) {
    (void)signal(caught, SIG_DFL);
    (void)raise(caught);
}

static void on_signal(int number) {
    caught = number;
    if (!holds)
        die_of_interrupt();
}

static void catch_signals(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction action = {.sa_handler = on_signal};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction inherited;
        if (sigaction(numbers[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN)
            (void)sigaction(numbers[i], &action, NULL);
    }
}

void hold_interrupts(void) {
    static bool catching;
    holds++;
    if (!catching)
        catch_signals();
    catching = true;
}

void release_interrupts(void) {
    holds--;
}

bool interrupted(void) {
    return caught != 0;
}
