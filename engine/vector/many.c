/* Edits of many single bits, in the order of their positions. A block that gets enough of them is
 * decoded and *rewritten* in one pass. Any other takes them one by one, or leaf by leaf if it is
 * tuned for speed. */
#include "bits/script.h"
#include "vector/change.h"
#include "vector/hold.h"
#include "vector/order.h"

#include <assert.h>
#include <stdlib.h>

/* Costs count in sets that are patched in. */
enum {
    SPLICE_COST = 3, /* in the default tuning. A cheap leaf takes a splice as it does a set */
    LEAST_REWRITE_COST = 4,
    WORDS_REWRITTEN_PER_SET = 24,
    HELD_REWRITE_COST = 16,
    MOST_AT_ONCE = 4096, /* so that a block is cut before it has grown very long */
    FEWEST_SORTED = 16
};

static size_t rewrite_cost(const dab_site *site) {
    if (site->held)
        return HELD_REWRITE_COST;
    const uint64_t listed_words = dab_min(site->place.length / 64, site->vm.view.bytes);
    return LEAST_REWRITE_COST + (size_t)listed_words / WORDS_REWRITTEN_PER_SET;
}

static bool may_tweak(const dab_vector *vector, const dab_site *site, size_t steps) {
    return steps > 1 && steps <= DAB_MAX_TWEAKS && !site->held && vector->index.root &&
           dab_vector_tuning(vector) == DAB_TUNE_SPEED;
}

/* Of *count steps in a block, patches in those of the first one's leaf, and counts them. That costs
 * little more than one, so it pays unless they lie in many leaves. If it takes none, they may have
 * gone *too_far for any patch. */
static dab_status tweak_some(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             uint64_t origin, const uint64_t *steps, size_t *count, bool *too_far) {
    const size_t fewest = *count / rewrite_cost(site) + 1;
    bool done;
    DAB_TRY(dab_vector_patch_steps(vector, site, path, origin, steps, fewest, count, &done));
    *too_far = *count && !done;
    *count = done ? *count : 0;
    return DAB_OK;
}

/* ---- Sets to one value ---- */

/* As tweak_some(), for those of the positions that lie in the block. */
static dab_status tweak_sets(dab_vector *vector, dab_site *site, const dab_index_path *path,
                             const uint64_t *positions, size_t n, bool bit, size_t *count,
                             bool *too_far) {
    const uint64_t end = dab_min(site->place.start + site->place.length, DAB_MAX_STEP_POSITION);
    uint64_t steps[DAB_MAX_TWEAKS + 1];
    size_t within = 0;
    for (; within < dab_min(n, DAB_MAX_TWEAKS + 1) && positions[within] < end; within++)
        steps[within] = dab_step_at(positions[within], DAB_STEP_REPLACES | dab_change_to(bit));
    *count = may_tweak(vector, site, within) ? within : 0;
    return *count ? tweak_some(vector, site, path, site->place.start, steps, count, too_far)
                  : DAB_OK;
}

/* Sets the first of the positions, or all that share its block if they are many, and counts them.
 */
static dab_status set_some(dab_vector *vector, const uint64_t *positions, size_t n, bool bit,
                           size_t *count) {
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, positions[0], &site, &path));
    const uint64_t end = site.place.start + site.place.length;
    const size_t fewest = rewrite_cost(&site);
    vector->last_patched = 0; /* it is known how many more will follow in this block */
    bool too_far = false;
    if (dab_vector_tuning(vector) == DAB_TUNE_SPEED) {
        DAB_TRY(tweak_sets(vector, &site, &path, positions, n, bit, count, &too_far));
        if (*count)
            return DAB_OK;
    }
    *count = 1;
    if (!too_far && (n < fewest || positions[fewest - 1] >= end))
        return dab_vector_set_at(vector, &site, &path, positions[0], dab_change_to(bit));
    while (*count < dab_min(n, MOST_AT_ONCE) && positions[*count] < end)
        ++*count;
    DAB_TRY(dab_vector_hold(vector, &site, &path));
    DAB_TRY(dab_bits_set_many(&vector->hot->bits, site.place.start, positions, *count, bit));
    return dab_vector_rewritten(vector, &site, positions[*count - 1] + 1 - site.place.start,
                                *count < n && positions[*count] >= end);
}

