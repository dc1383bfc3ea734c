/* set, clear, flip, put, insert, append, delete and resize. */
#include "cli/command.h"
#include "cli/table/table.h"

#include <inttypes.h>

typedef enum bit_change { CLEAR, SET, FLIP } bit_change;

static outcome make_room(const object *o, const arguments *args) {
    const word *farthest = &args->operands[1];
    for (size_t i = 2; i < args->count; i++)
        if (args->operands[i].end > farthest->end)
            farthest = &args->operands[i];
    uint64_t length;
    CALL(dab_fid_length(o->fid, &length));
    if (farthest->end <= length)
        return DONE;
    if (given(args, OPTION_GROW))
        return outcome_of(dab_fid_resize(o->fid, farthest->end));
    return FAIL(FAILED,
                "%s is out of range: the length of \"%s\" is %" PRIu64 "; --grow extends it",
                farthest->text, o->name, length);
}

static outcome change_bits(session *s, const arguments *args, bit_change change) {
    object o;
    TRY(open_object(s, TO_WRITE, args->operands[0].text, FIDS, &o));
    TRY(make_room(&o, args));
    for (size_t i = 1; i < args->count; i++) {
        const uint64_t begin = args->operands[i].number, end = args->operands[i].end;
        if (change == FLIP)
            CALL(dab_fid_flip_range(o.fid, begin, end));
        else if (end - begin == 1)
            CALL(dab_fid_set(o.fid, begin, change == SET));
        else
            CALL(dab_fid_set_range(o.fid, begin, end, change == SET));
    }
    return DONE;
}

outcome run_set(session *s, const arguments *args) {
    return change_bits(s, args, SET);
}

outcome run_clear(session *s, const arguments *args) {
    return change_bits(s, args, CLEAR);
}

outcome run_flip(session *s, const arguments *args) {
    return change_bits(s, args, FLIP);
}

static outcome open_to_edit(session *s, const arguments *args, object *o) {
    return open_object(s, TO_WRITE, args->operands[0].text, kinds_with_edits(), o);
}

outcome run_put(session *s, const arguments *args) {
    const uint64_t position = args->operands[1].number, value = args->operands[2].number;
    object o;
    TRY(open_to_edit(s, args, &o));
    TRY(check_value(&o, value));
    return outcome_of(commands_of(o.kind)->edits->put(&o, position, (uint8_t)value));
}

outcome run_insert(session *s, const arguments *args) {
    object o;
    TRY(open_to_edit(s, args, &o));
    TRY(check_value(&o, args->operands[2].number));
    return commands_of(o.kind)->edits->insert(
        &o, args->operands[1].number, (uint8_t)args->operands[2].number,
        given(args, OPTION_REPEAT) ? args->options[OPTION_REPEAT].number : 1);
}

outcome run_append(session *s, const arguments *args) {
    object o;
    if (given(args, OPTION_FROM_ROWS))
        return append_rows(s, args);
    TRY(refuse_options(args, ROW_FILE_OPTIONS, "needs --from"));
    if (args->count < 2)
        return FAIL(WRONG_USAGE, "VALUE is missing; for a table, give --from FILE");
    TRY(open_to_edit(s, args, &o));
    for (size_t i = 1; i < args->count; i++) {
        const uint8_t value = (uint8_t)args->operands[i].number;
        TRY(check_value(&o, value));
        CALL(commands_of(o.kind)->edits->append(&o, value));
    }
    return DONE;
}

outcome run_delete(session *s, const arguments *args) {
    const bool by_condition = given(args, OPTION_WHERE);
    object o;
    if (by_condition == (args->count > 1))
        return FAIL(WRONG_USAGE, by_condition
                                     ? "delete takes either POS|A..B or --where, not both"
                                     : "POS|A..B is missing; for a table, --where will do too");
    TRY(open_object(s, TO_WRITE, args->operands[0].text,
                    by_condition ? TABLES : kinds_with_edits() | TABLES, &o));
    if (o.kind == DAB_KIND_TABLE)
        return delete_rows(s, &o, args);
    return outcome_of(
        commands_of(o.kind)->edits->erase(&o, args->operands[1].number, args->operands[1].end));
}

outcome run_resize(session *s, const arguments *args) {
    object o;
    TRY(open_object(s, TO_WRITE, args->operands[0].text, FIDS, &o));
    return outcome_of(dab_fid_resize(o.fid, args->operands[1].number));
}
