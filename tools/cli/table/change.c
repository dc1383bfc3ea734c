/* update, alter, and delete on a table. */
#include "cli/command.h"
#include "cli/table/table.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

outcome split_assignment(dab_table *table, const char *text, char **column, const char **value) {
    const char *const first = strchr(text, '=');
    if (!first)
        return FAIL(WRONG_USAGE, "\"%s\" needs the name of a column and then =", text);
    char *const name = *column = strdup(text);
    if (!name)
        return FAIL(FAILED, "out of memory");
    const char *sign = table ? first : strrchr(text, '=');
    for (const char *other = first; table && other; other = strchr(other + 1, '=')) {
        uint32_t number;
        name[other - text] = '\0';
        const bool found = dab_table_find_column(table, name, &number) == DAB_OK;
        name[other - text] = '=';
        sign = found ? other : sign;
        if (found)
            break;
    }
    name[sign - text] = '\0';
    *value = sign + 1;
    return DONE;
}

/* Scripts and people expect no answer from a change, but an empty one is worth a word. */
static outcome report(const session *s, dab_status status, uint64_t rows) {
    CALL(status);
    if (!rows && !s->quiet)
        say("no row matches");
    return DONE;
}

outcome delete_rows(const session *s, const object *o, const arguments *args) {
    char range[sizeof "18446744073709551615..18446744073709551615"];
    const char *condition = args->options[OPTION_WHERE].text;
    if (!condition) {
        (void)snprintf(range, sizeof range, "%" PRIu64 "..%" PRIu64, args->operands[1].number,
                       args->operands[1].end);
        condition = range;
    }
    dab_query *query;
    uint64_t rows = 0;
    TRY(open_condition(o, condition, NULL, &query));
    const dab_status status = dab_table_delete_where(o->table, query, &rows);
    const outcome result = report(s, status, rows);
    dab_query_close(query);
    return result;
}

typedef struct assignment {
    char *column;
    const char *value;
} assignment;

static outcome update(const session *s, const object *o, const arguments *args,
                      assignment *assignments, dab_input *inputs) {
    const size_t count = args->count - 1;
    for (size_t i = 0; i < count; i++) {
        assignment *const each = &assignments[i];
        TRY(split_assignment(o->table, args->operands[i + 1].text, &each->column, &each->value));
        inputs[i] =
            (dab_input){.column = each->column, .texts = *each->value ? &each->value : NULL};
    }
    dab_query *query;
    uint64_t rows = 0;
    TRY(open_condition(o, args->options[OPTION_WHERE].text, NULL, &query));
    const dab_status status = dab_table_update_where(o->table, query, inputs, count, &rows);
    const outcome result = report(s, status, rows);
    dab_query_close(query);
    return result;
}

outcome run_update(session *s, const arguments *args) {
    object o;
    if (!given(args, OPTION_WHERE))
        return FAIL(WRONG_USAGE, "--where is missing; for all rows, give --where true");
    TRY(open_object(s, TO_WRITE, args->operands[0].text, TABLES, &o));
    assignment *const assignments = calloc(args->count, sizeof *assignments);
    dab_input *const inputs = calloc(args->count, sizeof *inputs);
    const outcome result = assignments && inputs ? update(s, &o, args, assignments, inputs)
                                                 : FAIL(FAILED, "out of memory");
    for (size_t i = 0; assignments && i < args->count; i++)
        free(assignments[i].column);
    free(assignments);
    free(inputs);
    return result;
}

static outcome add_column(dab_table *table, const char *text) {
    char *name = NULL;
    const char *type_name = NULL;
    dab_column_type type;
    outcome result = split_assignment(NULL, text, &name, &type_name);
    if (result == DONE)
        result = dab_column_type_from_name(type_name, &type) == DAB_OK
                     ? outcome_of(dab_table_add_column(table, name, type))
                     : FAIL(WRONG_USAGE, "%s", dab_last_error());
    free(name);
    return result;
}

outcome run_alter(session *s, const arguments *args) {
    object o;
    if (!given(args, OPTION_ADD_COLUMN) && !given(args, OPTION_DROP_COLUMN))
        return FAIL(WRONG_USAGE, "alter needs --add or --drop");
    TRY(open_object(s, TO_WRITE, args->operands[0].text, TABLES, &o));
    for (const option_value *value = args->values; value < args->values + args->value_count;
         value++)
        if (value->id == OPTION_ADD_COLUMN)
            TRY(add_column(o.table, value->text));
        else if (value->id == OPTION_DROP_COLUMN)
            CALL(dab_table_drop_column(o.table, value->text));
    return DONE;
}
