/* import and export. */
#include "cli/command.h"
#include "cli/export.h"
#include "cli/import.h"
#include "cli/table/table.h"
#include "console/progress.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* NULL leaves the format to the kind. */
static const char *format_option(const arguments *args) {
    const char *const name = args->options[OPTION_FORMAT].text;
    return name && strcmp(name, "auto") != 0 ? name : NULL;
}

/* DAB_FORMAT_AUTO unless --format names one of a FID's. */
static dab_format fid_format_option(const arguments *args) {
    const char *const name = format_option(args);
    dab_format format;
    return name && dab_format_from_name(name, &format) == DAB_OK ? format : DAB_FORMAT_AUTO;
}

static bool reads(dab_kind kind, const arguments *args) {
    const kind_transfers *const transfers = commands_of(kind)->transfers;
    const char *const format = format_option(args);
    if (kind == DAB_KIND_TABLE) /* whose content tells its dialect */
        return !format || !strcmp(format, "csv") || !strcmp(format, "tsv");
    return transfers && transfers->reads(format);
}

/* ---- Import ---- */

typedef struct import_plan {
    const arguments *args;
    dab_kind kind;
    dab_import_options options;
} import_plan;

static outcome check_format_options(const arguments *args, dab_format format) {
    static const struct {
        option_id option;
        dab_format format;
    } needs[] = {{OPTION_COLUMN, DAB_FORMAT_INTS},
                 {OPTION_TOTALS, DAB_FORMAT_INTS},
                 {OPTION_RANGES, DAB_FORMAT_INTS},
                 {OPTION_VECTOR, DAB_FORMAT_DELETION_VECTOR}};
    for (size_t i = 0; i < sizeof needs / sizeof *needs; i++) {
        if (!given(args, needs[i].option))
            continue;
        if (format != DAB_FORMAT_AUTO && format != needs[i].format)
            return FAIL(WRONG_USAGE, "--%s is for the format %s, not %s",
                        known_options[needs[i].option].name, dab_format_name(needs[i].format),
                        dab_format_name(format));
        format = needs[i].format;
    }
    return DONE;
}

static outcome plan_import(const arguments *args, import_plan *plan) {
    static const option_id fid_options[] = {OPTION_LENGTH, OPTION_COLUMN, OPTION_TOTALS,
                                            OPTION_RANGES, OPTION_VECTOR, OPTION_SORT_MEMORY};
    const char *const format_name = args->options[OPTION_FORMAT].text;
    *plan = (import_plan){args, kind_option(args), DAB_IMPORT_OPTIONS_INIT};
    plan->options.format = fid_format_option(args);
    if (!given(args, OPTION_KIND) && !reads(DAB_KIND_FID, args) && reads(DAB_KIND_TREE, args))
        plan->kind = DAB_KIND_TREE;
    if (!reads(plan->kind, args))
        return FAIL(WRONG_USAGE, "%s is not a format of a %s; see dabdb import --help", format_name,
                    dab_kind_name(plan->kind));
    if (plan->kind != DAB_KIND_TABLE)
        TRY(refuse_options(args, ROW_FILE_OPTIONS, "needs --kind table"));
    for (size_t i = 0; i < sizeof fid_options / sizeof *fid_options; i++)
        if (given(args, fid_options[i]) && plan->kind != DAB_KIND_FID)
            return FAIL(WRONG_USAGE, "--%s is for a FID, not a %s",
                        known_options[fid_options[i]].name, dab_kind_name(plan->kind));
    TRY(check_format_options(args, plan->options.format));

    plan->options.column = args->options[OPTION_COLUMN].text;
    plan->options.totals = (dab_totals)args->options[OPTION_TOTALS].number;
    plan->options.tuning = (dab_tuning)args->options[OPTION_TUNE].number;
    plan->options.ranges = given(args, OPTION_RANGES);
    plan->options.vector = args->options[OPTION_VECTOR].text;
    plan->options.has_length = given(args, OPTION_LENGTH);
    plan->options.length = args->options[OPTION_LENGTH].number;
    plan->options.replace = given(args, OPTION_REPLACE);
    plan->options.sort_memory_kib = (uint32_t)args->options[OPTION_SORT_MEMORY].number << 10;
    return DONE;
}

outcome id_file_options(const arguments *args, dab_import_options *options) {
    import_plan plan;
    TRY(plan_import(args, &plan));
    if (plan.kind != DAB_KIND_FID)
        return FAIL(WRONG_USAGE, "%s is not a format of a FID", args->options[OPTION_FORMAT].text);
    *options = plan.options;
    return DONE;
}

