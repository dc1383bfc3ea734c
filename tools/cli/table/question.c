/* query --table, and export on a table. */
#include "cli/command.h"
#include "cli/export.h"
#include "cli/table/table.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define AGGREGATES (WITH(SUM) | WITH(MIN) | WITH(MAX))

static bool any_given(const arguments *args, option_set options) {
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (options >> id & 1 && given(args, id))
            return true;
    return false;
}

outcome refuse_options(const arguments *args, option_set options, const char *reason) {
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (options >> id & 1 && given(args, id))
            return FAIL(WRONG_USAGE, "--%s %s", known_options[id].name, reason);
    return DONE;
}

outcome open_condition(const object *o, const char *condition, const dab_query_options *options,
                       dab_query **query) {
    return expression_outcome(dab_table_where(o->table, condition, options, query));
}

bool is_question(const arguments *args) {
    return any_given(args, QUESTION_OPTIONS);
}

bool pages_answer(const arguments *args) {
    return any_given(args, WITH(GROUP_BY) | WITH(ORDER_BY));
}

outcome check_question(const arguments *args) {
    static const option_id aggregates[] = {OPTION_COUNT_ONLY, OPTION_SUM, OPTION_MIN, OPTION_MAX};
    if (!given(args, OPTION_TABLE))
        return refuse_options(args, QUESTION_OPTIONS, "needs --table");
    for (size_t i = 0; i < sizeof aggregates / sizeof *aggregates; i++)
        if (given(args, aggregates[i]))
            TRY(refuse_options(args, AGGREGATES & ~((option_set)1 << aggregates[i]),
                               "is one aggregate too many"));
    if (any_given(args, AGGREGATES | WITH(COUNT_ONLY) | WITH(GROUP_BY)))
        TRY(refuse_options(args, WITH(COLUMNS) | WITH(ORDER_BY),
                           "does not go with an aggregate or with groups"));
    if (!given(args, OPTION_ORDER_BY))
        TRY(refuse_options(args, WITH(DESCENDING), "needs --order-by"));
    else if (!given(args, OPTION_COLUMNS))
        TRY(refuse_options(args, WITH(FORMAT), "with --order-by needs --columns"));
    return refuse_options(args, WITH(INTO), "stores only the ids that match");
}

/* What is to be written. */
typedef struct answer {
    dab_table *table;
    dab_query *rows;
    dab_table_export_options options;
    const dab_groups *groups;
} answer;

static outcome start_answer(const arguments *args, const object *o, dab_query *rows, answer *a) {
    const char *const format = args->options[OPTION_FORMAT].text;
    const char *const output = args->options[OPTION_OUTPUT].text;
    const bool paged = pages_answer(args);
    *a = (answer){o->table, rows, DAB_TABLE_EXPORT_OPTIONS_INIT, NULL};
    a->options.order_by = args->options[OPTION_ORDER_BY].text;
    a->options.descending = given(args, OPTION_DESCENDING);
    a->options.offset = paged ? args->options[OPTION_OFFSET].number : 0;
    a->options.has_limit = paged && given(args, OPTION_LIMIT);
    a->options.limit = a->options.has_limit ? args->options[OPTION_LIMIT].number : UINT64_MAX;
    if (format && strcmp(format, "auto") != 0)
        return dab_table_format_from_name(format, &a->options.format) == DAB_OK
                   ? DONE
                   : FAIL(WRONG_USAGE, "%s", dab_last_error());
    if ((!output || !strcmp(output, "-")) && isatty(STDOUT_FILENO))
        a->options.format = DAB_TABLE_ALIGNED;
    return DONE;
}

static dab_status write_answer(const void *subject, dab_format unused, dab_sink *sink) {
    const answer *const a = subject;
    (void)unused;
    if (a->groups)
        return dab_groups_export(a->groups, a->options.format, a->options.offset, a->options.limit,
                                 sink);
    return dab_table_export(a->table, a->rows, &a->options, sink);
}

