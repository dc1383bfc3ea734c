#include "table/column.h"

#include "sets/transpose.h"
#include "table/encoder.h"
#include "table/palette.h"
#include "table/scan.h"

#include <inttypes.h>
#include <stdlib.h>

dab_status dab_batch_make(dab_column_type type, size_t count, dab_batch *batch) {
    const size_t room = (size_t)dab_max(count, 1);
    *batch = (dab_batch){calloc(room, sizeof *batch->numbers), calloc(room, sizeof *batch->nulls),
                         type == DAB_TYPE_TEXT ? calloc(room, sizeof *batch->texts) : NULL, count};
    return batch->numbers && batch->nulls && (batch->texts || type != DAB_TYPE_TEXT)
               ? DAB_OK
               : DAB_FAIL_MEMORY();
}

void dab_batch_free(dab_batch *batch) {
    free(batch->numbers);
    free(batch->nulls);
    free(batch->texts);
}

static dab_batch part_of(const dab_batch *batch, size_t begin, size_t most) {
    return (dab_batch){batch->numbers + begin, batch->nulls + begin, NULL,
                       (size_t)dab_min(batch->count - begin, most)};
}

/* ---- Slicing ---- */

/* Up to a piece of rows, with words for each role. */
typedef struct sliced {
    uint64_t words[DAB_COLUMN_PARTS][DAB_PIECE_WORDS];
} sliced;

static void slice(dab_coding coding, uint32_t width, const dab_batch *batch, sliced *out) {
    for (size_t at = 0; 64 * at < batch->count; at++) {
        const dab_batch part = part_of(batch, 64 * at, 64);
        uint64_t square[64] = {0};
        uint64_t nulls = 0;
        uint64_t signs = 0;
        for (size_t i = 0; i < part.count; i++) {
            const int64_t number = part.nulls[i] ? coding.base : part.numbers[i];
            square[i] = dab_coding_code(coding, number);
            nulls |= (uint64_t)part.nulls[i] << i;
            signs |= (uint64_t)(number < coding.base) << i;
        }
        dab_transpose(square);
        out->words[DAB_ROLE_NULLS][at] = nulls;
        out->words[DAB_ROLE_SIGNS][at] = signs;
        for (uint32_t bit = 0; bit < width; bit++)
            out->words[DAB_ROLE_SLICES + bit][at] = square[bit];
    }
}

static uint64_t length_of(const dab_column *column) {
    return dab_vector_length(column->parts[DAB_ROLE_NULLS]);
}

static dab_status widen(dab_column *column, dab_coding coding, const dab_batch *batch) {
    int64_t least = coding.base;
    int64_t greatest = coding.base;
    for (size_t i = 0; i < batch->count; i++) {
        const int64_t number = batch->nulls[i] ? coding.base : batch->numbers[i];
        least = number < least ? number : least;
        greatest = number > greatest ? number : greatest;
    }
    const uint32_t width =
        dab_width(dab_coding_code(coding, least) | dab_coding_code(coding, greatest));
    for (; column->width < width; column->width++) {
        const uint32_t role = dab_past_roles(column);
        column->table->schema_stale = true;
        DAB_TRY(dab_part_create(column->table->first, dab_role_part(column, role),
                                &column->parts[role]));
        DAB_TRY(dab_vector_splice_run(column->parts[role], 0, 0, false, length_of(column)));
    }
    return DAB_OK;
}

/* Whether bits are so mixed that no code could save much of them. */
static bool is_noise(const uint64_t *words, size_t count) {
    enum { FEWEST_BITS = 1024 };
    uint64_t changes = 0;
    for (size_t at = 0; at < count / 64; at++)
        changes += dab_popcount((words[at] ^ words[at] >> 1) << 1);
    return count >= FEWEST_BITS && 8 * changes > 3 * count && 8 * changes < 5 * count;
}

static dab_status write_piece(dab_column *column, uint64_t begin, size_t count, const sliced *piece,
                              dab_bits *bits) {
    const uint64_t end = dab_min(begin + count, length_of(column));
    for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++) {
        /* Tuned for speed, noise takes hardly more space, and is read several times as fast. */
        if (!end && is_noise(piece->words[role], count))
            DAB_TRY(dab_vector_tune(column->parts[role], DAB_TUNE_SPEED));
        dab_bits_clear(bits);
        DAB_TRY(dab_bits_append_words(bits, piece->words[role], count));
        DAB_TRY(dab_vector_splice(column->parts[role], begin, end, bits));
    }
    return DAB_OK;
}

/* Writes over the rows from `begin`, or appends. */
static dab_status write_rows(dab_column *column, dab_coding coding, uint64_t begin,
                             const dab_batch *batch) {
    sliced *const piece = malloc(sizeof *piece);
    dab_bits bits = {0};
    dab_status status = piece ? DAB_OK : DAB_FAIL_MEMORY();
    for (size_t done = 0; done < batch->count && status == DAB_OK; done += DAB_PIECE_BITS) {
        const dab_batch part = part_of(batch, done, DAB_PIECE_BITS);
        slice(coding, column->width, &part, piece);
        status = write_piece(column, begin + done, part.count, piece, &bits);
    }
    dab_bits_free(&bits);
    free(piece);
    return status;
}