static void pass_on_notice(void *context, const char *message) {
    (void)context;
    say("%s", message);
}

outcome open_source(const session *s, const input_file *file, dab_source **source) {
    CALL(dab_source_from_fd(file->fd, file->name, source));
    dab_source_watch(*source, progress_report, s->quiet ? NULL : pass_on_notice, NULL);
    return DONE;
}

static dab_status import_source(dab_txn *txn, const import_plan *plan, const char *name,
                                dab_source *source) {
    return commands_of(plan->kind)
        ->transfers->import(txn, name, source, format_option(plan->args), &plan->options);
}

static outcome import_input(session *s, const import_plan *plan, const char *name,
                            const input_file *file) {
    dab_source *source;
    TRY(session_begin(s, TO_CREATE));
    TRY(claim_name(s, plan->args, name));
    TRY(open_source(s, file, &source));
    const outcome result = plan->kind == DAB_KIND_TABLE
                               ? import_table(s->txn, plan->args, name, source)
                               : outcome_of(import_source(s->txn, plan, name, source));
    dab_source_close(source);
    return result;
}

static outcome import_file(session *s, const import_plan *plan, const char *name,
                           const char *path) {
    input_file file;
    TRY(open_input(s, path, &file));
    const outcome result = import_input(s, plan, name, &file);
    close_input(&file);
    return result;
}

typedef struct named_file {
    char name[NAME_MAX + 1];
    const char *path;
} named_file;

static int by_name(const void *a, const void *b) {
    return strcmp(((const named_file *)a)->name, ((const named_file *)b)->name);
}

static outcome name_after(const char *path, named_file *file) {
    const char *const slash = strrchr(path, '/');
    const char *const base = slash ? slash + 1 : path;
    const char *const dot = strrchr(base, '.');
    const size_t size = dot && dot != base ? (size_t)(dot - base) : strlen(base);
    if (!size || size > NAME_MAX || strcmp(path, "-") == 0)
        return FAIL(WRONG_USAGE, "--each cannot name an object after \"%s\"", path);
    *file = (named_file){.path = path};
    memcpy(file->name, base, size);
    return DONE;
}

static outcome import_each(session *s, const import_plan *plan, named_file *files, size_t count) {
    for (size_t i = 0; i < count; i++)
        TRY(name_after(plan->args->operands[i].text, &files[i]));
    qsort(files, count, sizeof *files, by_name);
    for (size_t i = 1; i < count; i++)
        if (by_name(&files[i - 1], &files[i]) == 0)
            return FAIL(FAILED, "%s and %s would both be named \"%s\"", files[i - 1].path,
                        files[i].path, files[i].name);
    for (size_t i = 0; i < count; i++) {
        progress_part(i, count);
        TRY(import_file(s, plan, files[i].name, files[i].path));
    }
    return DONE;
}

static outcome import_operands(session *s, const import_plan *plan) {
    const arguments *const args = plan->args;
    if (!given(args, OPTION_EACH))
        return import_file(s, plan, args->operands[0].text, args->operands[1].text);
    named_file *const files = calloc(args->count, sizeof *files);
    if (!files)
        return FAIL(FAILED, "out of memory");
    const outcome result = import_each(s, plan, files, args->count);
    free(files);
    return result;
}

outcome run_import(session *s, const arguments *args) {
    import_plan plan;
    TRY(plan_import(args, &plan));
    const bool typed =
        strcmp(args->operands[args->count - 1].text, "-") == 0 && isatty(STDIN_FILENO);
    progress_start("importing", s->quiet || typed);
    const outcome result = import_operands(s, &plan);
    progress_stop();
    return result;
}

/* ---- Export ---- */

static dab_status export_object(const void *subject, dab_format fid_format, dab_sink *sink) {
    const object *const o = subject;
    return commands_of(o->kind)->transfers->export(o, fid_format, sink);
}

outcome run_export(session *s, const arguments *args) {
    object o;
    TRY(open_object(s, TO_READ, args->operands[0].text, kinds_with_transfers() | TABLES, &o));
    if (o.kind == DAB_KIND_TABLE)
        return export_rows(s, args, &o, NULL);
    TRY(refuse_options(args, WITH(COLUMNS), "is for a table"));
    if (!commands_of(o.kind)->transfers->writes(format_option(args)))
        return FAIL(FAILED, "\"%s\" is a %s, which cannot be exported as %s", o.name,
                    dab_kind_name(o.kind), args->options[OPTION_FORMAT].text);
    return export_with(s, args, export_object, &o, fid_format_option(args));
}
