/* list. */
#include "cli/command.h"
#include "cli/object.h"
#include "console/text.h"

#include <inttypes.h>

static dab_status print_kind_and_length(dab_txn *txn, const char *name, dab_kind kind) {
    object o;
    uint64_t length;
    dab_status status = open_as(txn, name, kind, &o);
    if (status == DAB_OK)
        status = object_length(&o, &length);
    if (status != DAB_OK)
        return status;
    print("%s\t%" PRIu64 "\t", dab_kind_name(kind), length);
    return close_object(&o);
}

static void print_name(const arguments *args, const char *name) {
    if (given(args, OPTION_NULL)) {
        print("%s%c", name, '\0');
    } else {
        print_quoted(name);
        print("\n");
    }
}

static dab_status move(dab_name_cursor *cursor, const arguments *args, bool first,
                       const char **name, dab_kind *kind) {
    const bool reverse = given(args, OPTION_REVERSE);
    if (!first)
        return (reverse ? dab_name_cursor_prev : dab_name_cursor_next)(cursor, name, kind);
    return (reverse ? dab_name_cursor_seek_back : dab_name_cursor_seek)(
        cursor, args->options[OPTION_FROM_NAME].text, name, kind);
}

/* An object of a later release fails the command, but hides no other. */
static outcome print_names(dab_txn *txn, dab_name_cursor *cursor, const arguments *args) {
    const bool is_long = given(args, OPTION_LONG);
    const uint64_t limit =
        given(args, OPTION_LIMIT) ? args->options[OPTION_LIMIT].number : UINT64_MAX;
    outcome result = DONE;
    for (uint64_t count = 0; count < limit; count++) {
        const char *name;
        dab_kind kind;
        dab_status status = move(cursor, args, !count, &name, &kind);
        if (status == DAB_NO_ANSWER)
            break;
        if (status == DAB_OK && is_long)
            status = print_kind_and_length(txn, name, kind);
        if (status == DAB_NEWER_FORMAT)
            result = outcome_of(status);
        else
            CALL(status);
        if (status == DAB_OK || !is_long)
            print_name(args, name);
        TRY(output_check());
    }
    return result;
}

outcome run_list(session *s, const arguments *args) {
    dab_name_cursor *cursor;
    TRY(session_begin(s, TO_READ));
    CALL(dab_name_cursor_open(s->txn, args->count ? args->operands[0].text : NULL, &cursor));
    const outcome result = print_names(s->txn, cursor, args);
    dab_name_cursor_close(cursor);
    return result;
}
