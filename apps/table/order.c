/* The first rows in the order of a column. It keeps only the best so far, in a heap with the worst
 * on top. The slices then rule out the rows that cannot beat that one, before any is gathered. */
#include "fid/handle.h"
#include "table/dictionary.h"
#include "table/digest.h"
#include "table/seats.h"

#include <stdlib.h>
#include <string.h>

enum { FEW_ROWS = 128 /* that are offered in the time that narrowing takes */ };

typedef struct candidate {
    union {
        int64_t number;
        const char *text;
    };
    uint64_t seat : 63;
    uint64_t is_null : 1;
} candidate;

typedef struct orderer {
    dab_column *column;
    bool descending;
    uint64_t wanted;
    candidate *best; /* a heap, once there are `wanted` */
    size_t count;
    size_t capacity;
} orderer;

static inline int compare(const orderer *o, const candidate *a, const candidate *b) {
    const int order = a->is_null || b->is_null ? (int)b->is_null - (int)a->is_null
                      : o->column->type == DAB_TYPE_TEXT
                          ? (a->text == b->text ? 0 : strcmp(a->text, b->text))
                          : (a->number > b->number) - (a->number < b->number);
    return order ? ((order > 0) != o->descending ? 1 : -1)
                 : (a->seat > b->seat) - (a->seat < b->seat);
}

static int compare_for_sorting(const void *a, const void *b, void *context) {
    return compare(context, a, b);
}

static void sink_down(const orderer *o, size_t at, candidate sinking) {
    for (size_t child; (child = 2 * at + 1) < o->count; at = child) {
        child += child + 1 < o->count && compare(o, &o->best[child + 1], &o->best[child]) > 0;
        if (compare(o, &o->best[child], &sinking) < 0)
            break;
        o->best[at] = o->best[child];
    }
    o->best[at] = sinking;
}

static dab_status keep(orderer *o, candidate c) {
    if (o->count == o->capacity) {
        const size_t capacity = (size_t)dab_min(2 * o->capacity + 64, o->wanted);
        candidate *const best = realloc(o->best, capacity * sizeof *best);
        if (!best)
            return DAB_FAIL_MEMORY();
        o->best = best;
        o->capacity = capacity;
    }
    o->best[o->count++] = c;
    for (size_t at = o->count == o->wanted ? o->count / 2 : 0; at--;)
        sink_down(o, at, o->best[at]);
    return DAB_OK;
}

static inline dab_status offer(orderer *o, const dab_lens *lens, size_t index, uint64_t seat) {
    candidate c = {
        .number = lens->numbers[index], .seat = seat & INT64_MAX, .is_null = lens->is_null[index]};
    if (o->column->type == DAB_TYPE_TEXT && !c.is_null) {
        const char *const worst = o->count == o->wanted && !o->best->is_null ? o->best->text : NULL;
        DAB_TRY(dab_dictionary_challenger(o->column, (uint64_t)c.number, worst, o->descending,
                                          &c.text));
        if (!c.text)
            return DAB_OK;
    }
    if (o->count < o->wanted)
        return keep(o, c);
    if (compare(o, &c, o->best) < 0)
        sink_down(o, 0, c);
    return DAB_OK;
}

/* Columns often ascend with the ids, so it starts at the end of the piece that is then the better.
 */
static dab_status take_piece(void *context, const dab_row_piece *piece) {
    orderer *const o = context;
    dab_lens *const lens = piece->lenses[0];
    if (o->count == o->wanted && o->column->type != DAB_TYPE_TEXT && !o->best->is_null)
        dab_lens_rule_out(lens, piece->mask, o->best->number, o->descending);
    if (dab_column_is_direct(o->column) &&
        dab_less(dab_set_kernels_here()->count(piece->mask, piece->words), FEW_ROWS) > o->wanted)
        dab_lens_narrow(lens, piece->mask, o->wanted, o->descending);
    const size_t count = dab_lens_gather(lens, piece->mask);
    for (size_t turn = 0, done = 0; done < count; turn++) {
        const size_t at = o->descending ? piece->words - 1 - turn : turn;
        for (uint64_t word = piece->mask[at]; word; done++) {
            const uint32_t bit = o->descending ? dab_width(word) - 1 : dab_lowest(word);
            word ^= UINT64_C(1) << bit;
            DAB_TRY(offer(o, lens, o->descending ? count - 1 - done : done,
                          piece->begin + 64 * at + bit));
        }
    }
    return DAB_OK;
}

dab_status dab_table_order(dab_table *table, dab_query *rows, const char *column, bool descending,
                           uint64_t offset, uint64_t *ids, size_t capacity, size_t *count) {
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE_ARRAY(ids, capacity);
    DAB_REQUIRE(count);
    orderer o = {.descending = descending,
                 .wanted = offset + dab_min(capacity, UINT64_MAX - offset)};
    *count = 0;
    DAB_TRY(dab_table_require_texts(table, column, &o.column));
    const dab_status status =
        capacity && o.wanted ? dab_table_scan(table, rows, o.column, NULL, take_piece, &o) : DAB_OK;
    if (status == DAB_OK && o.count > offset) {
        qsort_r(o.best, o.count, sizeof *o.best, compare_for_sorting, &o);
        for (; *count < o.count - offset; ++*count)
            ids[*count] = o.best[offset + *count].seat;
    }
    free(o.best);
    return status == DAB_OK ? dab_seats_to_ids(table, ids, *count) : status;
}
