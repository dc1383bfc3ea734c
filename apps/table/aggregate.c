/* Counts, sums, least and greatest values, by group. Rows are grouped by their numbers first, and
 * groups that turn out to have the same text are merged afterwards. */
#include "table/dictionary.h"
#include "table/digest.h"
#include "table/groups.h"

#include <stdlib.h>
#include <string.h>

typedef struct value {
    int64_t number;
    const char *text; /* of a text column */
    bool is_null;
} value;

typedef struct group {
    dab_wide total; /* the count or the sum */
    value key;
    value best; /* it is null until the group has a value, whatever the aggregate */
} group;

typedef struct slot {
    int64_t key;
    size_t group; /* 0 if it is free */
} slot;

typedef struct grouper {
    dab_aggregate aggregate;
    dab_column *column;
    dab_column *by;
    group *groups; /* the first is for null, or for all rows */
    bool first_is_used;
    size_t count;
    slot *slots; /* four for each group that fits */
    uint32_t slot_bits;
    uint64_t multiplier; /* which differs from run to run, so no table can be made to collide */
} grouper;

/* ---- Finding groups ---- */

static inline slot *slot_of(const grouper *g, int64_t key) {
    const size_t mask = ((size_t)1 << g->slot_bits) - 1;
    const uint64_t mixed = (uint64_t)key * g->multiplier;
    size_t at = (size_t)((mixed ^ mixed >> 32) * g->multiplier >> (64 - g->slot_bits));
    while (g->slots[at].group && g->slots[at].key != key)
        at = (at + 1) & mask;
    return &g->slots[at];
}

static dab_status grow(grouper *g) {
    g->slot_bits += g->slot_bits ? 1 : 11;
    group *const groups = realloc(g->groups, (sizeof *groups << g->slot_bits) / 4);
    if (!groups)
        return DAB_FAIL_MEMORY();
    g->groups = groups;
    free(g->slots);
    g->slots = calloc((size_t)1 << g->slot_bits, sizeof *g->slots);
    if (!g->slots)
        return DAB_FAIL_MEMORY();
    for (size_t i = 1; i < g->count; i++)
        *slot_of(g, groups[i].key.number) = (slot){groups[i].key.number, i};
    return DAB_OK;
}

static dab_status add_group(grouper *g, int64_t key, size_t *index) {
    if (4 * g->count == (size_t)1 << g->slot_bits)
        DAB_TRY(grow(g));
    *index = g->count++;
    *slot_of(g, key) = (slot){key, *index};
    g->groups[*index] = (group){.key.number = key, .best.is_null = true};
    return DAB_OK;
}

/* ---- Taking values ---- */

static int compare(const value *a, const value *b) {
    if (a->is_null || b->is_null)
        return b->is_null - a->is_null;
    return a->text ? strcmp(a->text, b->text) : (a->number > b->number) - (a->number < b->number);
}

static inline void offer(dab_aggregate aggregate, group *to, const value *v) {
    if (!v->is_null &&
        (to->best.is_null || (aggregate == DAB_AGGREGATE_MIN && compare(v, &to->best) < 0) ||
         (aggregate == DAB_AGGREGATE_MAX && compare(v, &to->best) > 0)))
        to->best = *v;
}

static inline dab_status take_number(grouper *g, group *to, int64_t number) {
    value v = {number, NULL, false};
    to->total += g->aggregate == DAB_AGGREGATE_COUNT ? 1 : number;
    if (g->aggregate >= DAB_AGGREGATE_MIN && g->column->type == DAB_TYPE_TEXT) {
        DAB_TRY(dab_dictionary_challenger(g->column, (uint64_t)number, to->best.text,
                                          g->aggregate == DAB_AGGREGATE_MAX, &v.text));
        v.is_null = !v.text;
    }
    offer(g->aggregate, to, &v);
    return DAB_OK;
}

