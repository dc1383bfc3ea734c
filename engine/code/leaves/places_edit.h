/* Changing a list of places without decoding it. On any bits, this stays in bounds. */
#ifndef DAB_CODE_LEAVES_PLACES_EDIT_H
#define DAB_CODE_LEAVES_PLACES_EDIT_H

#include "code/leaves/places.h"

typedef struct dab_place_edit {
    uint32_t place;
    uint32_t index; /* of the first listed place that is not below it */
    bool drops;     /* that one, which is the place */
    bool adds;      /* the place */
} dab_place_edit;

/* Adds 1 to the low bits of the places from `index` on, or with `down` subtracts it. Writes them as
 * the end of a string, and to `wraps` a bit for each that says whether it has wrapped around. */
DAB_HOT void dab_step_low_bits(const dab_place_list *list, uint32_t index, bool down,
                               dab_field_writer to, dab_field_writer wraps) {
    const uint32_t width = list->low_bits;
    const uint32_t per_field = DAB_MAX_FIELD_BITS / width;
    const uint64_t units = dab_low(UINT64_MAX, per_field * width) / dab_low(UINT64_MAX, width);
    const uint64_t tops = units << (width - 1);
    for (; index < list->count; index += per_field) {
        const uint32_t count = dab_min32(per_field, list->count - index);
        /* To subtract is to add to the inverse. */
        const uint64_t old =
            dab_get_field(list->string, list->low_at + index * width, DAB_MAX_FIELD_BITS) ^
            dab_fill(down);
        const uint64_t sum = ((old & ~tops) + units) ^ (old & tops);
        dab_write_field(&to, dab_low(sum ^ dab_fill(down), count * width), count * width);
        dab_write_field(&wraps, dab_low(dab_extract(old & ~sum, tops), count), count);
    }
}

/* Moves those ones of [begin, end) by one bit that `wraps` marks. A place whose low bits wrap
 * around is the outermost of its bucket, so its one changes places with the zero beside it. */
DAB_HOT void dab_move_wrapped(uint8_t *string, uint32_t begin, uint32_t end, bool down,
                              const uint8_t *wraps) {
    uint64_t moved[DAB_STATIC_BITS / 64 + 4];
    uint8_t *const words = string + (begin - down) / 8;
    const uint32_t skipped = (begin - down) % 8 + down;
    const uint32_t bits = end - begin + skipped;
    size_t count = 0;
    moved[0] = 0;
    for (uint32_t passed = 0; 64 * count < bits; count++) {
        const uint64_t word = dab_first(dab_load64(words + 8 * count), bits - 64 * count) &
                              UINT64_MAX << (count ? 0 : skipped);
        moved[count + 1] = dab_deposit(dab_word_from(wraps, passed), word);
        passed += dab_popcount(word);
    }
    moved[count + 1] = 0;
    for (size_t i = 1; i <= count; i++) {
        const uint64_t beside =
            down ? moved[i] >> 1 | moved[i + 1] << 63 : moved[i] << 1 | moved[i - 1] >> 63;
        dab_store64(words + 8 * (i - 1), dab_load64(words + 8 * (i - 1)) ^ moved[i] ^ beside);
    }
}

/* Pushes the list `fresh`, which is `old` with an edit. If their lengths differ, by one, the places
 * after the edit move as far, and the unary part of `old` must have as many ones as it should. They
 * have the same low bits. False after other damage. */
DAB_HOT bool dab_place_list_push(const dab_place_list *old, const dab_place_list *fresh,
                                 const dab_place_edit *edit, dab_stack *stack) {
    const uint32_t width = old->low_bits;
    const uint32_t kept = edit->index + edit->drops;
    const uint32_t one = (edit->place >> width) + edit->index;
    if (kept > old->count || one >= old->unary_bits || one + edit->adds > fresh->unary_bits)
        return false;
    /* The rest of the unary part gains or loses a zero at its end if a bucket comes or goes. */
    const uint32_t rest = fresh->unary_bits - one - edit->adds;
    const uint32_t old_rest = dab_min32(old->unary_bits - one - edit->drops, rest);
    dab_stack_push_long(stack, old->string, old->low_at + kept * width,
                        (old->count - kept) * width);
    const uint32_t later_at = stack->at;
    dab_stack_push(stack, dab_low(edit->place, edit->adds * width), edit->adds * width);
    dab_stack_push_long(stack, old->string, old->low_at, edit->index * width);
    dab_stack_push(stack, 0, rest - old_rest);
    dab_stack_push_long(stack, old->string, old->unary_at + one + edit->drops, old_rest);
    const uint32_t rest_at = stack->at;
    dab_stack_push(stack, edit->adds, edit->adds);
    dab_stack_push_long(stack, old->string, old->unary_at, one);
    if (fresh->length == old->length)
        return true;
    const bool down = fresh->length < old->length;
    uint8_t wraps[DAB_MAX_PLACES / 8 + 2 * DAB_BITSTRING_SLACK] = {0};
    dab_step_low_bits(old, kept, down, dab_field_writer_at(stack->bytes, later_at),
                      dab_field_writer_at(wraps, 0));
    dab_move_wrapped(stack->bytes, rest_at, rest_at + rest, down, wraps);
    stack->front = dab_word_from(stack->bytes, stack->at);
    return true;
}

#endif
