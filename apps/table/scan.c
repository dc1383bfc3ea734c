#include "table/scan.h"

#include "query/query.h"
#include "table/palette.h"
#include "vector/cached.h"

#include <stdlib.h>
#include <string.h>

enum { SPARSE_ROWS = 1024 /* that are looked up together */ };

/* ---- Lenses ---- */

static dab_status open_lens(dab_column *column, dab_lens **result) {
    if (!column)
        return DAB_OK;
    dab_lens *const lens = *result =
        malloc(sizeof *lens + dab_past_roles(column) * sizeof *lens->rooms);
    if (!lens)
        return DAB_FAIL_MEMORY();
    lens->column = column;
    lens->epoch = 0;
    lens->slices = (dab_slices){0};
    for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++)
        dab_reader_attach(&lens->readers[role], column->parts[role]);
    return DAB_OK;
}

static void close_lens(dab_lens *lens) {
    for (uint32_t role = DAB_ROLE_NULLS; lens && role < dab_past_roles(lens->column); role++)
        dab_reader_reset(&lens->readers[role]);
    free(lens);
}

/* What it loads is good while the memo stays entered. */
static dab_status load(dab_lens *lens, const dab_memo *memo, uint64_t begin) {
    const dab_column *const column = lens->column;
    const uint64_t end =
        dab_min(begin + DAB_PIECE_BITS, dab_vector_length(column->parts[DAB_ROLE_NULLS]));
    const bool evicted = memo && memo->epoch != lens->epoch;
    lens->epoch = memo ? memo->epoch : 0;
    lens->slices.width = column->width;
    lens->slices.count = dab_words_met(begin, end);
    lens->nulls = lens->signs = NULL;
    for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++) {
        const uint64_t **const words = role == DAB_ROLE_NULLS ? &lens->nulls
                                       : role == DAB_ROLE_SIGNS
                                           ? &lens->signs
                                           : &lens->slices.words[role - DAB_ROLE_SLICES];
        if (evicted)
            dab_reader_let_go(&lens->readers[role]);
        if (role >= DAB_ROLE_SLICES || dab_vector_ones(column->parts[role]))
            DAB_TRY(dab_read_piece(&lens->readers[role], begin, end, lens->rooms[role], words));
    }
    return DAB_OK;
}

/* Writes the bit of `words` at each one of the mask. */
static void pick_bits(const uint64_t *words, const uint64_t *mask, size_t count, bool *bits) {
    for (size_t at = 0; at < count; at++)
        for (uint64_t rest = mask[at]; rest; rest &= rest - 1)
            *bits++ = words[at] >> dab_lowest(rest) & 1;
}

static size_t gather_stored(dab_lens *lens, const uint64_t *mask) {
    const dab_coding coding = lens->column->coding;
    int64_t *const numbers = lens->numbers;
    bool *const bits = lens->is_null; /* which serves for the signs first */
    const size_t count = dab_set_kernels_here()->gather(&lens->slices, mask, (uint64_t *)numbers);
    if (lens->signs) {
        pick_bits(lens->signs, mask, lens->slices.count, bits);
        for (size_t i = 0; i < count; i++)
            numbers[i] = (int64_t)(((uint64_t)numbers[i] ^ dab_fill(bits[i])) + bits[i]);
    }
    if (coding.base || coding.unit != 1)
        for (size_t i = 0; i < count; i++)
            numbers[i] = dab_coding_number(coding, (uint64_t)numbers[i], false);
    if (!lens->nulls) {
        memset(bits, 0, count * sizeof *bits);
        return count;
    }
    pick_bits(lens->nulls, mask, lens->slices.count, bits);
    for (size_t i = 0; i < count; i++)
        numbers[i] = bits[i] ? 0 : numbers[i];
    return count;
}

size_t dab_lens_gather(dab_lens *lens, const uint64_t *mask) {
    const size_t count = gather_stored(lens, mask);
    if (lens->column->palette)
        dab_palette_look_up(lens->column->palette, lens->numbers, lens->is_null, count);
    return count;
}

/* Loads the lenses, and calls the visitor while their words are good. */
static dab_status visit_piece(dab_table *table, const dab_row_piece *piece, dab_piece_fn *visit,
                              void *context) {
    dab_memo *const memo = dab_vector_enter(table->live);
    dab_status status = DAB_OK;
    for (size_t i = 0; i < DAB_MOST_LENSES && status == DAB_OK; i++)
        if (piece->lenses[i])
            status = load(piece->lenses[i], memo, piece->begin);
    if (status == DAB_OK)
        status = visit(context, piece);
    dab_vector_leave(memo);
    return status;
}