/* Without groups, the slices tell all, or leave few rows to look at. Returns whether that is all.
 */
static bool digest(const grouper *g, const dab_row_piece *piece) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    dab_lens *const values = piece->lenses[1];
    if (values && values->nulls)
        kernels->blend(piece->mask, values->nulls, piece->words, DAB_BLEND_AND, UINT64_MAX);
    const uint64_t rows = kernels->count(piece->mask, piece->words);
    if (!values || g->aggregate == DAB_AGGREGATE_COUNT || !rows) {
        g->groups->total += rows;
        return true;
    }
    const bool descending = g->aggregate == DAB_AGGREGATE_MAX;
    if (g->aggregate == DAB_AGGREGATE_SUM) {
        dab_lens_sum(values, piece->mask, &g->groups->total);
        g->groups->best.is_null = false;
        return true;
    }
    if (dab_column_is_direct(g->column))
        dab_lens_narrow(values, piece->mask, 1, descending);
    else if (g->column->palette && !g->groups->best.is_null)
        dab_lens_rule_out(values, piece->mask, g->groups->best.number, descending);
    return false;
}

static dab_status take_piece(void *context, const dab_row_piece *piece) {
    grouper *const g = context;
    dab_lens *const keys = piece->lenses[0];
    dab_lens *const values = piece->lenses[1];
    if (!keys && digest(g, piece))
        return DAB_OK;
    const size_t count = dab_lens_gather(keys ? keys : values, piece->mask);
    if (keys && values)
        (void)dab_lens_gather(values, piece->mask);
    for (size_t i = 0; i < count; i++) {
        size_t index = 0;
        if (!keys || keys->is_null[i])
            g->first_is_used = true;
        else if (!(index = slot_of(g, keys->numbers[i])->group))
            DAB_TRY(add_group(g, keys->numbers[i], &index));
        if (!values)
            g->groups[index].total++;
        else if (!values->is_null[i])
            DAB_TRY(take_number(g, &g->groups[index], values->numbers[i]));
    }
    return DAB_OK;
}

static int by_key(const void *a, const void *b) {
    return compare(&((const group *)a)->key, &((const group *)b)->key);
}

static dab_status put_in_order(grouper *g) {
    for (size_t i = 1; i < g->count && g->by->type == DAB_TYPE_TEXT; i++)
        DAB_TRY(
            dab_dictionary_text(g->by, (uint64_t)g->groups[i].key.number, &g->groups[i].key.text));
    qsort(g->groups + 1, g->count - 1, sizeof *g->groups, by_key);
    size_t kept = g->first_is_used;
    for (size_t i = 1; i < g->count; i++) {
        if (kept && !by_key(&g->groups[kept - 1], &g->groups[i])) {
            g->groups[kept - 1].total += g->groups[i].total;
            offer(g->aggregate, &g->groups[kept - 1], &g->groups[i].best);
        } else {
            g->groups[kept++] = g->groups[i];
        }
    }
    g->count = kept;
    return DAB_OK;
}

/* Leaves each group's result in its `best`. */
static dab_status conclude(const grouper *g) {
    for (group *each = g->groups; each < g->groups + g->count && g->aggregate < DAB_AGGREGATE_MIN;
         each++) {
        if (!dab_fits_int64(each->total))
            return DAB_FAIL(DAB_LIMIT, "the sum of column \"%s\" overflows 64 bits",
                            g->column->name);
        each->best.number = (int64_t)each->total;
        each->best.is_null &= g->aggregate == DAB_AGGREGATE_SUM;
    }
    return DAB_OK;
}

/* ---- The result ---- */

