#include "cli/object.h"

#include "console/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static outcome refuse_kind(const char *name, dab_kind kind, kind_set kinds) {
    char wanted[64] = "";
    size_t used = 0;
    for (uint32_t each = 1; kinds >> each; each++)
        if (kinds >> each & 1)
            used += (size_t)snprintf(wanted + used, sizeof wanted - used, "%s%s",
                                     !used                ? ""
                                     : kinds >> each == 1 ? " or "
                                                          : ", ",
                                     dab_kind_name((dab_kind)each));
    return FAIL(FAILED, "\"%s\" is a %s, not a %s", name, dab_kind_name(kind), wanted);
}

dab_status open_as(dab_txn *txn, const char *name, dab_kind kind, object *found) {
    *found = (object){.txn = txn, .name = name, .kind = kind};
    return commands_of(kind)->open ? commands_of(kind)->open(found) : DAB_OK;
}

dab_status close_object(const object *o) {
    return commands_of(o->kind)->close ? commands_of(o->kind)->close(o) : DAB_OK;
}

outcome keep_object(session *s, const object *o) {
    if (s->opened_count == s->opened_capacity) {
        const size_t capacity = 2 * s->opened_capacity + 4;
        object *const longer = realloc(s->opened, capacity * sizeof *longer);
        if (!longer)
            return FAIL(FAILED, "out of memory");
        s->opened = longer;
        s->opened_capacity = capacity;
    }
    s->opened[s->opened_count++] = *o;
    return DONE;
}

outcome close_objects(session *s) {
    while (s->opened_count)
        CALL(close_object(&s->opened[--s->opened_count]));
    return DONE;
}

outcome open_object(session *s, intent wanted, const char *name, kind_set kinds, object *found) {
    dab_kind kind;
    TRY(session_begin(s, wanted));
    CALL(dab_kind_of(s->txn, name, &kind));
    if (!(kinds >> kind & 1))
        return refuse_kind(name, kind, kinds);
    CALL(open_as(s->txn, name, kind, found));
    return keep_object(s, found);
}

dab_status object_length(const object *o, uint64_t *length) {
    *length = 0;
    return commands_of(o->kind)->length(o, length);
}

outcome check_value(const object *o, uint64_t value) {
    if (value <= 1 || !commands_of(o->kind)->holds_bits)
        return DONE;
    return FAIL(FAILED, "\"%s\" is a %s, whose values are 0 and 1, not %" PRIu64, o->name,
                dab_kind_name(o->kind), value);
}

outcome print_answer(const arguments *args, dab_status status, uint64_t answer, const char *query,
                     const word *argument) {
    if (status != DAB_NO_ANSWER) {
        CALL(status);
        print_number_line(answer);
    } else if (given(args, OPTION_DEFAULT)) {
        print_quoted(args->options[OPTION_DEFAULT].text);
        print("\n");
    } else {
        return FAIL(FAILED, "no such answer: %s %s in \"%s\"", query, argument->text,
                    args->operands[0].text);
    }
    return output_check();
}

outcome claim_name(const session *s, const arguments *args, const char *name) {
    dab_kind kind;
    const dab_status status = dab_kind_of(s->txn, name, &kind);
    if (status == DAB_OK && !given(args, OPTION_REPLACE))
        return FAIL(FAILED, "\"%s\" already exists; --replace overwrites it", name);
    return status == DAB_NOT_FOUND ? DONE : outcome_of(status);
}

dab_kind kind_option(const arguments *args) {
    return given(args, OPTION_KIND) ? kind_named(args->options[OPTION_KIND].text) : DAB_KIND_FID;
}
