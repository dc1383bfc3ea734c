#include "table/intake.h"

#include "formats/text/skipped.h"
#include "table/calendar.h"

#include <stdlib.h>
#include <string.h>

const char *dab_type_wanted(dab_column_type type) {
    static const char *const wanted[] = {[DAB_TYPE_INTEGER] = "a whole number of 64 bits",
                                         [DAB_TYPE_DECIMAL] = "a number of up to 18 digits",
                                         [DAB_TYPE_DATE] = "a date such as 2001-01-31",
                                         [DAB_TYPE_TIMESTAMP] =
                                             "a timestamp such as 2001-01-31 08:30:00",
                                         [DAB_TYPE_TEXT] = "text"};
    return wanted[type];
}

bool dab_moment_number(dab_column_type type, int64_t micros, int64_t *number) {
    *number = type == DAB_TYPE_DATE ? micros / DAB_DAY_MICROS : micros;
    return type != DAB_TYPE_DATE || micros % DAB_DAY_MICROS == 0;
}

static dab_status refuse(const dab_column *column, const dab_input *input, size_t i) {
    char digits[DAB_VALUE_TEXT_BYTES] = "";
    if (input->numbers)
        (void)dab_number_write(input->numbers[i], input->scale, input->scale, digits);
    const char *const text = input->texts ? input->texts[i] : digits;
    return DAB_FAIL(DAB_BAD_INPUT, "column \"%s\" takes %s, not %s\"%s\"", column->name,
                    dab_type_wanted(column->type), input->texts ? "" : "the number ",
                    dab_excerpt_of((dab_bytes){(const uint8_t *)text, strlen(text)}).text);
}

static bool number_at(const dab_input *input, size_t i, dab_number *number) {
    if (input->texts)
        return dab_number_read(input->texts[i], strlen(input->texts[i]), '.', false, number);
    if (input->numbers)
        *number = (dab_number){.digits = input->numbers[i], .scale = (int32_t)input->scale};
    return input->numbers;
}

/* Zeros at the end of a fraction do not make a column that has values grow. */
static void find_scale(const dab_input *input, dab_intake_column *taken) {
    taken->shown = DAB_MAX_SCALE;
    for (size_t i = 0; i < taken->batch.count; i++) {
        dab_number number;
        int64_t value;
        if (taken->batch.nulls[i] || !number_at(input, i, &number))
            continue;
        const uint32_t written = dab_number_scale(&number);
        taken->shown = dab_min32(taken->shown, written);
        while (taken->scale < written &&
               (!taken->column->coding.unit || !dab_number_at_scale(&number, taken->scale, &value)))
            taken->scale++;
    }
    taken->shown = dab_min32(taken->shown, taken->scale);
}

static bool convert(const dab_input *input, size_t i, dab_intake_column *taken) {
    const dab_column_type type = taken->column->type;
    int64_t *const value = &taken->batch.numbers[i];
    dab_number number;
    dab_moment moment;
    if (type == DAB_TYPE_INTEGER || type == DAB_TYPE_DECIMAL)
        return number_at(input, i, &number) && dab_number_at_scale(&number, taken->scale, value);
    if (type == DAB_TYPE_TEXT) {
        taken->batch.texts[i] = input->texts ? input->texts[i] : NULL;
        return input->texts;
    }
    if (input->texts)
        return dab_moment_read(input->texts[i], strlen(input->texts[i]), DAB_DATES_AUTO, &moment) &&
               dab_moment_number(type, moment.micros, value);
    return number_at(input, i, &number) && dab_number_at_scale(&number, 0, value) &&
           !input->scale && *value >= dab_type_least(type) && *value <= dab_type_greatest(type);
}

static dab_status take_column(const dab_input *input, size_t n, dab_intake_column *taken) {
    dab_column *const column = taken->column;
    dab_batch *const batch = &taken->batch;
    if ((input->numbers && input->texts) || input->scale > DAB_MAX_SCALE)
        return DAB_FAIL(DAB_INVALID, "the input for column \"%s\" has %s", column->name,
                        input->scale > DAB_MAX_SCALE ? "a scale above 18" : "numbers and texts");
    DAB_TRY(dab_batch_make(column->type, n, batch));
    for (size_t i = 0; i < n; i++)
        batch->nulls[i] = (input->nulls && input->nulls[i]) ||
                          (input->texts ? !input->texts[i] : !input->numbers);
    taken->scale = column->scale;
    if (column->type == DAB_TYPE_DECIMAL)
        find_scale(input, taken);
    for (size_t i = 0; i < n; i++) {
        if (batch->nulls[i])
            continue;
        if (input->texts && strnlen(input->texts[i], DAB_MAX_TEXT_BYTES + 1) > DAB_MAX_TEXT_BYTES)
            return DAB_FAIL(DAB_LIMIT, "a text for column \"%s\" is longer than 1 MiB",
                            column->name);
        if (!convert(input, i, taken))
            return refuse(column, input, i);
    }
    return dab_column_check_scale(column, taken->scale);
}

dab_status dab_intake_make(dab_table *table, const dab_input *inputs, size_t input_count, size_t n,
                           dab_intake *intake) {
    bool given[DAB_MAX_COLUMNS] = {false};
    *intake = (dab_intake){calloc((size_t)table->column_count + 1, sizeof *intake->columns), 0};
    if (!intake->columns)
        return DAB_FAIL_MEMORY();
    for (size_t i = 0; i < input_count; i++) {
        dab_column *column;
        DAB_TRY(dab_table_require(table, inputs[i].column, &column));
        if (given[column->slot])
            return DAB_FAIL(DAB_INVALID, "column \"%s\" is given twice", column->name);
        given[column->slot] = true;
        intake->columns[intake->count++].column = column;
        DAB_TRY(take_column(&inputs[i], n, &intake->columns[i]));
    }
    return DAB_OK;
}

void dab_intake_free(dab_intake *intake) {
    for (size_t i = 0; i < intake->count; i++)
        dab_batch_free(&intake->columns[i].batch);
    free(intake->columns);
}

dab_status dab_intake_admit(dab_intake *intake) {
    for (dab_intake_column *taken = intake->columns; taken < intake->columns + intake->count;
         taken++) {
        DAB_TRY(dab_column_set_scale(taken->column, taken->scale, taken->shown));
        DAB_TRY(dab_column_admit(taken->column, &taken->batch));
    }
    return DAB_OK;
}
