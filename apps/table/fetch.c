/* The values of given rows. */
#include "fid/handle.h"
#include "table/dictionary.h"
#include "table/roster.h"
#include "table/scan.h"

static dab_status check_output(dab_table *table, dab_output *output, size_t n,
                               dab_column **column) {
    DAB_TRY(dab_table_require(table, output->column, column));
    output->type = (*column)->type;
    output->scale = (*column)->scale;
    const bool is_text = output->type == DAB_TYPE_TEXT;
    if (n && (is_text ? !output->texts : !output->numbers))
        return DAB_FAIL(DAB_INVALID, "column \"%s\" is of type %s, so its output needs %s",
                        output->column, dab_column_type_name(output->type),
                        is_text ? "texts" : "numbers");
    return is_text ? dab_dictionary_open(*column) : DAB_OK;
}

static dab_status fetch_column(dab_table *table, const dab_roster *roster, size_t n,
                               dab_output *output) {
    dab_column *column;
    DAB_TRY(check_output(table, output, n, &column));
    DAB_TRY(dab_column_read(column, roster->seats, roster->count, roster->numbers, roster->nulls));
    for (size_t i = 0; i < n; i++) {
        const size_t place = dab_roster_place(roster, i);
        if (output->nulls)
            output->nulls[i] = roster->nulls[place];
        if (column->type != DAB_TYPE_TEXT)
            output->numbers[i] = roster->numbers[place];
        else if (roster->nulls[place])
            output->texts[i] = NULL;
        else
            DAB_TRY(
                dab_dictionary_text(column, (uint64_t)roster->numbers[place], &output->texts[i]));
    }
    return DAB_OK;
}

dab_status dab_table_fetch(dab_table *table, const uint64_t *ids, size_t n, dab_output *outputs,
                           size_t output_count) {
    DAB_TRY(dab_table_readable(table));
    DAB_REQUIRE_ARRAY(ids, n);
    DAB_REQUIRE_ARRAY(outputs, output_count);
    dab_table_trim_texts(table, DAB_KEPT_TEXT_BYTES);
    dab_roster roster;
    dab_status status = dab_roster_make(table, ids, n, &roster);
    for (size_t i = 0; i < output_count && status == DAB_OK; i++)
        status = fetch_column(table, &roster, n, &outputs[i]);
    dab_roster_free(&roster);
    return status;
}
