#include "bits/script.h"
#include "support/model.h"

TestSuite(scripts, .timeout = 120);

enum { MOST_STEPS = 300 };

/* Edits one bit of the model, but never its last, and gives that as a step. */
static uint64_t take_step(rng *r, bit_model *model, uint64_t reach, bool only_replaces) {
    const uint64_t position = rng_below(r, dab_min(reach, model->length - 1));
    uint8_t bit = rng_chance(r, 0.5);
    uint32_t action = DAB_STEP_ADDS | dab_change_to(bit);
    switch (rng_below(r, only_replaces ? 2 : 4)) {
    case 0:
        action |= DAB_STEP_REMOVES;
        break;
    case 1:
        action = DAB_STEP_REPLACES | DAB_BIT_FLIP;
        bit = !model->bits[position];
        break;
    case 2:
        action = model->length > 2 ? DAB_STEP_REMOVES : action;
        break;
    default:
        break;
    }
    bit_model_splice(model, position, position + !!(action & DAB_STEP_REMOVES),
                     &(bit_model){.bits = &bit, .length = !!(action & DAB_STEP_ADDS)});
    return dab_step_at(position, action);
}

Test(scripts, a_script_does_what_its_steps_did_one_after_another) {
    rng r = seeded(1);
    size_t combined = 0;
    for (int round = 0; round < 60 * TEXTURE_COUNT; round++) {
        bit_model model = bit_model_make(&r, round % TEXTURE_COUNT, 2 + rng_below(&r, 3000));
        dab_bits bits = bit_model_bits(&model);
        uint64_t steps[MOST_STEPS];
        uint64_t scratch[MOST_STEPS / 2];
        const size_t taken = rng_below(&r, MOST_STEPS + 1);
        const uint64_t reach = UINT64_C(2) << rng_below(&r, 13);
        const uint64_t origin = rng_chance(&r, 0.5) ? 0 : DAB_MAX_STEP_POSITION - 4000;
        for (size_t i = 0; i < taken; i++)
            steps[i] = take_step(&r, &model, reach, round % 7 < 2) + dab_step_at(origin, 0);
        const size_t count = dab_script_compose(steps, taken, scratch);
        combined += taken - count;
        OK(dab_bits_run_script(&bits, origin, steps, count));
        bit_model_expect(&model, 0, model.length, &bits);
        SAME(bits.ones, bit_model_rank(&model, model.length));
        dab_bits_free(&bits);
        bit_model_free(&model);
    }
    CHECK(combined > 1000, "only %zu steps met another at one bit", combined);
}
