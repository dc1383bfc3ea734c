#include "vector/backlog.h"

#include "bits/script.h"
#include "vector/change.h"
#include "vector/hold.h"
#include "vector/order.h"

#include <assert.h>
#include <stdlib.h>

enum {
    /* So many edits are made at once before a backlog starts, and again after a short one. */
    PROMPT_EDITS = 4096,
    FIRST_CAPACITY = 256,
    BUDGET_SHARE = 4
};

void dab_backlog_drop(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    if (!backlog->edits)
        return;
    dab_vector_shared(vector)->backlog_bytes -= backlog->capacity * sizeof *backlog->edits;
    free(backlog->edits);
    *backlog = (dab_backlog){.prompt = backlog->prompt};
}

static dab_status apply_steps(dab_vector *vector, uint64_t *steps, size_t count) {
    uint64_t *const scratch = malloc(count * sizeof *scratch);
    if (!scratch)
        return DAB_FAIL_MEMORY();
    if (dab_steps_only_replace(steps, count))
        count = dab_script_compose_sorted(dab_sort_stably(steps, scratch, count, DAB_ACTION_BITS),
                                          count, steps);
    else
        count = dab_script_compose(steps, count, scratch);
    free(scratch);
    return dab_vector_run_script(vector, steps, count);
}

dab_status dab_backlog_apply(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    const size_t count = backlog->count;
    if (!count)
        return DAB_OK;
    backlog->count = 0;
    vector->length -= backlog->growth;
    if (count < FIRST_CAPACITY)
        backlog->prompt = 0;
    const dab_status status =
        backlog->action ? dab_vector_set_unsorted(vector, backlog->edits, count,
                                                  dab_step_change(backlog->action) == DAB_BIT_SET)
                        : apply_steps(vector, backlog->edits, count);
    dab_backlog_drop(vector);
    return dab_vector_guard(vector, status);
}

/* False if the budget or the memory has no more room, which only makes the edits slower. */
static bool grow(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    dab_shared *const shared = dab_vector_shared(vector);
    const size_t more = dab_max(backlog->capacity, FIRST_CAPACITY);
    const size_t bytes = more * sizeof *backlog->edits;
    if (!shared ||
        shared->backlog_bytes + bytes > vector->head.workspace->budget_bytes / BUDGET_SHARE)
        return false;
    uint64_t *const edits = realloc(backlog->edits, (backlog->capacity + more) * sizeof *edits);
    if (!edits)
        return false;
    backlog->edits = edits;
    backlog->capacity += more;
    shared->backlog_bytes += bytes;
    return true;
}

/* Whether an edit may wait. One that is refused, or would start a backlog in the hot block, never
 * does. Nor does any until the vector has changed, for only then is it sure to be saved. */
static bool may_wait(dab_vector *vector, uint64_t position) {
    dab_backlog *const backlog = &vector->backlog;
    if (!backlog->count) {
        if (vector->hot && position - vector->hot_start <= vector->hot->bits.length)
            return false;
        backlog->prompt += backlog->prompt < PROMPT_EDITS;
        if (backlog->prompt < PROMPT_EDITS || !vector->head.changed)
            return false;
    }
    return position < vector->length && !dab_vector_refuses(vector, true);
}

/* Adds an edit to a backlog that has room. False if the vector is too long for steps. */
static bool note(dab_vector *vector, uint64_t position, uint32_t action) {
    dab_backlog *const backlog = &vector->backlog;
    if (!backlog->count)
        backlog->action =
            dab_step_growth(action) || dab_step_change(action) == DAB_BIT_FLIP ? 0 : action;
    if (action == backlog->action) {
        backlog->edits[backlog->count++] = position;
        return true;
    }
    if (vector->length >= dab_min(vector->max_length, DAB_MAX_STEP_POSITION))
        return false;
    for (size_t i = 0; backlog->action && i < backlog->count; i++)
        backlog->edits[i] = dab_step_at(backlog->edits[i], backlog->action);
    backlog->action = 0;
    backlog->edits[backlog->count++] = dab_step_at(position, action);
    backlog->growth += dab_step_growth(action);
    vector->length += dab_step_growth(action);
    return true;
}

dab_status dab_vector_edit_lazily(dab_vector *vector, uint64_t position, uint32_t action) {
    assert(action & DAB_STEP_REPLACES && !vector->index.summarised);
    const dab_backlog *const backlog = &vector->backlog;
    if (may_wait(vector, position) && (backlog->count < backlog->capacity || grow(vector)) &&
        note(vector, position, action))
        return DAB_OK;
    return dab_vector_take_step(vector, position, action);
}