dab_status dab_vector_set_many(dab_vector *vector, const uint64_t *positions, size_t n, bool bit) {
    DAB_TRY(dab_vector_check(vector, true));
    assert(!n || positions[n - 1] < vector->length);
    for (size_t done = 0, count; done < n; done += count)
        DAB_TRY(
            dab_vector_guard(vector, set_some(vector, positions + done, n - done, bit, &count)));
    return DAB_OK;
}

dab_status dab_vector_set_unsorted(dab_vector *vector, uint64_t *positions, size_t n, bool bit) {
    if (dab_is_ascending(positions, n))
        return dab_vector_set_many(vector, positions, n, bit);
    uint64_t *const scratch = n < FEWEST_SORTED ? NULL : malloc(n * sizeof *scratch);
    if (!scratch) { /* without memory to sort in, it is only slower */
        for (size_t i = 0; i < n; i++)
            DAB_TRY(dab_vector_set(vector, positions[i], bit));
        return DAB_OK;
    }
    const dab_status status = dab_vector_set_many(vector, dab_sort(positions, scratch, n), n, bit);
    free(scratch);
    return status;
}

/* ---- Scripts ---- */

dab_status dab_vector_take_step(dab_vector *vector, uint64_t position, uint32_t action) {
    const dab_bit_change change = dab_step_change(action);
    if (dab_step_growth(action))
        return dab_vector_splice_run(vector, position, position + !(action & DAB_STEP_ADDS),
                                     change == DAB_BIT_SET, action / DAB_STEP_ADDS);
    return change == DAB_BIT_FLIP ? dab_vector_flip(vector, position, position + 1)
                                  : dab_vector_set(vector, position, change == DAB_BIT_SET);
}

/* Takes the first step, or all that share its block if they are many, and counts them. Those before
 * have added `growth` to the length. */
static dab_status take_some(dab_vector *vector, const uint64_t *steps, size_t n, uint64_t growth,
                            size_t *count) {
    const uint64_t position = dab_step_position(steps[0]) + growth;
    const uint32_t action = (uint32_t)dab_low(steps[0], DAB_ACTION_BITS);
    *count = 1;
    vector->last_patched = 0; /* it is known how many more will follow in this block */
    if (position == vector->length)
        return dab_vector_take_step(vector, position, action);
    dab_site site;
    dab_index_path path;
    DAB_TRY(dab_vector_find(vector, DAB_KEY_POSITION, position, &site, &path));
    const uint64_t origin = site.place.start - growth;
    const size_t most = (size_t)dab_min(dab_min(n, MOST_AT_ONCE), site.place.length - 1);
    const size_t splice_cost = dab_vector_tuning(vector) == DAB_TUNE_SPEED ? 1 : SPLICE_COST;
    size_t within = 0;
    size_t cost = 0;
    for (; within < most && dab_step_position(steps[within]) - origin < site.place.length; within++)
        cost += dab_step_growth(steps[within]) ? splice_cost : 1;
    bool too_far = false;
    if (may_tweak(vector, &site, within)) {
        *count = within;
        DAB_TRY(tweak_some(vector, &site, &path, origin, steps, count, &too_far));
        if (*count)
            return DAB_OK;
        *count = 1;
    }
    if (!too_far && cost < rewrite_cost(&site))
        return dab_step_growth(action)
                   ? dab_vector_take_step(vector, position, action)
                   : dab_vector_set_at(vector, &site, &path, position, dab_step_change(action));
    *count = within;
    DAB_TRY(dab_vector_hold(vector, &site, &path));
    DAB_TRY(dab_bits_run_script(&vector->hot->bits, origin, steps, within));
    return dab_vector_rewritten(vector, &site, dab_step_position(steps[within - 1]) - origin,
                                within < most);
}

dab_status dab_vector_run_script(dab_vector *vector, const uint64_t *steps, size_t count) {
    const uint64_t length = vector->length;
    for (size_t done = 0, taken; done < count; done += taken)
        DAB_TRY(take_some(vector, steps + done, count - done, vector->length - length, &taken));
    return DAB_OK;
}
