/* Ctrl-C, SIGTERM and SIGHUP.
 *
 * A store survives a kill at any moment, so these signals end the process at once. While there is
 * something else to clear away, they are held: they break off a blocked read or write, and the
 * work ends at its next look at interrupted(). */
#ifndef CONSOLE_INTERRUPT_H
#define CONSOLE_INTERRUPT_H

#include <stdbool.h>

/* Holds nest. */
void hold_interrupts(void);
void release_interrupts(void);

bool interrupted(void);

/* Ends the process by the signal that was held, so that a calling shell stops too. */
void die_of_interrupt(void);

#endif