/* A name may hold a comma, so the longest list of pieces that names a column is one name. */
static size_t split_columns(dab_table *table, char *list, const char **names) {
    size_t count = 0;
    for (char *name = list; name; count++) {
        char *end = NULL;
        char *first_end = NULL;
        for (char *stop = strchrnul(name, ',');; stop = strchrnul(stop + 1, ',')) {
            const char after = *stop;
            uint32_t number;
            *stop = '\0';
            end = dab_table_find_column(table, name, &number) == DAB_OK ? stop : end;
            *stop = after;
            first_end = first_end ? first_end : stop;
            if (!after || stop - name > DAB_MAX_NAME_BYTES)
                break;
        }
        end = end ? end : first_end;
        names[count] = name;
        name = *end ? end + 1 + strspn(end + 1, " ") : NULL;
        *end = '\0';
    }
    return count;
}

outcome export_rows(const session *s, const arguments *args, const object *o, dab_query *rows) {
    const char *const given_list = args->options[OPTION_COLUMNS].text;
    answer a;
    TRY(start_answer(args, o, rows, &a));
    if (!given_list || !strcmp(given_list, "*"))
        return export_with(s, args, write_answer, &a, DAB_FORMAT_AUTO);
    char *const list = strdup(given_list);
    const char **const names = calloc(strlen(given_list) + 1, sizeof *names);
    a.options.columns = names;
    a.options.column_count = list && names ? split_columns(o->table, list, names) : 0;
    const outcome result = a.options.column_count
                               ? export_with(s, args, write_answer, &a, DAB_FORMAT_AUTO)
                               : FAIL(FAILED, "out of memory");
    free(list);
    free(names);
    return result;
}

static outcome aggregate(const session *s, const arguments *args, answer *a) {
    const option_id id = given(args, OPTION_SUM)   ? OPTION_SUM
                         : given(args, OPTION_MIN) ? OPTION_MIN
                                                   : OPTION_MAX;
    const dab_aggregate which = !given(args, id)   ? DAB_AGGREGATE_COUNT
                                : id == OPTION_SUM ? DAB_AGGREGATE_SUM
                                : id == OPTION_MIN ? DAB_AGGREGATE_MIN
                                                   : DAB_AGGREGATE_MAX;
    dab_groups *groups;
    CALL(dab_table_aggregate(a->table, a->rows, which, args->options[id].text,
                             args->options[OPTION_GROUP_BY].text, &groups));
    a->groups = groups;
    const outcome result = export_with(s, args, write_answer, a, DAB_FORMAT_AUTO);
    dab_groups_free(groups);
    return result;
}

static outcome print_ordered_ids(const answer *a) {
    dab_table_info info = {.size = sizeof info};
    CALL(dab_table_stat(a->table, &info));
    const size_t most = (size_t)(a->options.limit < info.rows ? a->options.limit : info.rows);
    uint64_t *const ids = calloc(most + 1, sizeof *ids);
    size_t count = 0;
    if (!ids)
        return FAIL(FAILED, "out of memory");
    const outcome result =
        outcome_of(dab_table_order(a->table, a->rows, a->options.order_by, a->options.descending,
                                   a->options.offset, ids, most, &count));
    for (size_t i = 0; i < count; i++)
        print_number_line(ids[i]);
    free(ids);
    return result == DONE ? output_check() : result;
}

outcome answer_question(const session *s, const arguments *args, const object *o, dab_query *rows) {
    answer a;
    if (given(args, OPTION_COLUMNS))
        return export_rows(s, args, o, rows);
    TRY(start_answer(args, o, rows, &a));
    if (!given(args, OPTION_ORDER_BY))
        return aggregate(s, args, &a);
    TRY(refuse_options(args, WITH(OUTPUT), "with --order-by needs --columns"));
    return print_ordered_ids(&a);
}
