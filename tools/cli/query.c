/* length, get, rank, select, next, prev and count. */
#include "cli/command.h"
#include "cli/object.h"

static outcome open_to_search(session *s, const arguments *args, query_id query, object *o,
                              uint8_t *value) {
    *value = given(args, OPTION_VALUE) ? (uint8_t)args->options[OPTION_VALUE].number : 1;
    TRY(open_object(s, TO_READ, args->operands[0].text, kinds_that_answer(query), o));
    if (!given(args, OPTION_VALUE) && o->kind == DAB_KIND_SEQUENCE && query != QUERY_GET &&
        !s->quiet)
        say("\"%s\" is a sequence, so this looks for the byte 1; choose a symbol with --value, "
            "such as --value A",
            o->name);
    return check_value(o, *value);
}

static outcome answer_each(session *s, const arguments *args, query_id query, const char *name) {
    object o;
    uint8_t value;
    TRY(open_to_search(s, args, query, &o, &value));
    for (size_t i = 1; i < args->count; i++) {
        uint64_t answer = 0;
        const dab_status status =
            commands_of(o.kind)->queries[query](&o, value, args->operands[i].number, &answer);
        TRY(print_answer(args, status, answer, name, &args->operands[i]));
    }
    return DONE;
}

outcome run_get(session *s, const arguments *args) {
    return answer_each(s, args, QUERY_GET, "get");
}

outcome run_rank(session *s, const arguments *args) {
    return answer_each(s, args, QUERY_RANK, "rank");
}

outcome run_select(session *s, const arguments *args) {
    return answer_each(s, args, QUERY_SELECT, "select");
}

outcome run_next(session *s, const arguments *args) {
    return answer_each(s, args, QUERY_NEXT, "next");
}

outcome run_prev(session *s, const arguments *args) {
    return answer_each(s, args, QUERY_PREV, "prev");
}

static outcome print_count(const object *o, uint8_t value, uint64_t begin, uint64_t end) {
    query_fn *const rank = commands_of(o->kind)->queries[QUERY_RANK];
    uint64_t before_begin, before_end;
    CALL(rank(o, value, end, &before_end));
    CALL(rank(o, value, begin, &before_begin));
    print_number_line(before_end - before_begin);
    return output_check();
}

outcome run_count(session *s, const arguments *args) {
    object o;
    uint8_t value;
    TRY(open_to_search(s, args, QUERY_RANK, &o, &value));
    if (args->count == 1) {
        uint64_t length;
        CALL(object_length(&o, &length));
        return print_count(&o, value, 0, length);
    }
    for (size_t i = 1; i < args->count; i++)
        TRY(print_count(&o, value, args->operands[i].number, args->operands[i].end));
    return DONE;
}

outcome run_length(session *s, const arguments *args) {
    object o;
    uint64_t length;
    TRY(open_object(s, TO_READ, args->operands[0].text, ANY_KIND, &o));
    CALL(object_length(&o, &length));
    print_number_line(length);
    return output_check();
}