dab_status dab_column_append(dab_column *column, const dab_batch *batch) {
    return write_rows(column, column->coding, length_of(column), batch);
}

static dab_status put_nulls(dab_column *column, uint64_t begin, uint64_t end, uint64_t rows) {
    for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++)
        DAB_TRY(
            dab_vector_splice_run(column->parts[role], begin, end, role == DAB_ROLE_NULLS, rows));
    return DAB_OK;
}

dab_status dab_column_append_nulls(dab_column *column, uint64_t rows) {
    return rows ? put_nulls(column, length_of(column), length_of(column), rows) : DAB_OK;
}

dab_status dab_column_erase(dab_column *column, uint64_t begin, uint64_t end) {
    return put_nulls(column, begin, end, end - begin);
}

dab_status dab_table_prepare_growth(dab_table *table, uint64_t rows) {
    for (uint32_t i = 0; i < table->column_count; i++)
        DAB_TRY(dab_column_open(table->columns[i]));
    if (rows <= DAB_MAX_ROWS - dab_table_next_id(table))
        return DAB_OK;
    return DAB_FAIL(DAB_LIMIT, "table \"%s\" would have more than 2^48 rows",
                    dab_table_name(table));
}

dab_status dab_table_add_rows(dab_table *table, uint64_t rows) {
    const uint64_t end = dab_table_seats(table);
    for (uint32_t i = 0; i < table->column_count; i++)
        if (length_of(table->columns[i]) == end)
            DAB_TRY(dab_column_append_nulls(table->columns[i], rows));
    const uint64_t next_id = dab_table_next_id(table);
    if (table->seated)
        DAB_TRY(dab_vector_splice_run(table->seated, next_id, next_id, true, rows));
    return dab_vector_splice_run(table->live, end, end, true, rows);
}

/* ---- Rows that are there ---- */

/* Room to work on a piece of rows. */
typedef struct bench {
    uint64_t seats[DAB_PIECE_BITS];
    int64_t numbers[DAB_PIECE_BITS];
    bool nulls[DAB_PIECE_BITS];
    sliced before;
    sliced after;
} bench;

/* Sets to `bit` those that become so. */
static dab_status change_bits(dab_column *column, uint32_t role, bool bit, const uint64_t *seats,
                              size_t n, bench *b) {
    size_t count = 0;
    for (size_t at = 0; 64 * at < n; at++) {
        const uint64_t after = b->after.words[role][at];
        for (uint64_t word = (after ^ b->before.words[role][at]) & (bit ? after : ~after); word;
             word &= word - 1)
            b->seats[count++] = seats[64 * at + dab_lowest(word)];
    }
    return dab_vector_set_many(column->parts[role], b->seats, count, bit);
}

static dab_status replace(dab_column *column, const uint64_t *seats, const dab_batch *batch,
                          bench *b) {
    for (size_t done = 0; done < batch->count; done += DAB_PIECE_BITS) {
        const dab_batch part = part_of(batch, done, DAB_PIECE_BITS);
        DAB_TRY(dab_column_read_stored(column, seats + done, part.count, b->numbers, b->nulls));
        slice(column->coding, column->width, &(dab_batch){b->numbers, b->nulls, NULL, part.count},
              &b->before);
        slice(column->coding, column->width, &part, &b->after);
        for (uint32_t role = DAB_ROLE_NULLS; role < dab_past_roles(column); role++) {
            DAB_TRY(change_bits(column, role, true, seats + done, part.count, b));
            DAB_TRY(change_bits(column, role, false, seats + done, part.count, b));
        }
    }
    return DAB_OK;
}

dab_status dab_column_replace(dab_column *column, const uint64_t *seats, const dab_batch *batch) {
    bench *const b = malloc(sizeof *b);
    const dab_status status = b ? replace(column, seats, batch, b) : DAB_FAIL_MEMORY();
    free(b);
    return status;
}

static dab_status rewrite(dab_column *column, int64_t factor, dab_coding coding, bench *b) {
    /* Which holds too for a table that is being filled, and has no seats yet. */
    const bool all_live = dab_vector_ones(column->table->live) == dab_table_seats(column->table);
    uint64_t live[DAB_PIECE_WORDS];
    for (uint64_t begin = 0; begin < length_of(column); begin += DAB_PIECE_BITS) {
        const size_t count = (size_t)dab_min(length_of(column) - begin, DAB_PIECE_BITS);
        const dab_batch batch = {b->numbers, b->nulls, NULL, count};
        dab_set_kernels_here()->number(begin, count, b->seats);
        DAB_TRY(dab_column_read(column, b->seats, count, b->numbers, b->nulls));
        if (!all_live)
            DAB_TRY(dab_vector_read_words(column->table->live, begin, begin + count, live));
        for (size_t i = 0; i < count; i++)
            b->numbers[i] = all_live || live[i / 64] >> i % 64 & 1
                                ? (int64_t)((uint64_t)b->numbers[i] * (uint64_t)factor)
                                : coding.base;
        DAB_TRY(widen(column, coding, &batch));
        DAB_TRY(write_rows(column, coding, begin, &batch));
    }
    return DAB_OK;
}

