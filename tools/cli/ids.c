/* add, remove and contains. */
#include "cli/command.h"
#include "cli/files.h"
#include "cli/import.h"
#include "cli/object.h"
#include "console/progress.h"

#include <unistd.h>

enum { BATCH_IDS = 4096 };

static outcome open_set(session *s, const char *name, bool adds, dab_fid **fid) {
    dab_kind kind;
    object o = {.kind = DAB_KIND_FID};
    TRY(session_begin(s, adds ? TO_CREATE : TO_WRITE));
    if (adds && dab_kind_of(s->txn, name, &kind) == DAB_NOT_FOUND) {
        CALL(dab_fid_create(s->txn, name, 0, &o.fid));
        TRY(keep_object(s, &o));
    } else {
        TRY(open_object(s, TO_WRITE, name, FIDS, &o));
    }
    *fid = o.fid;
    return DONE;
}

static outcome apply_operands(dab_fid *fid, const arguments *args, bool adds) {
    uint64_t ids[BATCH_IDS];
    size_t count = 0;
    for (size_t i = 1; i < args->count; i++) {
        const word *const operand = &args->operands[i];
        if (operand->end - operand->number == 1)
            ids[count++] = operand->number;
        else
            CALL((adds ? dab_fid_add_range : dab_fid_remove_range)(fid, operand->number,
                                                                   operand->end));
        if (count == BATCH_IDS || i + 1 == args->count) {
            CALL((adds ? dab_fid_add_many : dab_fid_remove_many)(fid, ids, count));
            count = 0;
        }
    }
    return DONE;
}

static outcome apply_file(const session *s, dab_fid *fid, const input_file *file,
                          const dab_import_options *options, bool adds) {
    dab_source *source;
    TRY(open_source(s, file, &source));
    progress_start(adds ? "adding" : "removing", s->quiet || isatty(file->fd));
    const outcome result =
        outcome_of((adds ? dab_fid_add_from : dab_fid_remove_from)(fid, source, options));
    progress_stop();
    dab_source_close(source);
    return result;
}

/* `file` is NULL without --from. */
static outcome change_set(session *s, const arguments *args, const input_file *file,
                          const dab_import_options *options, bool adds) {
    dab_fid *fid;
    TRY(open_set(s, args->operands[0].text, adds, &fid));
    TRY(apply_operands(fid, args, adds));
    return file ? apply_file(s, fid, file, options, adds) : DONE;
}

static outcome run_change(session *s, const arguments *args, bool adds) {
    if (!given(args, OPTION_FROM)) {
        for (option_id id = 0; id < OPTION_COUNT; id++)
            if (given(args, id) && (ID_FILE_OPTIONS >> id & 1))
                return FAIL(WRONG_USAGE, "--%s needs --from", known_options[id].name);
        return change_set(s, args, NULL, NULL, adds);
    }
    dab_import_options options;
    input_file file;
    TRY(id_file_options(args, &options));
    TRY(open_input(s, args->options[OPTION_FROM].text, &file));
    const outcome result = change_set(s, args, &file, &options, adds);
    close_input(&file);
    return result;
}

outcome run_add(session *s, const arguments *args) {
    return run_change(s, args, true);
}

outcome run_remove(session *s, const arguments *args) {
    return run_change(s, args, false);
}

outcome run_contains(session *s, const arguments *args) {
    object o;
    TRY(open_object(s, TO_READ, args->operands[0].text, FIDS, &o));
    for (size_t done = 1, count; done < args->count; done += count) {
        uint64_t ids[BATCH_IDS];
        bool found[BATCH_IDS];
        for (count = 0; count < BATCH_IDS && done + count < args->count; count++)
            ids[count] = args->operands[done + count].number;
        CALL(dab_fid_contains_many(o.fid, ids, count, found));
        for (size_t i = 0; i < count; i++)
            print_number_line(found[i]);
    }
    return output_check();
}
