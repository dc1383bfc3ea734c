/* The paper hashes sub-VM words and super-VM addresses onto a circle by reversing their bits, and
 * pairs neighbours in rounds. That is parenthesis matching: a sub-VM word opens, an address closes.
 * So one sweep with a stack gives the same pairs as the rounds. */
#include "matching.h"

#include "base/word.h"

/* The depth of the parentheses is the paper's number of rounds: twice the bits of L at most. */
enum { MAX_DEPTH = 64 };

static uint32_t next_reversed(uint32_t value, uint32_t cells) {
    uint32_t bit = cells / 2;
    for (; value & bit; bit /= 2)
        value ^= bit;
    return value | bit;
}

void dab_adapter_match(uint32_t first_words, uint32_t second_words, uint32_t *addresses) {
    const uint32_t words = first_words + second_words;
    const uint32_t cells = UINT32_C(1) << dab_width(words);
    uint32_t open[MAX_DEPTH];
    uint32_t open_count = 0;
    uint32_t early[MAX_DEPTH]; /* addresses met before any open word */
    uint32_t early_count = 0;

    /* The paper numbers address j as j, word j of the second sub-VM as 3 Lmax + j, and word j of
     * the first as 3 Lmax + 1 - j. Numbers with the same low bits share a cell of the circle, where
     * their high bits put the address before the word. */
    for (uint32_t i = 0, low = 0; i < cells; i++, low = next_reversed(low, cells)) {
        if (low >= 1 && low <= words && open_count)
            addresses[open[--open_count]] = low - 1;
        else if (low >= 1 && low <= words)
            early[early_count++] = low - 1;

        if (low >= 1 && low <= second_words)
            open[open_count++] = first_words + low - 1;
        else if ((cells - low) % cells < first_words)
            open[open_count++] = (cells - low) % cells;
    }
    for (uint32_t i = 0; i < early_count && open_count; i++)
        addresses[open[--open_count]] = early[i];
}
