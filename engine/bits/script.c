/* Composing a script, as a merge sort. slice.c and merge.c run it. */
#include "bits/script.h"

#include <string.h>

/* The step for a bit that one step adds and a later one removes or replaces. False if none is
 * left: the bit has gone again, or has been flipped back. */
static bool combine(uint64_t earlier, uint64_t later, uint64_t *step) {
    const uint64_t place = earlier & ~(uint64_t)(DAB_STEP_ADDS | (DAB_STEP_REMOVES - 1));
    if (!(later & DAB_STEP_ADDS)) {
        *step = place;
        return earlier & DAB_STEP_REMOVES;
    }
    if (dab_step_change(later) != DAB_BIT_FLIP) {
        *step = place | DAB_STEP_ADDS | dab_step_change(later);
        return true;
    }
    *step = earlier ^ (DAB_BIT_CLEAR ^ DAB_BIT_SET);
    return dab_step_change(earlier) != DAB_BIT_FLIP;
}

/* Makes one script of two, of which the later counts in the bits that the earlier leaves. `to` may
 * lie before the later one, by as many steps as the earlier has. */
static size_t merge(const uint64_t *earlier, size_t earlier_count, const uint64_t *later,
                    size_t later_count, uint64_t *to) {
    size_t i = 0;
    size_t j = 0;
    size_t count = 0;
    uint64_t shift = 0; /* the growth from the earlier steps so far, as a step's position */
    while (i < earlier_count && j < later_count) {
        const uint64_t first = earlier[i];
        const uint64_t second = later[j];
        /* At one position, the earlier step goes first only if it leaves no bit there. */
        const uint64_t bound = dab_step_at(dab_step_position(second), DAB_STEP_ADDS);
        const uint64_t growth = dab_step_at(dab_step_growth(first), 0);
        if (__builtin_expect(first + shift - bound < DAB_STEP_ADDS, 0) &&
            second & DAB_STEP_REMOVES) {
            count += combine(first, second, &to[count]);
            shift += growth;
            i++;
            j++;
            continue;
        }
        const uint64_t takes_first = dab_fill(first + shift < bound);
        to[count++] = (first & takes_first) | ((second - shift) & ~takes_first);
        shift += growth & takes_first;
        i -= takes_first;
        j += 1 + takes_first;
    }
    while (i < earlier_count)
        to[count++] = earlier[i++];
    while (j < later_count)
        to[count++] = later[j++] - shift;
    return count;
}

size_t dab_script_compose(uint64_t *steps, size_t count, uint64_t *scratch) {
    if (count < 2)
        return count;
    const size_t half = count / 2;
    const size_t earlier = dab_script_compose(steps, half, scratch);
    const size_t later = dab_script_compose(steps + half, count - half, scratch);
    memcpy(scratch, steps, earlier * sizeof *steps);
    return merge(scratch, earlier, steps + half, later, steps);
}

bool dab_steps_only_replace(const uint64_t *steps, size_t count) {
    uint64_t shared = DAB_STEP_REPLACES;
    for (size_t i = 0; i < count; i++)
        shared &= steps[i];
    return shared == DAB_STEP_REPLACES;
}

size_t dab_script_compose_sorted(const uint64_t *sorted, size_t count, uint64_t *script) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept && dab_step_position(script[kept - 1]) == dab_step_position(sorted[i]))
            kept -= !combine(script[kept - 1], sorted[i], &script[kept - 1]);
        else
            script[kept++] = sorted[i];
    }
    return kept;
}
