/* new, drop, rename, tune and blob. */
#include "cli/command.h"
#include "cli/import.h"
#include "cli/object.h"
#include "console/text.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PRINTED_BLOB_BYTES = 1 << 20 };

static dab_status drop_if_there(dab_txn *txn, const char *name) {
    const dab_status status = dab_drop(txn, name);
    return status == DAB_NOT_FOUND ? DAB_OK : status;
}

outcome run_new(session *s, const arguments *args) {
    const char *const name = args->operands[0].text;
    object o = {.name = name, .kind = kind_option(args)};
    if (given(args, OPTION_LENGTH) && o.kind != DAB_KIND_FID)
        return FAIL(WRONG_USAGE, "--length is for a FID, not a %s", dab_kind_name(o.kind));
    if (!commands_of(o.kind)->create)
        return FAIL(WRONG_USAGE, "new cannot make a %s", dab_kind_name(o.kind));
    TRY(session_begin(s, TO_CREATE));
    TRY(claim_name(s, args, name));
    CALL(drop_if_there(s->txn, name));
    o.txn = s->txn;
    CALL(given(args, OPTION_LENGTH)
             ? dab_fid_create(s->txn, name, args->options[OPTION_LENGTH].number, &o.fid)
             : commands_of(o.kind)->create(&o));
    CALL(close_object(&o));
    return outcome_of(dab_tune(s->txn, name, (dab_tuning)args->options[OPTION_TUNE].number));
}

outcome run_tune(session *s, const arguments *args) {
    object o;
    TRY(open_object(s, TO_WRITE, args->operands[0].text, ANY_KIND, &o));
    return outcome_of(dab_tune(s->txn, o.name, (dab_tuning)args->operands[1].number));
}

static outcome drop_by_prefix(session *s, const arguments *args) {
    const char *const prefix = args->options[OPTION_PREFIX].text;
    uint64_t dropped;
    if (args->count)
        return FAIL(WRONG_USAGE, "drop takes either names or --prefix, not both");
    /* It is far more often an unset variable than a wish to lose everything. */
    if (!*prefix)
        return FAIL(WRONG_USAGE, "an empty --prefix would drop every object");
    TRY(session_begin(s, TO_WRITE));
    CALL(dab_drop_prefix(s->txn, prefix, &dropped));
    if (!dropped && !s->quiet)
        say("no name starts with \"%s\"", prefix);
    return DONE;
}

outcome run_drop(session *s, const arguments *args) {
    if (given(args, OPTION_PREFIX))
        return drop_by_prefix(s, args);
    if (!args->count)
        return FAIL(WRONG_USAGE, "NAME is missing; drop takes names or --prefix");
    TRY(session_begin(s, TO_WRITE));
    for (size_t i = 0; i < args->count; i++)
        CALL(dab_drop(s->txn, args->operands[i].text));
    return DONE;
}

outcome run_rename(session *s, const arguments *args) {
    const char *const old_name = args->operands[0].text, *const new_name = args->operands[1].text;
    dab_kind kind;
    TRY(session_begin(s, TO_WRITE));
    CALL(dab_kind_of(s->txn, old_name, &kind));
    TRY(claim_name(s, args, new_name));
    if (strcmp(old_name, new_name) == 0)
        return DONE;
    CALL(drop_if_there(s->txn, new_name));
    return outcome_of(dab_rename(s->txn, old_name, new_name));
}

static outcome print_blob(const object *o) {
    uint64_t size;
    CALL(object_length(o, &size));
    if (size > MAX_PRINTED_BLOB_BYTES)
        return FAIL(FAILED, "\"%s\" is too long for a line; dabdb export gives its bytes", o->name);
    char *const text = calloc((size_t)size + 1, 1);
    if (!text)
        return FAIL(FAILED, "out of memory");
    outcome result = outcome_of(dab_blob_read(o->txn, o->name, 0, (size_t)size, text));
    if (result == DONE && strlen(text) != size)
        result = FAIL(FAILED, "\"%s\" holds a NUL; dabdb export gives its bytes", o->name);
    if (result == DONE) {
        print_quoted(text);
        print("\n");
    }
    free(text);
    return result;
}

/* A line of text loses its end, as `blob` prints one. Anything else is kept as it is. */
static outcome drop_line_end(dab_txn *txn, const char *name) {
    uint64_t size;
    CALL(dab_blob_size(txn, name, &size));
    if (!size || size > MAX_PRINTED_BLOB_BYTES)
        return DONE;
    char *const text = calloc((size_t)size + 1, 1);
    if (!text)
        return FAIL(FAILED, "out of memory");
    dab_status status = dab_blob_read(txn, name, 0, (size_t)size, text);
    if (status == DAB_OK && strchr(text, '\n') == text + size - 1)
        status = dab_blob_put(txn, name, text, (size_t)size - 1);
    free(text);
    return outcome_of(status);
}

static outcome store_standard_input(session *s, const char *name) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    input_file file;
    dab_source *source;
    options.replace = true;
    TRY(open_input(s, "-", &file));
    /* This refuses a name of another kind, which the import would replace. */
    CALL(dab_blob_put(s->txn, name, "", 0));
    TRY(open_source(s, &file, &source));
    const outcome result = outcome_of(dab_blob_import(s->txn, name, source, &options));
    dab_source_close(source);
    return result == DONE ? drop_line_end(s->txn, name) : result;
}

outcome run_blob(session *s, const arguments *args) {
    const char *const name = args->operands[0].text;
    if (args->count == 1) {
        object o;
        TRY(open_object(s, TO_READ, name, BLOBS, &o));
        return print_blob(&o);
    }
    const char *const text = args->operands[1].text;
    TRY(session_begin(s, TO_WRITE));
    if (strcmp(text, "-") == 0)
        return store_standard_input(s, name);
    return outcome_of(dab_blob_put(s->txn, name, text, strlen(text)));
}