/* Without a column, they are counts. */
static dab_status give(const grouper *g, bool keys, const dab_column *column, dab_output *output,
                       dab_owned_output *owned) {
    size_t bytes = 1;
    for (const group *each = g->groups; each < g->groups + g->count; each++) {
        const char *const text = keys ? each->key.text : each->best.text;
        bytes += text ? strlen(text) + 1 : 0;
    }
    *output = (dab_output){.column = owned->name, .type = column ? column->type : DAB_TYPE_INTEGER};
    if (column) {
        memcpy(owned->name, column->name, sizeof owned->name);
        output->scale = column->scale;
        owned->shown = column->shown;
    }
    if (output->type == DAB_TYPE_TEXT)
        output->texts = calloc(g->count + 1, sizeof *output->texts);
    else
        output->numbers = calloc(g->count + 1, sizeof *output->numbers);
    output->nulls = calloc(g->count + 1, sizeof *output->nulls);
    char *at = owned->bytes = malloc(bytes);
    if ((!output->texts && !output->numbers) || !output->nulls || !at)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < g->count; i++) {
        const value *const v = keys ? &g->groups[i].key : &g->groups[i].best;
        output->nulls[i] = v->is_null;
        if (output->numbers) {
            output->numbers[i] = v->number;
        } else if (v->text) {
            output->texts[i] = at;
            at = stpcpy(at, v->text) + 1;
        }
    }
    return DAB_OK;
}

static dab_status run(dab_table *table, dab_query *rows, grouper *g, dab_owned_groups *owned) {
    DAB_TRY(grow(g));
    g->groups[g->count++] = (group){.key.is_null = true, .best.is_null = true};
    DAB_TRY(dab_table_scan(table, rows, g->by, g->column, take_piece, g));
    if (g->by)
        DAB_TRY(put_in_order(g));
    DAB_TRY(conclude(g));
    owned->aggregate = g->aggregate;
    owned->groups.count = g->count;
    if (g->by)
        DAB_TRY(give(g, true, g->by, &owned->groups.keys, &owned->keys));
    return give(g, false, g->aggregate == DAB_AGGREGATE_COUNT ? NULL : g->column,
                &owned->groups.results, &owned->results);
}

dab_status dab_table_aggregate(dab_table *table, dab_query *rows, dab_aggregate aggregate,
                               const char *column, const char *group_by, dab_groups **groups) {
    DAB_REQUIRE(groups);
    *groups = NULL;
    DAB_TRY(dab_table_readable(table));
    if ((uint32_t)aggregate > DAB_AGGREGATE_MAX)
        return DAB_FAIL(DAB_INVALID, "there is no aggregate %d", (int)aggregate);
    grouper g = {.aggregate = aggregate,
                 .multiplier = UINT64_C(0x9e3779b97f4a7c15) + ((uint64_t)(uintptr_t)table << 8)};
    if (column || aggregate != DAB_AGGREGATE_COUNT)
        DAB_TRY(dab_table_require_texts(table, column, &g.column));
    if (group_by)
        DAB_TRY(dab_table_require_texts(table, group_by, &g.by));
    if (aggregate == DAB_AGGREGATE_SUM && g.column->type > DAB_TYPE_DECIMAL)
        return DAB_FAIL(DAB_BAD_INPUT, "column \"%s\" is of type %s, so it has no sum", column,
                        dab_column_type_name(g.column->type));
    dab_owned_groups *const owned = calloc(1, sizeof *owned);
    if (!owned)
        return DAB_FAIL_MEMORY();
    const dab_status status = run(table, rows, &g, owned);
    free(g.groups);
    free(g.slots);
    if (status == DAB_OK)
        *groups = &owned->groups;
    else
        dab_groups_free(&owned->groups);
    return status;
}

static void free_output(const dab_output *output, const dab_owned_output *owned) {
    free(output->numbers);
    free(output->texts);
    free(output->nulls);
    free(owned->bytes);
}

void dab_groups_free(dab_groups *groups) {
    dab_owned_groups *const owned = (dab_owned_groups *)groups;
    if (!owned)
        return;
    free_output(&groups->keys, &owned->keys);
    free_output(&groups->results, &owned->results);
    free(owned);
}
