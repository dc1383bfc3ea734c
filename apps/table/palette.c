#include "table/palette.h"

#include "base/bytes.h"
#include "blob/bytes.h"

#include <stdlib.h>

enum { SLOT_BITS = 14, SLOTS = 1 << SLOT_BITS };

_Static_assert(SLOTS >= 2 * DAB_MOST_PALETTE_NUMBERS, "half of the slots stay free");

dab_palette *dab_palette_make(void) {
    dab_palette *const palette = malloc(sizeof *palette);
    if (palette) {
        palette->count = 0;
        palette->slots = NULL;
    }
    return palette;
}

void dab_palette_free(dab_palette *palette) {
    if (palette)
        free(palette->slots);
    free(palette);
}

/* The address differs from run to run, so no file can be made to collide. */
static inline uint16_t *slot_of(const dab_palette *palette, int64_t number) {
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t mixed = ((uint64_t)number + (uintptr_t)palette) * odd;
    size_t at = (size_t)((mixed ^ mixed >> 32) * odd >> (64 - SLOT_BITS));
    while (palette->slots[at] && palette->numbers[palette->slots[at] - 1] != number)
        at = (at + 1) % SLOTS;
    return &palette->slots[at];
}

static dab_status make_slots(dab_palette *palette) {
    palette->slots = calloc(SLOTS, sizeof *palette->slots);
    if (!palette->slots)
        return DAB_FAIL_MEMORY();
    for (uint32_t place = palette->count; place--;)
        *slot_of(palette, palette->numbers[place]) = (uint16_t)(place + 1);
    return DAB_OK;
}

dab_status dab_palette_place(dab_palette *palette, const int64_t *numbers, const bool *nulls,
                             size_t n, uint32_t most, int64_t *places) {
    if (!palette->slots)
        DAB_TRY(make_slots(palette));
    for (size_t i = 0; i < n; i++) {
        if (nulls[i])
            continue;
        uint16_t *const slot = slot_of(palette, numbers[i]);
        if (!*slot && palette->count >= most)
            return DAB_NO_ANSWER;
        if (!*slot) {
            palette->numbers[palette->count] = numbers[i];
            *slot = (uint16_t)++palette->count;
        }
        if (places)
            places[i] = *slot - 1;
    }
    return DAB_OK;
}

void dab_palette_look_up(const dab_palette *palette, int64_t *places, const bool *nulls, size_t n) {
    for (size_t i = 0; i < n; i++)
        places[i] =
            !nulls[i] && (uint64_t)places[i] < palette->count ? palette->numbers[places[i]] : 0;
}

void dab_palette_changed(dab_palette *palette) {
    free(palette->slots);
    palette->slots = NULL;
}

/* ---- Its stored form: the step from each number to the next, with the sign in the lowest bit ----
 */

static uint8_t *write_step(const dab_palette *palette, uint32_t place, uint8_t *at) {
    const uint64_t step =
        (uint64_t)palette->numbers[place] - (place ? (uint64_t)palette->numbers[place - 1] : 0);
    return dab_store_varint(at, step << 1 ^ dab_fill(step >> 63));
}

size_t dab_palette_bytes(const dab_palette *palette) {
    uint8_t room[DAB_MAX_VARINT_BYTES];
    size_t bytes = 0;
    for (uint32_t place = 0; place < palette->count; place++)
        bytes += (size_t)(write_step(palette, place, room) - room);
    return bytes;
}

dab_status dab_palette_save(const dab_column *column) {
    const dab_palette *const palette = column->palette;
    uint8_t *const bytes = malloc((size_t)palette->count * DAB_MAX_VARINT_BYTES + 1);
    if (!bytes)
        return DAB_FAIL_MEMORY();
    uint8_t *at = bytes;
    for (uint32_t place = 0; place < palette->count; place++)
        at = write_step(palette, place, at);
    const dab_status status =
        dab_vector_put_bytes(column->parts[DAB_ROLE_PALETTE], bytes, (size_t)(at - bytes));
    free(bytes);
    return status;
}

static dab_status damaged(const dab_column *column) {
    return DAB_FAIL(DAB_DAMAGED, "table \"%s\": the palette of \"%s\" is malformed",
                    dab_table_name(column->table), column->name);
}

static dab_status read_steps(const dab_column *column, uint8_t *bytes, size_t size,
                             dab_palette *palette) {
    const int64_t least = dab_type_least(column->type);
    const int64_t greatest = dab_type_greatest(column->type);
    uint64_t number = 0;
    DAB_TRY(dab_vector_read_bytes(column->parts[DAB_ROLE_PALETTE], 0, size, bytes));
    for (const uint8_t *at = bytes; at < bytes + size;) {
        uint64_t step;
        if (palette->count == DAB_MOST_PALETTE_NUMBERS ||
            !dab_load_varint(&at, bytes + size, &step))
            return damaged(column);
        number += step >> 1 ^ dab_fill(step & 1);
        if ((int64_t)number < least || (int64_t)number > greatest)
            return damaged(column);
        palette->numbers[palette->count++] = (int64_t)number;
    }
    return DAB_OK;
}

dab_status dab_palette_load(dab_column *column) {
    const uint64_t bits = dab_vector_length(column->parts[DAB_ROLE_PALETTE]);
    if (bits % 8 || bits / 8 > DAB_MOST_PALETTE_NUMBERS * DAB_MAX_VARINT_BYTES)
        return damaged(column);
    dab_palette *const palette = dab_palette_make();
    uint8_t *const bytes = malloc(bits / 8 + 1);
    const dab_status status =
        palette && bytes ? read_steps(column, bytes, bits / 8, palette) : DAB_FAIL_MEMORY();
    free(bytes);
    if (status == DAB_OK)
        column->palette = palette;
    else
        dab_palette_free(palette);
    return status;
}
