#include "code/runs.h"

/* The low bits of each value, then the high bits in unary. */
static void encode_list(const dab_run_list *shape, const dab_runs *runs, uint8_t *string,
                        uint32_t at) {
    uint64_t values[DAB_MAX_RUNS / 2];
    const uint32_t count = shape->count;
    uint64_t value = 0;
    for (uint32_t i = 0; i < count; i++) {
        value += runs->lengths[shape->first_run + 2 * i] - 1;
        values[i] = value;
        at = dab_put_wide_field(string, at, dab_low(value, shape->low_bits), shape->low_bits);
    }
    dab_put_zeros(string, at, shape->bits - count * shape->low_bits);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t one = at + (uint32_t)(values[i] >> shape->low_bits) + i;
        string[one / 8] |= (uint8_t)(1U << one % 8);
    }
}

void dab_runs_encode(const dab_node *node, const dab_runs *runs, uint8_t *string) {
    dab_store64(string, 0);
    for (uint32_t bit = 0, at = 0; bit < 2; bit++) {
        const dab_run_list shape = dab_run_list_of(node->length, node->label, node->spill, bit);
        if (shape.bits)
            encode_list(&shape, runs, string, at);
        at += shape.bits;
    }
}

static bool decode_list(const dab_run_list *shape, const uint8_t *string, uint32_t at,
                        dab_runs *runs) {
    const uint32_t unary = at + shape->count * shape->low_bits;
    const uint32_t unary_bits = at + shape->bits - unary;
    uint64_t *const lengths = runs->lengths + shape->first_run;
    uint64_t previous = 0;
    uint32_t found = 0;
    for (uint32_t done = 0; done < unary_bits; done += DAB_MAX_FIELD_BITS) {
        const uint32_t bits = dab_min32(unary_bits - done, DAB_MAX_FIELD_BITS);
        for (uint64_t ones = dab_get_field(string, unary + done, bits); ones; ones &= ones - 1) {
            if (found == shape->count)
                return false;
            const uint64_t value =
                (uint64_t)(done + dab_lowest(ones) - found) << shape->low_bits |
                dab_get_wide_field(string, at + found * shape->low_bits, shape->low_bits);
            if (value < previous || value > shape->spare)
                return false;
            lengths[2 * found++] = value - previous + 1;
            previous = value;
        }
    }
    for (; !shape->spare && found < shape->count; found++)
        lengths[2 * found] = 1;
    lengths[2 * found] = shape->spare - previous + 1;
    return found == shape->count;
}

bool dab_runs_decode(const dab_node *node, const uint8_t *string, uint32_t at, dab_runs *runs) {
    runs->count = node->spill / 2 + 2;
    runs->first_bit = node->spill & 1;
    const dab_run_list zeros = dab_run_list_of(node->length, node->label, node->spill, false);
    const dab_run_list ones = dab_run_list_of(node->length, node->label, node->spill, true);
    return decode_list(&zeros, string, at, runs) &&
           decode_list(&ones, string, at + zeros.bits, runs);
}
