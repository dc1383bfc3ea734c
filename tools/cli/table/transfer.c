/* import --kind table, and append --from. */
#include "cli/command.h"
#include "cli/import.h"
#include "cli/table/table.h"
#include "console/progress.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct reading {
    dab_table_import_options options;
    dab_column_choice *types;
    char **names; /* of the types */
    const char **nulls;
} reading;

static void free_reading(const reading *r) {
    for (size_t i = 0; r->names && r->names[i]; i++)
        free(r->names[i]);
    free(r->names);
    free(r->types);
    free(r->nulls);
}

static outcome add_type(reading *r, const char *text) {
    const size_t index = r->options.type_count++;
    const char *type;
    TRY(split_assignment(NULL, text, &r->names[index], &type));
    r->types[index].column = r->names[index];
    if (dab_column_type_from_name(type, &r->types[index].type) != DAB_OK)
        return FAIL(WRONG_USAGE, "%s", dab_last_error());
    return DONE;
}

/* It must be freed whatever this gives. */
static outcome plan_reading(const arguments *args, reading *r) {
    const size_t room = args->value_count + 1;
    *r = (reading){DAB_TABLE_IMPORT_OPTIONS_INIT, calloc(room, sizeof *r->types),
                   calloc(room, sizeof *r->names), calloc(room, sizeof *r->nulls)};
    if (!r->types || !r->names || !r->nulls)
        return FAIL(FAILED, "out of memory");
    r->options.types = r->types;
    r->options.nulls = r->nulls;
    r->options.replace = given(args, OPTION_REPLACE);
    r->options.tuning = (dab_tuning)args->options[OPTION_TUNE].number;
    r->options.no_header = given(args, OPTION_NO_HEADER);
    r->options.has_units = given(args, OPTION_UNITS);
    r->options.dates = (dab_date_order)args->options[OPTION_DATES].number;
    r->options.decimal_mark = "\0.,"[args->options[OPTION_DECIMAL].number];
    for (const option_value *value = args->values; value < args->values + args->value_count;
         value++)
        if (value->id == OPTION_NULL_TEXT)
            r->nulls[r->options.null_count++] = value->text;
        else if (value->id == OPTION_TYPE)
            TRY(add_type(r, value->text));
    return DONE;
}

outcome import_table(dab_txn *txn, const arguments *args, const char *name, dab_source *source) {
    reading r;
    outcome result = plan_reading(args, &r);
    if (result == DONE)
        result = outcome_of(dab_table_import(txn, name, source, &r.options, NULL));
    free_reading(&r);
    return result;
}

static outcome append_input(session *s, const arguments *args, const input_file *file,
                            const reading *r) {
    object o;
    dab_source *source;
    TRY(open_object(s, TO_WRITE, args->operands[0].text, TABLES, &o));
    TRY(open_source(s, file, &source));
    progress_start("appending", s->quiet || isatty(file->fd));
    const outcome result = outcome_of(dab_table_append_from(o.table, source, &r->options, NULL));
    progress_stop();
    dab_source_close(source);
    return result;
}

outcome append_rows(session *s, const arguments *args) {
    input_file file;
    reading r;
    if (args->count > 1)
        return FAIL(WRONG_USAGE, "append takes either values or --from, not both");
    TRY(open_input(s, args->options[OPTION_FROM_ROWS].text, &file));
    outcome result = plan_reading(args, &r);
    if (result == DONE)
        result = append_input(s, args, &file, &r);
    free_reading(&r);
    close_input(&file);
    return result;
}
