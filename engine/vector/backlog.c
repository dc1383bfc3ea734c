#include "vector/backlog.h"

#include "vector/hold.h"
#include "vector/order.h"

#include <assert.h>
#include <stdlib.h>

enum {
    /* So many sets are made at once before a backlog starts, and again after a short one. */
    PROMPT_SETS = 4096,
    FIRST_CAPACITY = 256,
    BUDGET_SHARE = 4
};

void dab_backlog_drop(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    if (!backlog->positions)
        return;
    dab_vector_shared(vector)->backlog_bytes -= backlog->capacity * sizeof *backlog->positions;
    free(backlog->positions);
    backlog->positions = NULL;
    backlog->count = backlog->capacity = 0;
}

static dab_status apply(dab_vector *vector, uint64_t *positions, size_t count, bool bit) {
    if (dab_is_ascending(positions, count))
        return dab_vector_set_many(vector, positions, count, bit);
    uint64_t *const scratch = malloc(count * sizeof *scratch);
    if (!scratch)
        return DAB_FAIL_MEMORY();
    const dab_status status =
        dab_vector_set_many(vector, dab_sort(positions, scratch, count), count, bit);
    free(scratch);
    return status;
}

dab_status dab_backlog_apply(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    const size_t count = backlog->count;
    if (!count)
        return DAB_OK;
    backlog->count = 0;
    if (count < FIRST_CAPACITY)
        backlog->prompt_sets = 0;
    const dab_status status = apply(vector, backlog->positions, count, backlog->bit);
    dab_backlog_drop(vector);
    return dab_vector_guard(vector, status);
}

/* False if the budget or the memory has no more room, which only makes the sets slower. */
static bool grow(dab_vector *vector) {
    dab_backlog *const backlog = &vector->backlog;
    dab_shared *const shared = dab_vector_shared(vector);
    const size_t more = dab_max(backlog->capacity, FIRST_CAPACITY);
    const size_t bytes = more * sizeof *backlog->positions;
    if (!shared ||
        shared->backlog_bytes + bytes > vector->head.workspace->budget_bytes / BUDGET_SHARE)
        return false;
    uint64_t *const positions =
        realloc(backlog->positions, (backlog->capacity + more) * sizeof *positions);
    if (!positions)
        return false;
    backlog->positions = positions;
    backlog->capacity += more;
    shared->backlog_bytes += bytes;
    return true;
}

/* Whether a set may wait. One that is refused, or would start a backlog in the hot block, never
 * does. Nor does any until the vector has changed, for only then is it sure to be saved. */
static bool may_wait(dab_vector *vector, uint64_t position, bool bit) {
    dab_backlog *const backlog = &vector->backlog;
    if (backlog->count)
        return bit == backlog->bit && position < vector->length &&
               !dab_vector_refuses(vector, true);
    if (vector->hot && position - vector->hot_start < vector->hot->bits.length)
        return false;
    backlog->prompt_sets += backlog->prompt_sets < PROMPT_SETS;
    return backlog->prompt_sets == PROMPT_SETS && vector->head.changed &&
           position < vector->length && !dab_vector_refuses(vector, true);
}

dab_status dab_vector_set_lazily(dab_vector *vector, uint64_t position, bool bit) {
    dab_backlog *const backlog = &vector->backlog;
    if (!may_wait(vector, position, bit) || (backlog->count == backlog->capacity && !grow(vector)))
        return dab_vector_set(vector, position, bit);
    assert(backlog->count < backlog->capacity);
    backlog->positions[backlog->count++] = position;
    backlog->bit = bit;
    return DAB_OK;
}