/* ---- The rows of a query ---- */

typedef struct scan {
    dab_table *table;
    dab_query *rows;
    dab_query *seated; /* NULL if the positions of `rows` are seats */
    dab_query *live;   /* NULL if `rows` needs no such filter */
    dab_row_piece piece;
    uint64_t ids[DAB_CANVAS_WORDS];
    uint64_t filter[DAB_CANVAS_WORDS];
    uint64_t seats[DAB_CANVAS_WORDS + DAB_PIECE_WORDS + 1];
} scan;

/* Turns a window of ids into one of seats, which has whole pieces. */
static dab_status find_seats(scan *s, dab_canvas *window) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    const size_t words = dab_words_met(window->begin, window->end);
    uint64_t first;
    DAB_TRY(dab_query_read_words(s->seated, window->begin, window->end, s->filter));
    DAB_TRY(dab_vector_rank(s->table->seated, window->begin, &first));
    memset(s->seats, 0, sizeof s->seats);
    kernels->squeeze(window->words, s->filter, words, s->seats, first % DAB_PIECE_BITS);
    *window = (dab_canvas){first - first % DAB_PIECE_BITS, first + kernels->count(s->filter, words),
                           s->seats};
    return DAB_OK;
}

static dab_status visit_window(scan *s, const dab_canvas *window, dab_piece_fn *visit,
                               void *context) {
    const dab_set_kernels *const kernels = dab_set_kernels_here();
    dab_row_piece *const piece = &s->piece;
    for (piece->begin = window->begin; piece->begin < window->end; piece->begin += DAB_PIECE_BITS) {
        const uint64_t end = dab_min(piece->begin + DAB_PIECE_BITS, dab_table_seats(s->table));
        piece->words = dab_words_met(piece->begin, end);
        piece->mask = window->words + (piece->begin - window->begin) / 64;
        if (s->live && kernels->count(piece->mask, piece->words)) {
            DAB_TRY(dab_query_read_words(s->live, piece->begin, end, s->filter));
            kernels->blend(piece->mask, s->filter, piece->words, DAB_BLEND_AND, 0);
        }
        if (kernels->count(piece->mask, piece->words))
            DAB_TRY(visit_piece(s->table, piece, visit, context));
    }
    return DAB_OK;
}

static dab_status visit_windows(scan *s, dab_piece_fn *visit, void *context) {
    const uint64_t length = s->seated ? dab_table_next_id(s->table) : dab_table_seats(s->table);
    for (uint64_t begin = 0; begin < length; begin += DAB_CANVAS_BITS) {
        DAB_TRY(dab_query_read_window(s->rows, &begin, DAB_PIECE_BITS, length, s->ids));
        dab_canvas window = {begin, dab_min(begin + DAB_CANVAS_BITS, length), s->ids};
        if (s->seated && begin < length)
            DAB_TRY(find_seats(s, &window));
        DAB_TRY(visit_window(s, &window, visit, context));
    }
    return DAB_OK;
}

dab_status dab_table_scan(dab_table *table, dab_query *rows, dab_column *first, dab_column *second,
                          dab_piece_fn *visit, void *context) {
    scan *const s = malloc(sizeof *s);
    if (!s)
        return DAB_FAIL_MEMORY();
    dab_txn *const txn = dab_vector_txn(table->first);
    dab_query *live = NULL;
    dab_status status = DAB_OK;
    dab_txn_enter(txn); /* the query may call the program back */
    s->piece = (dab_row_piece){0};
    s->seated = NULL;
    if (!rows || dab_vector_ones(table->live) < dab_table_seats(table))
        status = dab_query_of(table->live, &live);
    if (status == DAB_OK && rows && table->seated)
        status = dab_query_of(table->seated, &s->seated);
    s->table = table;
    s->rows = rows ? rows : live;
    s->live = rows ? live : NULL;
    if (status == DAB_OK && (status = open_lens(first, &s->piece.lenses[0])) == DAB_OK &&
        (status = open_lens(second, &s->piece.lenses[1])) == DAB_OK)
        status = visit_windows(s, visit, context);
    close_lens(s->piece.lenses[0]);
    close_lens(s->piece.lenses[1]);
    dab_query_close(s->seated);
    dab_query_close(live);
    free(s);
    return dab_txn_leave(txn, status);
}

