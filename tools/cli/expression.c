/* query. */
#include "cli/command.h"
#include "cli/export.h"
#include "cli/object.h"
#include "cli/table/table.h"
#include "console/progress.h"

static dab_status export_result(const void *query, dab_format format, dab_sink *sink) {
    return dab_query_export(*(dab_query *const *)query, format, sink);
}

/* An option that contradicts another, or has no meaning without one, is wrong usage. */
static outcome check_options(const arguments *args, dab_format *format) {
    static const option_id outlets[][2] = {{OPTION_COUNT_ONLY, OPTION_INTO},
                                           {OPTION_COUNT_ONLY, OPTION_FORMAT},
                                           {OPTION_COUNT_ONLY, OPTION_OUTPUT},
                                           {OPTION_INTO, OPTION_FORMAT},
                                           {OPTION_INTO, OPTION_OUTPUT}};
    for (size_t i = 0; i < sizeof outlets / sizeof *outlets; i++)
        if (given(args, outlets[i][0]) && given(args, outlets[i][1]))
            return FAIL(WRONG_USAGE, "--%s and --%s do not go together",
                        known_options[outlets[i][0]].name, known_options[outlets[i][1]].name);
    *format = DAB_FORMAT_AUTO;
    if (given(args, OPTION_FORMAT) &&
        dab_format_from_name(args->options[OPTION_FORMAT].text, format) != DAB_OK)
        return FAIL(WRONG_USAGE, "%s", dab_last_error());
    return DONE;
}

outcome expression_outcome(dab_status status) {
    if (status == DAB_INVALID)
        return FAIL(WRONG_USAGE, "%s; only programs can bind values", dab_last_error());
    return status == DAB_BAD_INPUT ? FAIL(WRONG_USAGE, "%s", dab_last_error()) : outcome_of(status);
}

/* With --table, it opens that too. */
static outcome open_query(session *s, const arguments *args, object *table, dab_query **query) {
    const char *const expression = args->operands[0].text;
    dab_query_options options = DAB_QUERY_OPTIONS_INIT;
    options.offset = pages_answer(args) ? 0 : args->options[OPTION_OFFSET].number;
    options.has_limit = given(args, OPTION_LIMIT) && !pages_answer(args);
    options.limit = args->options[OPTION_LIMIT].number;
    options.progress = progress_report;
    if (!given(args, OPTION_TABLE))
        return expression_outcome(dab_query_open(s->txn, expression, &options, query));
    TRY(open_object(s, TO_READ, args->options[OPTION_TABLE].text, TABLES, table));
    return open_condition(table, expression, &options, query);
}

static outcome count_or_store(const session *s, const arguments *args, dab_query *query) {
    if (given(args, OPTION_INTO))
        return outcome_of(
            dab_query_store(query, s->txn, args->options[OPTION_INTO].text, true, NULL));
    uint64_t ones;
    CALL(dab_query_count(query, &ones));
    print_number_line(ones);
    return output_check();
}

outcome run_query(session *s, const arguments *args) {
    dab_format format = DAB_FORMAT_AUTO;
    dab_query *query;
    object table;
    TRY(is_question(args) ? check_question(args) : check_options(args, &format));
    TRY(session_begin(s, given(args, OPTION_INTO) ? TO_WRITE : TO_READ));
    if (given(args, OPTION_INTO))
        TRY(claim_name(s, args, args->options[OPTION_INTO].text));
    TRY(open_query(s, args, &table, &query));
    outcome result;
    if (is_question(args)) {
        result = answer_question(s, args, &table, query);
    } else if (given(args, OPTION_INTO) || given(args, OPTION_COUNT_ONLY)) {
        progress_start("querying", s->quiet);
        result = count_or_store(s, args, query);
        progress_stop();
    } else {
        result = export_with(s, args, export_result, &query, format);
    }
    dab_query_close(query);
    return result;
}
