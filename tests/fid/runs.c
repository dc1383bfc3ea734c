#include "runs.h"

#include <stdlib.h>

void runs_append(run_model *model, bool bit, uint64_t count) {
    if (!count)
        return;
    model->length += count;
    if (model->count && model->runs[model->count - 1].bit == bit) {
        model->runs[model->count - 1].length += count;
        return;
    }
    if (model->count == model->capacity) {
        model->capacity = 2 * model->capacity + 16;
        run *const longer = realloc(model->runs, model->capacity * sizeof *longer);
        CHECK(longer, "out of memory");
        model->runs = longer;
    }
    model->runs[model->count++] = (run){count, bit};
}

static void append_slice(run_model *model, const run_model *from, uint64_t begin, uint64_t end) {
    uint64_t start = 0;
    for (size_t i = 0; i < from->count && start < end; start += from->runs[i++].length) {
        const uint64_t stop = dab_min(start + from->runs[i].length, end);
        if (stop > begin)
            runs_append(model, from->runs[i].bit, stop - dab_max(start, begin));
    }
}

run_model runs_of_bits(const bit_model *bits) {
    run_model model = {0};
    for (uint64_t i = 0; i < bits->length; i++)
        runs_append(&model, bits->bits[i], 1);
    return model;
}

run_model runs_slice(const run_model *model, uint64_t begin, uint64_t end) {
    run_model slice = {0};
    append_slice(&slice, model, begin, end);
    return slice;
}

void runs_free(run_model *model) {
    free(model->runs);
    *model = (run_model){0};
}

void runs_splice(run_model *model, uint64_t begin, uint64_t end, const run_model *with) {
    run_model result = runs_slice(model, 0, begin);
    append_slice(&result, with, 0, with->length);
    append_slice(&result, model, end, model->length);
    runs_free(model);
    *model = result;
}

void runs_splice_run(run_model *model, uint64_t begin, uint64_t end, bool bit, uint64_t count) {
    run_model with = {0};
    runs_append(&with, bit, count);
    runs_splice(model, begin, end, &with);
    runs_free(&with);
}

void runs_flip(run_model *model, uint64_t begin, uint64_t end) {
    run_model with = runs_slice(model, begin, end);
    for (size_t i = 0; i < with.count; i++)
        with.runs[i].bit = !with.runs[i].bit;
    runs_splice(model, begin, end, &with);
    runs_free(&with);
}

uint64_t runs_rank(const run_model *model, bool bit, uint64_t position) {
    uint64_t count = 0;
    for (size_t i = 0; i < model->count && position; i++) {
        const uint64_t taken = dab_min(position, model->runs[i].length);
        count += model->runs[i].bit == bit ? taken : 0;
        position -= taken;
    }
    return count;
}

uint64_t runs_select(const run_model *model, bool bit, uint64_t k) {
    uint64_t start = 0;
    for (size_t i = 0; i < model->count; start += model->runs[i++].length) {
        if (model->runs[i].bit != bit)
            continue;
        if (k < model->runs[i].length)
            return start + k;
        k -= model->runs[i].length;
    }
    return NOWHERE;
}

uint64_t runs_next(const run_model *model, bool bit, uint64_t from) {
    uint64_t start = 0;
    for (size_t i = 0; i < model->count; start += model->runs[i++].length)
        if (start + model->runs[i].length > from && model->runs[i].bit == bit)
            return dab_max(start, from);
    return NOWHERE;
}

uint64_t runs_prev(const run_model *model, bool bit, uint64_t from) {
    uint64_t found = NOWHERE;
    uint64_t start = 0;
    for (size_t i = 0; i < model->count && start <= from; start += model->runs[i++].length)
        if (model->runs[i].bit == bit)
            found = dab_min(start + model->runs[i].length - 1, from);
    return found;
}