/* ---- Given rows ---- */

typedef struct request {
    dab_column *column;
    const uint64_t *seats;
    int64_t *numbers;
    bool *nulls;
    dab_lens *lens; /* NULL until it is needed */
} request;

static void pass(request *r, size_t count) {
    r->seats += count;
    r->numbers += count;
    r->nulls += count;
}

/* Looks up each bit of each row, which leaves a block encoded unless it is much asked for. */
static dab_status read_sparse(request *r, size_t count) {
    const dab_column *const column = r->column;
    uint64_t codes[SPARSE_ROWS];
    bool bits[SPARSE_ROWS];
    if (!count)
        return DAB_OK;
    memset(codes, 0, count * sizeof *codes);
    for (uint32_t bit = 0; bit < column->width; bit++) {
        DAB_TRY(dab_vector_get_many(column->parts[DAB_ROLE_SLICES + bit], r->seats, count, bits));
        for (size_t i = 0; i < count; i++)
            codes[i] |= (uint64_t)bits[i] << bit;
    }
    DAB_TRY(dab_vector_get_many(column->parts[DAB_ROLE_SIGNS], r->seats, count, bits));
    DAB_TRY(dab_vector_get_many(column->parts[DAB_ROLE_NULLS], r->seats, count, r->nulls));
    for (size_t i = 0; i < count; i++)
        r->numbers[i] = r->nulls[i] ? 0 : dab_coding_number(column->coding, codes[i], bits[i]);
    pass(r, count);
    return DAB_OK;
}

static dab_status take_gathered(void *context, const dab_row_piece *piece) {
    request *const r = context;
    const size_t count = gather_stored(r->lens, piece->mask);
    memcpy(r->numbers, r->lens->numbers, count * sizeof *r->numbers);
    memcpy(r->nulls, r->lens->is_null, count * sizeof *r->nulls);
    pass(r, count);
    return DAB_OK;
}

/* Rows of one piece. */
static dab_status read_dense(request *r, size_t count) {
    uint64_t mask[DAB_PIECE_WORDS] = {0};
    for (size_t i = 0; i < count; i++)
        mask[r->seats[i] % DAB_PIECE_BITS / 64] |= UINT64_C(1) << r->seats[i] % 64;
    if (!r->lens)
        DAB_TRY(open_lens(r->column, &r->lens));
    const dab_row_piece piece = {
        .begin = r->seats[0] / DAB_PIECE_BITS * DAB_PIECE_BITS, .mask = mask, .lenses = {r->lens}};
    return visit_piece(r->column->table, &piece, take_gathered, r);
}

static dab_status read_all(request *r, const uint64_t *end) {
    size_t waiting = 0; /* sparse ones, from r->seats */
    while (r->seats + waiting < end) {
        const uint64_t *const first = r->seats + waiting;
        size_t count = 1;
        while (first + count < end && first[count] / DAB_PIECE_BITS == *first / DAB_PIECE_BITS)
            count++;
        const bool dense = count >= DAB_DECODE_COST;
        if (dense || waiting + count > SPARSE_ROWS) {
            DAB_TRY(read_sparse(r, waiting));
            waiting = 0;
        }
        if (dense)
            DAB_TRY(read_dense(r, count));
        else
            waiting += count;
    }
    return read_sparse(r, waiting);
}

/* NOLINTBEGIN(readability-non-const-parameter): they are written through the request. */
dab_status dab_column_read_stored(dab_column *column, const uint64_t *seats, size_t n,
                                  int64_t *numbers, bool *nulls) {
    request r = {column, seats, numbers, nulls, NULL};
    const dab_status status = n ? read_all(&r, seats + n) : DAB_OK;
    close_lens(r.lens);
    return status;
}
/* NOLINTEND(readability-non-const-parameter) */

dab_status dab_column_read(dab_column *column, const uint64_t *seats, size_t n, int64_t *numbers,
                           bool *nulls) {
    DAB_TRY(dab_column_read_stored(column, seats, n, numbers, nulls));
    if (column->palette)
        dab_palette_look_up(column->palette, numbers, nulls, n);
    return DAB_OK;
}
