/* A gap whose filler has the right number of ones leaves every rank outside it as it was. So only
 * the symbols that pass through the gap are lost, and the report is the range that spans them. */
#include "sequence/rules.h"

#include "sequence/handle.h"
#include "store/object.h"

#include <stdlib.h>

typedef struct fork_list {
    uint16_t numbers[DAB_MAX_FORKS];
    uint32_t count;
} fork_list;

static dab_status list_forks(dab_vector *first, fork_list *forks) {
    forks->count = 0;
    for (uint16_t number = 0;; forks->numbers[forks->count++] = number) {
        const dab_status status = dab_part_next(first, number + 1U, &number);
        if (status != DAB_OK)
            return status == DAB_NO_ANSWER ? DAB_OK : status;
        if (forks->count == DAB_MAX_FORKS)
            return DAB_FAIL(DAB_DAMAGED, "it has more parts than a sequence can");
    }
}

static dab_status check(dab_vector *first) {
    dab_sequence sequence = {.first = first};
    uint64_t counts[DAB_SYMBOLS];
    fork_list forks;
    DAB_TRY(dab_sequence_load_shape(first, &sequence.shape));
    DAB_TRY(dab_sequence_counts(&sequence, counts)); /* opens, and so checks, every fork */
    DAB_TRY(list_forks(first, &forks));
    if (forks.count != dab_less32(sequence.shape.leaves, 1))
        return DAB_FAIL(DAB_DAMAGED, "the sequence has a part that is not in its shape");
    return DAB_OK;
}

/* ---- Telling the shape from the parts ---- */

/* The first symbol of the root is the only one that starts the one side of no fork. */
static uint8_t first_symbol(const fork_list *forks) {
    bool starts_one_side[DAB_SYMBOLS] = {false};
    for (uint32_t i = 0; i < forks->count; i++)
        starts_one_side[dab_fork_symbol(forks->numbers[i], true)] = true;
    uint32_t i = 0;
    while (i + 1 < forks->count && starts_one_side[dab_fork_symbol(forks->numbers[i], false)])
        i++;
    return dab_fork_symbol(forks->numbers[i], false);
}

/* Of two forks with the same first symbol, the upper is longer, or as long and without ones. */
static bool lies_above(const dab_vector *a, const dab_vector *b) {
    if (dab_vector_length(a) != dab_vector_length(b))
        return dab_vector_length(a) > dab_vector_length(b);
    return dab_vector_ones(a) < dab_vector_ones(b);
}

/* Grafts the forks from the top down. */
static dab_status derive_shape(dab_vector *first, fork_list *forks, dab_wavelet_shape *shape) {
    *shape = (dab_wavelet_shape){0};
    if (forks->count)
        dab_shape_start(shape, first_symbol(forks));
    while (forks->count) {
        uint16_t *top = NULL;
        dab_vector *top_vector = NULL;
        for (uint16_t *number = forks->numbers; number < forks->numbers + forks->count; number++) {
            dab_vector *vector;
            if (!dab_shape_has(shape, dab_fork_symbol(*number, false)) ||
                dab_shape_has(shape, dab_fork_symbol(*number, true)))
                continue;
            DAB_TRY(dab_part_open(first, *number, &vector));
            if (!top || lies_above(vector, top_vector)) {
                top = number;
                top_vector = vector;
            }
        }
        if (!top)
            return DAB_FAIL(DAB_DAMAGED, "the sequence's shape is lost, and so are some forks");
        dab_shape_graft(shape, dab_fork_symbol(*top, false), dab_fork_symbol(*top, true));
        *top = forks->numbers[--forks->count];
    }
    return DAB_OK;
}

/* Sets *certain unless the shape had to be told from parts that may not be what they were. */
static dab_status mend_shape(dab_vector *first, const dab_repair *repair, dab_wavelet_shape *shape,
                             bool *certain) {
    fork_list forks;
    DAB_TRY(list_forks(first, &forks));
    *certain = true;
    const bool has_gap = repair->gap_count && repair->gaps[0].part == 0;
    if (!has_gap && (dab_vector_length(first) || !forks.count))
        return dab_sequence_load_shape(first, shape);
    *certain = !repair->parts_may_be_missing;
    for (const dab_gap *gap = repair->gaps; gap < repair->gaps + repair->gap_count; gap++)
        *certain &= !gap->part || (gap->length_known && gap->ones_known);
    DAB_TRY(derive_shape(first, &forks, shape));
    return dab_sequence_save_shape(first, shape);
}

/* ---- Mending the forks ---- */

typedef struct range {
    uint64_t begin;
    uint64_t end;
} range;

typedef struct mender {
    dab_vector *first;
    const dab_repair *repair;
    dab_wavelet_shape shape;
    range *losses; /* has room for one for each gap and each fork */
    size_t loss_count;
} mender;

