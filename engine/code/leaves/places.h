/* The Elias-Fano list of a sparse leaf: searching it, reading all of it, and changing it where it
 * lies. On any bits these stay within the list and its slack. */
#ifndef DAB_CODE_LEAVES_PLACES_H
#define DAB_CODE_LEAVES_PLACES_H

#include "code/leaves/plain.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

enum { DAB_MAX_PLACES = DAB_STATIC_BITS / 3, DAB_PLACES_SLACK = 16 };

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

/* `string` is zeros. */
static inline void dab_place_list_write(const dab_place_list *list, const uint32_t *places,
                                        uint8_t *string) {
    for (uint32_t i = 0; i < list->count; i++) {
        const uint32_t one = list->unary_at + (places[i] >> list->low_bits) + i;
        string[one / 8] |= (uint8_t)(1U << one % 8);
    }
    uint8_t *to = string + list->low_at / 8;
    uint64_t pending = *to;
    for (uint32_t i = 0, used = list->low_at % 8; i < list->count; i++) {
        pending |= dab_low(places[i], list->low_bits) << used;
        used += list->low_bits;
        dab_store64(to, pending);
        to += used / 8;
        pending >>= used / 8 * 8;
        used %= 8;
    }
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
    dab_place_cursor cursor = dab_place_list_seek(list, place);
    uint32_t before = cursor.index;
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

/* ---- Reading all of it ---- */

#ifdef __AVX2__
/* Lists where the ones of the unary part are. */
DAB_HOT void dab_list_unary_ones(const dab_place_list *list, uint32_t *to) {
    const uint8_t *byte = list->string + list->unary_at / 8;
    const uint32_t *const end = to + list->count;
    __m256i start = _mm256_set1_epi32(-(int)(list->unary_at % 8));
    uint64_t word = dab_load64(byte) >> list->unary_at % 8 << list->unary_at % 8;
    for (; to < end; word = dab_load32(byte += 2)) {
        for (uint32_t i = 0; i < 2; i++, word >>= 8) {
            const __m128i ones = _mm_loadl_epi64((const __m128i *)&dab_ones_of_byte[word & 255]);
            _mm256_storeu_si256((__m256i *)to, _mm256_add_epi32(_mm256_cvtepu8_epi32(ones), start));
            start = _mm256_add_epi32(start, _mm256_set1_epi32(8));
            to += dab_popcount(word & 255);
        }
    }
}

/* Turns them into places, eight at a time, and returns how many it has done. The low bits of eight
 * places fill whole bytes, so the same shuffle and shifts serve them all. */
DAB_HOT uint32_t dab_join_low_bits(const dab_place_list *list, uint32_t origin, uint32_t *places) {
    enum { MOST_LOW_BITS = 25 }; /* that four bytes hold, from any bit of the first */
    const uint32_t width = list->low_bits;
    if (width > MOST_LOW_BITS)
        return 0;
    const uint32_t phase = list->low_at % 8;
    const uint32_t upper = (phase + 4 * width) / 8; /* the byte that the upper lanes start from */
    __m256i index = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i starts = _mm256_add_epi32(
        _mm256_mullo_epi32(index, _mm256_set1_epi32((int)width)),
        _mm256_setr_m128i(_mm_set1_epi32((int)phase), _mm_set1_epi32((int)(phase - 8 * upper))));
    const __m256i bytes = _mm256_add_epi32(
        _mm256_mullo_epi32(_mm256_srli_epi32(starts, 3), _mm256_set1_epi32(0x01010101)),
        _mm256_set1_epi32(0x03020100));
    const __m256i shifts = _mm256_and_si256(starts, _mm256_set1_epi32(7));
    const __m256i mask = _mm256_set1_epi32((int)dab_low(UINT32_MAX, width));
    const uint8_t *from = list->string + list->low_at / 8;
    const uint32_t count = list->count;
    for (uint32_t i = 0; i < count; i += 8, from += width) {
        /* The last places may all lie in the lower lanes, with nothing to read for the others. */
        const uint8_t *const second = i + 4 < count ? from + upper : from;
        __m256i low = _mm256_loadu2_m128i((const __m128i *)second, (const __m128i *)from);
        low = _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(low, bytes), shifts), mask);
        __m256i high = _mm256_sub_epi32(_mm256_loadu_si256((const __m256i *)(places + i)), index);
        high = _mm256_sllv_epi32(high, _mm256_set1_epi32((int)width));
        _mm256_storeu_si256(
            (__m256i *)(places + i),
            _mm256_add_epi32(_mm256_or_si256(high, low), _mm256_set1_epi32((int)origin)));
        index = _mm256_add_epi32(index, _mm256_set1_epi32(8));
    }
    return count;
}
#else
DAB_HOT void dab_list_unary_ones(const dab_place_list *list, uint32_t *to) {
    const uint32_t *const end = to + list->count;
    for (uint32_t start = 0; to < end; start += DAB_MAX_FIELD_BITS) {
        uint64_t field = dab_get_field(list->string, list->unary_at + start, DAB_MAX_FIELD_BITS);
        for (; field && to < end; field &= field - 1)
            *to++ = start + dab_lowest(field);
    }
}

DAB_HOT uint32_t dab_join_low_bits(const dab_place_list *list, uint32_t origin, uint32_t *places) {
    (void)list;
    (void)origin;
    (void)places;
    return 0;
}
#endif

/* Writes origin + each place, and up to DAB_PLACES_SLACK numbers more. False unless the places
 * ascend within the length. */
