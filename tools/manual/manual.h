/* The man pages and the bash completion, printed from the commands' own descriptions. */
#ifndef MANUAL_MANUAL_H
#define MANUAL_MANUAL_H

void print_dabdb_page(void);
void print_verify_page(void);

/* The table that completion.bash works from. */
void print_completion_table(void);

#endif