/* A fork, with the way back to the root. */
typedef struct lineage {
    const struct lineage *parent;
    bool side;
    dab_wavelet_branch branch;
    dab_vector *vector;
    bool exact; /* its counts and those of its ancestors are as they were */
} lineage;

static dab_status note_loss(mender *m, const lineage *fork, uint64_t begin, uint64_t end) {
    end = dab_min(end, dab_vector_length(fork->vector));
    if (begin > end || (begin == end && fork->parent))
        return DAB_OK;
    for (; fork->parent; fork = fork->parent) {
        DAB_TRY(dab_vector_select(fork->parent->vector, fork->side, begin, &begin));
        DAB_TRY(dab_vector_select(fork->parent->vector, fork->side, end - 1, &end));
        end++;
    }
    m->losses[m->loss_count++] = (range){begin, end};
    return DAB_OK;
}

/* Gives a fork the length that its parent needs, and lowers *trusted to what that leaves sure. */
static dab_status fit_to_parent(const lineage *fork, uint64_t *trusted) {
    const uint64_t length = dab_vector_length(fork->vector);
    const uint64_t needed = dab_side_length(fork->parent->vector, fork->side);
    if (length == needed)
        return DAB_OK;
    const bool explained = *trusted != UINT64_MAX || !fork->parent->exact;
    const uint64_t kept = dab_min(length, needed);
    *trusted = dab_min(*trusted, explained ? kept : 0);
    return dab_vector_splice_run(fork->vector, kept, length, false, needed - kept);
}

static dab_status mend_fork(mender *m, lineage *fork) {
    const uint16_t number = dab_shape_part(&m->shape, fork->branch);
    const dab_gap *const end = m->repair->gaps + m->repair->gap_count;
    const dab_status opened = dab_part_open(m->first, number, &fork->vector);
    if (opened == DAB_NOT_FOUND && !fork->parent)
        return DAB_FAIL(DAB_DAMAGED, "the sequence's root is lost");
    DAB_TRY(opened == DAB_NOT_FOUND ? dab_part_create(m->first, number, &fork->vector) : opened);

    uint64_t trusted = UINT64_MAX; /* from here on, the ranks are not what they were */
    for (const dab_gap *gap = m->repair->gaps; gap < end; gap++)
        if (gap->part == number && !(gap->length_known && gap->ones_known))
            trusted = dab_min(trusted, gap->begin);
    if (fork->parent)
        DAB_TRY(fit_to_parent(fork, &trusted));
    for (const dab_gap *gap = m->repair->gaps; gap < end; gap++)
        if (gap->part == number && gap->begin < trusted)
            DAB_TRY(note_loss(m, fork, gap->begin, gap->end));
    DAB_TRY(note_loss(m, fork, trusted, UINT64_MAX));
    fork->exact = trusted == UINT64_MAX && (!fork->parent || fork->parent->exact);

    for (int bit = 0; bit < 2; bit++) {
        lineage side = {fork, bit, dab_shape_side(&m->shape, fork->branch, bit), NULL, false};
        if (side.branch.leaves > 1)
            DAB_TRY(mend_fork(m, &side));
    }
    return DAB_OK;
}

static int by_begin(const void *a, const void *b) {
    const range *const x = a;
    const range *const y = b;
    return (x->begin > y->begin) - (x->begin < y->begin);
}

static dab_status report_losses(mender *m) {
    qsort(m->losses, m->loss_count, sizeof *m->losses, by_begin);
    for (size_t i = 0; i < m->loss_count;) {
        range loss = m->losses[i];
        for (; i < m->loss_count && m->losses[i].begin <= loss.end; i++)
            loss.end = dab_max(loss.end, m->losses[i].end);
        DAB_TRY(m->repair->lose(m->repair, loss.begin, loss.end));
    }
    return DAB_OK;
}

static dab_status mend_all(mender *m) {
    bool certain;
    DAB_TRY(mend_shape(m->first, m->repair, &m->shape, &certain));
    if (!m->shape.leaves)
        return certain ? DAB_OK : m->repair->lose(m->repair, 0, 0);
    lineage root = {.branch = dab_shape_root(&m->shape)};
    DAB_TRY(mend_fork(m, &root));
    if (!certain)
        return m->repair->lose(m->repair, 0, dab_vector_length(root.vector));
    return report_losses(m);
}

static dab_status mend(dab_vector *first, const dab_repair *repair) {
    mender m = {.first = first, .repair = repair};
    m.losses = calloc(repair->gap_count + DAB_MAX_FORKS, sizeof *m.losses);
    if (!m.losses)
        return DAB_FAIL_MEMORY();
    const dab_status status = mend_all(&m);
    free(m.losses);
    return status;
}

static dab_form form_of(uint16_t part) {
    return part ? DAB_FORM_BITS : DAB_FORM_LEGEND;
}

const dab_kind_rules dab_sequence_rules = {
    .name = "sequence",
    .form_of = form_of,
    .is_tunable = true,
    .check_object = check,
    .keeps_ones = true,
    .repair = mend,
};
