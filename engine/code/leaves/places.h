/* The Elias-Fano list of a sparse leaf: writing and searching it. On any bits, a search stays
 * within the list and its slack. */
#ifndef DAB_CODE_LEAVES_PLACES_H
#define DAB_CODE_LEAVES_PLACES_H

#include "code/leaves/plain.h"

enum { DAB_MAX_PLACES = DAB_STATIC_BITS / 3 };

/* Of `count` distinct places below `length`. Place i has the one at its bucket + i. */
typedef struct dab_place_list {
    const uint8_t *string;
    uint32_t length;
    uint32_t count;
    uint32_t low_bits;
    uint32_t unary_bits;
    uint32_t unary_at;
    uint32_t low_at;
} dab_place_list;

/* `string` is zeros, and the list starts with it. */
static inline void dab_place_list_write(const dab_place_list *shared, const uint32_t *places,
                                        uint8_t *string) {
    const dab_place_list list = *shared; /* a local copy stays in registers */
    assert(!list.unary_at);
    /* The word in hand is stored again for each place, which takes no branch and no load. */
    uint64_t word = 0;
    for (uint64_t i = 0, word_end = 0; i < list.count; i++) {
        const uint64_t one = (places[i] >> list.low_bits) + i;
        word = (word & dab_fill((one - word_end) >> 63)) | UINT64_C(1) << one % 64;
        word_end = (one | 63) + 1;
        dab_store64(string + one / 64 * 8, word);
    }
    dab_field_writer writer = dab_field_writer_at(string, list.low_at);
    const uint32_t width = list.low_bits;
    const uint32_t mask = (uint32_t)dab_low(UINT32_MAX, width);
    uint32_t i = 0;
    for (; 4 * width <= DAB_MAX_FIELD_BITS && i + 4 <= list.count; i += 4) {
        const uint64_t first = (places[i] & mask) | (places[i + 1] & mask) << width;
        const uint64_t second = (places[i + 2] & mask) | (places[i + 3] & mask) << width;
        dab_write_field(&writer, first | second << 2 * width, 4 * width);
    }
    for (; i < list.count; i++)
        dab_write_field(&writer, places[i] & mask, width);
}

/* ---- Searching ---- */

DAB_HOT uint64_t dab_place_of(const dab_place_list *list, uint32_t index, uint32_t one) {
    return (uint64_t)(one - index) << list->low_bits |
           dab_get_field(list->string, list->low_at + index * list->low_bits, list->low_bits);
}

/* Where the unary part has the one of a place; past its end after damage. */
DAB_HOT uint32_t dab_one_of_place(const dab_place_list *list, uint32_t index) {
    return dab_select_in_string(list->string, list->unary_at, list->unary_bits, 0, index);
}

DAB_HOT uint64_t dab_place_list_at(const dab_place_list *list, uint32_t index) {
    return index < list->count ? dab_place_of(list, index, dab_one_of_place(list, index))
                               : UINT64_MAX;
}

/* It stands before a place. */
typedef struct dab_place_cursor {
    uint32_t index;
    uint32_t field_at; /* within the unary part */
    uint64_t field;    /* without the ones that it has passed */
} dab_place_cursor;

DAB_HOT dab_place_cursor dab_place_cursor_at(const dab_place_list *list, uint32_t index,
                                             uint32_t field_at) {
    field_at = dab_min32(field_at, list->unary_bits);
    return (dab_place_cursor){
        index, field_at,
        dab_get_field(list->string, list->unary_at + field_at, DAB_MAX_FIELD_BITS)};
}

/* Stands at the start of the bucket that a place would be in. */
DAB_HOT dab_place_cursor dab_place_list_seek(const dab_place_list *list, uint32_t place) {
    const uint32_t bucket = place >> list->low_bits;
    const uint32_t start = bucket
                               ? 1 + dab_select_in_string(list->string, list->unary_at,
                                                          list->unary_bits, UINT64_MAX, bucket - 1)
                               : 0;
    return dab_place_cursor_at(list, start - bucket, start);
}

/* Passes a place, and gives it. UINT64_MAX after the last. */
DAB_HOT uint64_t dab_place_list_next(const dab_place_list *list, dab_place_cursor *cursor) {
    while (__builtin_expect(!cursor->field, 0) && cursor->field_at < list->unary_bits)
        *cursor = dab_place_cursor_at(list, cursor->index, cursor->field_at + DAB_MAX_FIELD_BITS);
    if (cursor->index >= list->count || !cursor->field)
        return UINT64_MAX;
    const uint32_t one = cursor->field_at + dab_lowest(cursor->field);
    cursor->field &= cursor->field - 1;
    return dab_place_of(list, cursor->index++, one);
}

/* How many places lie before one, and whether it is listed itself. */
DAB_HOT uint32_t dab_place_list_find(const dab_place_list *list, uint32_t place, bool *is_listed) {
    enum { SHORT_BUCKET = 3 }; /* so many places are compared without a branch */
    dab_place_cursor cursor = dab_place_list_seek(list, place);
    uint32_t before = cursor.index;
    const uint32_t in_bucket = dab_lowest(~cursor.field);
    if (__builtin_expect(in_bucket <= SHORT_BUCKET && before <= list->count, 1)) {
        const uint64_t low = dab_low(place, list->low_bits);
        const uint32_t at = list->low_at + before * list->low_bits;
        bool listed = false;
        for (uint32_t i = 0; i < SHORT_BUCKET; i++) {
            const uint64_t other =
                dab_get_field(list->string, at + i * list->low_bits, list->low_bits) |
                dab_fill(i >= in_bucket);
            before += other < low;
            listed |= other == low;
        }
        *is_listed = listed;
        return before;
    }
    uint64_t next;
    while ((next = dab_place_list_next(list, &cursor)) < place)
        before++;
    *is_listed = next == place;
    return before;
}

/* The number that is not listed, and has k such numbers before it. */
DAB_HOT uint64_t dab_place_list_absent(const dab_place_list *list, uint32_t k) {
    dab_place_cursor cursor = dab_place_cursor_at(list, 0, 0);
    /* A field is passed if the answer lies beyond the bucket in which it ends. */
    while (cursor.field_at + DAB_MAX_FIELD_BITS < list->unary_bits) {
        const uint32_t index = cursor.index + dab_popcount(cursor.field);
        const uint32_t end = cursor.field_at + DAB_MAX_FIELD_BITS;
        if ((uint64_t)(end - index + 1) << list->low_bits > (uint64_t)k + index)
            break;
        cursor = dab_place_cursor_at(list, index, end);
    }
    uint64_t answer = (uint64_t)k + cursor.index;
    while (dab_place_list_next(list, &cursor) <= answer)
        answer++;
    return answer;
}

#endif
