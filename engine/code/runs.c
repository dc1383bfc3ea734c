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