/* Multiplies each number, and stores it in another coding. */
static dab_status recode(dab_column *column, int64_t factor, dab_coding coding) {
    bench *const b = malloc(sizeof *b);
    const dab_status status = b ? rewrite(column, factor, coding, b) : DAB_FAIL_MEMORY();
    free(b);
    column->coding = coding;
    return status;
}

/* ---- Making room ---- */

static dab_status give_up_palette(dab_column *column) {
    static const bool no_nulls[DAB_MOST_PALETTE_NUMBERS];
    dab_palette *const palette = column->palette;
    DAB_TRY(recode(
        column, 1,
        dab_coding_fit((dab_coding){0}, column->type, palette->numbers, no_nulls, palette->count)));
    DAB_TRY(dab_part_drop(column->parts[DAB_ROLE_PALETTE]));
    dab_palette_free(palette);
    column->parts[DAB_ROLE_PALETTE] = NULL;
    column->palette = NULL;
    column->has_palette = false;
    column->table->schema_stale = true;
    return DAB_OK;
}

/* New numbers are added in their order, so that a range of them is one of places. */
static dab_status place_in_palette(dab_column *column, const dab_batch *batch) {
    dab_palette *const palette = column->palette;
    const uint32_t known = palette->count;
    const dab_status status = dab_palette_place(palette, batch->numbers, batch->nulls, batch->count,
                                                DAB_MOST_PALETTE_NUMBERS, NULL);
    if (status != DAB_OK)
        return status == DAB_NO_ANSWER ? give_up_palette(column) : status;
    if (palette->count > known) {
        qsort(palette->numbers + known, palette->count - known, sizeof *palette->numbers,
              dab_ascending);
        dab_palette_changed(palette);
        DAB_TRY(dab_palette_save(column));
    }
    return dab_palette_place(palette, batch->numbers, batch->nulls, batch->count,
                             DAB_MOST_PALETTE_NUMBERS, batch->numbers);
}

dab_status dab_column_admit(dab_column *column, dab_batch *batch) {
    if (column->palette)
        DAB_TRY(place_in_palette(column, batch));
    for (size_t done = 0; batch->texts && done < batch->count; done += DAB_ENCODED_TEXTS)
        DAB_TRY(dab_encode_texts(column, batch->texts + done,
                                 (size_t)dab_min(batch->count - done, DAB_ENCODED_TEXTS),
                                 batch->numbers + done));
    const dab_coding coding =
        dab_coding_fit(column->coding, column->type, batch->numbers, batch->nulls, batch->count);
    column->table->schema_stale |= coding.unit != column->coding.unit;
    if (column->coding.unit && coding.unit != column->coding.unit)
        DAB_TRY(recode(column, 1, coding));
    column->coding = coding;
    return widen(column, coding, batch);
}

static dab_status check_piece(void *context, const dab_row_piece *piece) {
    const uint32_t scale = *(const uint32_t *)context;
    dab_lens *const lens = piece->lenses[0];
    const dab_column *const column = lens->column;
    const dab_wide factor = dab_power_of_ten(scale - column->scale);
    for (size_t i = dab_lens_gather(lens, piece->mask); i--;) {
        if (dab_fits_int64(lens->numbers[i] * factor))
            continue;
        char text[DAB_VALUE_TEXT_BYTES];
        (void)dab_number_write(lens->numbers[i], column->scale, column->shown, text);
        return DAB_FAIL(DAB_LIMIT,
                        "column \"%s\" cannot have %" PRIu32
                        " digits after the point, as its value %s would then pass 64 bits",
                        column->name, scale, text);
    }
    return DAB_OK;
}

dab_status dab_column_check_scale(dab_column *column, uint32_t scale) {
    if (scale <= column->scale || !column->coding.unit)
        return DAB_OK;
    return dab_table_scan(column->table, NULL, column, NULL, check_piece, &scale);
}

/* Only a number that no live row has can wrap around. */
static dab_status scale_palette(const dab_column *column, int64_t factor) {
    dab_palette *const palette = column->palette;
    for (uint32_t place = 0; place < palette->count; place++)
        palette->numbers[place] = (int64_t)((uint64_t)palette->numbers[place] * (uint64_t)factor);
    dab_palette_changed(palette);
    return dab_palette_save(column);
}

dab_status dab_column_set_scale(dab_column *column, uint32_t scale, uint32_t shown) {
    if (!column->coding.unit && column->shown != shown) {
        column->shown = shown;
        column->table->schema_stale = true;
    }
    if (scale <= column->scale)
        return DAB_OK;
    const int64_t factor = dab_power_of_ten(scale - column->scale);
    dab_coding coding;
    column->scale = scale;
    column->table->schema_stale = true;
    if (column->palette)
        return scale_palette(column, factor);
    if (__builtin_mul_overflow(column->coding.base, factor, &coding.base) ||
        __builtin_mul_overflow(column->coding.unit, factor, &coding.unit))
        return recode(column, factor, (dab_coding){0, 1});
    column->coding = coding;
    return DAB_OK;
}