DAB_HOT bool dab_place_list_read(const dab_place_list *shared, uint32_t origin, uint32_t *places) {
    const dab_place_list list = *shared; /* a local copy stays in registers */
    if (dab_count_in_string(list.string, list.unary_at, list.unary_bits) != list.count)
        return false;
    dab_list_unary_ones(&list, places);
    for (uint32_t i = dab_join_low_bits(&list, origin, places); i < list.count; i++)
        places[i] = origin + (uint32_t)dab_place_of(&list, i, places[i]);
    uint32_t disorder = 0;
    for (size_t i = 1; i < list.count; i++)
        disorder |= (int32_t)(places[i - 1] - origin) >= (int32_t)(places[i] - origin);
    return !disorder && places[0] - origin < list.length &&
           places[list.count - 1] - origin < list.length;
}

/* ---- Changing ---- */

typedef struct dab_place_edit {
    uint32_t place;
    uint32_t index; /* of the first listed place that is not below it */
    bool drops;     /* that one, which is the place */
    bool adds;      /* the place */
} dab_place_edit;

/* Adds 1 to the places from `index` on, or with `down` subtracts it, in a `string` that is the
 * list's. Their ones lie from `one` on. A place whose low bits wrap around is the outermost of its
 * bucket, so its one changes places with the zero beside it. */
DAB_HOT void dab_place_list_shift(const dab_place_list *list, uint32_t index, uint32_t one,
                                  bool down, uint8_t *string) {
    const uint32_t width = list->low_bits;
    const uint32_t per_field = DAB_MAX_FIELD_BITS / width;
    const uint64_t units = dab_low(UINT64_MAX, per_field * width) / dab_low(UINT64_MAX, width);
    const uint64_t tops = units << (width - 1);
    const uint32_t reciprocal = (1U << 16) / width + 1;
    uint16_t wrapped[DAB_MAX_PLACES];
    uint32_t wraps = 0;
    uint32_t at = list->low_at + index * width;
    uint8_t *to = string + at / 8;
    uint64_t next = dab_load64(to);
    uint64_t pending = dab_low(next, at % 8);
    for (uint32_t done = 0, rest = list->count - index; done < rest; done += per_field) {
        const uint32_t bits = dab_min32(per_field, rest - done) * width;
        const uint64_t old = next >> at % 8 ^ dab_fill(down); /* to subtract is to add to this */
        const uint64_t sum = ((old & ~tops) + units) ^ (old & tops);
        const uint32_t end = at % 8 + bits;
        pending |= dab_low(sum ^ dab_fill(down), bits) << at % 8;
        next = dab_load64(to + end / 8);
        dab_store64(to, pending | dab_load64(to) >> end << end);
        pending >>= end / 8 * 8;
        to += end / 8;
        at += bits;
        for (uint64_t carries = dab_low(old & ~sum & tops, bits); carries; carries &= carries - 1)
            wrapped[wraps++] = (uint16_t)(done + (dab_lowest(carries) * reciprocal >> 16));
    }
    /* All are found before any moves. */
    uint64_t field = dab_get_field(string, list->unary_at + one, DAB_MAX_FIELD_BITS);
    for (uint32_t i = 0, passed = 0; i < wraps; i++) {
        while (wrapped[i] - passed >= dab_popcount(field) && one < list->unary_bits) {
            passed += dab_popcount(field);
            one = dab_min32(one + DAB_MAX_FIELD_BITS, list->unary_bits);
            field = dab_get_field(string, list->unary_at + one, DAB_MAX_FIELD_BITS);
        }
        wrapped[i] = (uint16_t)(one + dab_select_in_word(field, wrapped[i] - passed));
    }
    for (uint32_t i = 0; i < wraps; i++) {
        const uint32_t pair = list->unary_at + dab_min32(wrapped[i], list->unary_bits) - down;
        dab_store16(string + pair / 8, (uint16_t)(dab_load16(string + pair / 8) ^ 3U << pair % 8));
    }
}

/* Pushes the list `fresh`, which is `old` with an edit. If their lengths differ, by one, the places
 * after the edit move as far. They have the same low bits. False if the last bucket comes or goes,
 * and after damage. */
DAB_HOT bool dab_place_list_push(const dab_place_list *old, const dab_place_list *fresh,
                                 const dab_place_edit *edit, dab_stack *stack) {
    const uint32_t width = old->low_bits;
    const uint32_t kept = edit->index + edit->drops;
    const uint32_t one = (edit->place >> width) + edit->index;
    if (fresh->unary_bits - fresh->count != old->unary_bits - old->count || kept > old->count ||
        one >= old->unary_bits)
        return false;
    dab_stack_push_long(stack, old->string, old->low_at + kept * width,
                        (old->count - kept) * width);
    dab_stack_push(stack, dab_low(edit->place, edit->adds * width), edit->adds * width);
    /* The rest of the unary part and the first low bits lie side by side. */
    const uint32_t middle = old->unary_at + one + edit->drops;
    dab_stack_push_long(stack, old->string, middle, old->low_at + edit->index * width - middle);
    dab_stack_push(stack, edit->adds, edit->adds);
    dab_stack_push_long(stack, old->string, old->unary_at, one);
    if (fresh->length == old->length)
        return true;
    dab_place_list pushed = *fresh;
    pushed.unary_at = stack->at;
    pushed.low_at = stack->at + fresh->unary_bits;
    dab_place_list_shift(&pushed, edit->index + edit->adds, one + edit->adds,
                         fresh->length < old->length, stack->bytes);
    stack->front = dab_get_wide_field(stack->bytes, stack->at, 64);
    return true;
}

#endif
