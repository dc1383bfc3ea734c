#include "console/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool alike(char typed, char meant) {
    return tolower((unsigned char)typed) == meant;
}

/* The fewest insertions, deletions, changes and swaps of neighbours between two words. */
static size_t edits(const char *typed, size_t typed_size, const char *meant, size_t meant_size) {
    size_t cost[MAX_GUESS_BYTES + 1][MAX_GUESS_BYTES + 1];
    for (size_t i = 0; i <= typed_size; i++) {
        for (size_t j = 0; j <= meant_size; j++) {
            if (!i || !j) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !alike(typed[i - 1], meant[j - 1]));
            if (i > 1 && j > 1 && alike(typed[i - 1], meant[j - 2]) &&
                alike(typed[i - 2], meant[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[typed_size][meant_size];
}

void consider(guess *best, const char *candidate, size_t size) {
    const size_t typed_size = strlen(best->typed);
    if (typed_size > MAX_GUESS_BYTES || size > MAX_GUESS_BYTES)
        return;
    const size_t distance = edits(best->typed, typed_size, candidate, size);
    const bool shortened = typed_size > 2 && strncmp(best->typed, candidate, typed_size) == 0;
    const size_t closeness = MAX_GUESS_BYTES + 1 - distance;
    if ((distance > (typed_size > 4 ? 2 : 1) && !shortened) || closeness <= best->closeness)
        return;
    best->closeness = closeness;
    (void)snprintf(best->hint, sizeof best->hint, "; did you mean \"%.2s%.*s\"?",
                   best->prefix ? best->prefix : "", (int)size, candidate);
}
