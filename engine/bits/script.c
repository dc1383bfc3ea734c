/* Composing a script, as a merge sort. slice.c and merge.c run it. */
#include "bits/script.h"

#include <assert.h>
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

typedef struct series {
    uint64_t *steps;
    size_t count;
} series;

/* Makes one script of two, of which the later counts in the bits that the earlier leaves. */
typedef struct merger {
    const uint64_t *earlier;
    const uint64_t *earlier_end;
    const uint64_t *later;
    const uint64_t *later_end;
    uint64_t *to;
    uint64_t shift; /* the growth from the earlier steps so far, as a step's position */
} merger;

/* The result takes the place of both, so the earlier one moves to `scratch`. */
DAB_HOT merger start_merge(const series halves[2], uint64_t *scratch) {
    memcpy(scratch, halves[0].steps, halves[0].count * sizeof *scratch);
    return (merger){scratch,         scratch + halves[0].count,
                    halves[1].steps, halves[1].steps + halves[1].count,
                    halves[0].steps, 0};
}

DAB_HOT bool has_choice(const merger *m) {
    return m->earlier < m->earlier_end && m->later < m->later_end;
}

/* dab_step_growth() as a step's position, by one load. */
DAB_HOT uint64_t growth_of(uint64_t step) {
    enum { ONE = 1 << DAB_ACTION_BITS };
    static const int64_t growths[ONE] = {[DAB_STEP_REMOVES] = -ONE,
                                         [DAB_STEP_ADDS | DAB_BIT_CLEAR] = ONE,
                                         [DAB_STEP_ADDS | DAB_BIT_SET] = ONE};
    assert((uint64_t)growths[step % ONE] == dab_step_at(dab_step_growth(step), 0));
    return (uint64_t)growths[step % ONE];
}

DAB_HOT void merge_step(merger *m) {
    const uint64_t first = *m->earlier;
    const uint64_t second = *m->later;
    /* At one position, the earlier step goes first only if it leaves no bit there. */
    const uint64_t bound = dab_step_at(dab_step_position(second), DAB_STEP_ADDS);
    const uint64_t growth = growth_of(first);
    if (__builtin_expect(first + m->shift - bound < DAB_STEP_ADDS, 0) &&
        second & DAB_STEP_REMOVES) {
        m->to += combine(first, second, m->to);
        m->shift += growth;
        m->earlier++;
        m->later++;
        return;
    }
    const bool takes_first = first + m->shift < bound;
    const uint64_t mask = dab_fill(takes_first);
    *m->to++ = (first & mask) | ((second - m->shift) & ~mask);
    m->shift += growth & mask;
    m->earlier += takes_first;
    m->later += !takes_first;
}

/* Returns the end of the result. */
DAB_HOT const uint64_t *finish_merge(merger *m) {
    while (has_choice(m))
        merge_step(m);
    while (m->earlier < m->earlier_end)
        *m->to++ = *m->earlier++;
    while (m->later < m->later_end)
        *m->to++ = *m->later++ - m->shift;
    return m->to;
}

static void compose_both(series both[2], uint64_t *scratch);

DAB_HOT void compose_halves(series whole, series halves[2], uint64_t *scratch) {
    const size_t half = whole.count / 2;
    halves[0] = (series){whole.steps, half};
    halves[1] = (series){whole.steps + half, whole.count - half};
    if (whole.count > 2)
        compose_both(halves, scratch);
}

/* Each step of a merge waits for the one before, so two series are composed side by side. */
static void compose_both(series both[2], uint64_t *scratch) {
    series halves[2][2];
    compose_halves(both[0], halves[0], scratch);
    compose_halves(both[1], halves[1], scratch);
    merger one = start_merge(halves[0], scratch);
    merger other = start_merge(halves[1], scratch + halves[0][0].count);
    while (has_choice(&one) && has_choice(&other)) {
        merge_step(&one);
        merge_step(&other);
    }
    both[0].count = (size_t)(finish_merge(&one) - both[0].steps);
    both[1].count = (size_t)(finish_merge(&other) - both[1].steps);
}

size_t dab_script_compose(uint64_t *steps, size_t count, uint64_t *scratch) {
    series both[2] = {{steps, count}, {steps, 0}};
    compose_both(both, scratch);
    return both[0].count;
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
