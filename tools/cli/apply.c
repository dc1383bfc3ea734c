/* apply: the lines of a script, run as commands in one session. */
#include "cli/command.h"
#include "cli/files.h"
#include "cli/object.h"
#include "cli/words.h"
#include "console/help.h"
#include "console/interrupt.h"
#include "console/progress.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct script {
    input_file file;
    uint64_t bytes_read;
    uint64_t size; /* 0 unless it is a regular file */
} script;

/* Whoever is at the other end may be waiting for our answers. */
static int read_script(void *context, void *buffer, size_t capacity, size_t *count) {
    script *const source = context;
    if (output_flush() != DONE || interrupted())
        return ECANCELED;
    if (source->size)
        progress_show("applying", source->bytes_read, source->size);
    const ssize_t got = read(source->file.fd, buffer, capacity);
    if (got < 0)
        return errno;
    *count = (size_t)got;
    source->bytes_read += *count;
    return 0;
}

static outcome run_parsed(session *s, const command *chosen, const arguments *args) {
    if (given(args, OPTION_HELP)) {
        print_help("dabdb", &chosen->syntax);
        return DONE;
    }
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (given(args, id) && (SESSION_OPTIONS >> id & 1))
            return FAIL(FAILED, "--%s goes on the apply command, not on a line",
                        known_options[id].name);
    const char *const after_store = strchr(pattern_for(&chosen->syntax, args), ' ') + 1;
    TRY(read_operands(chosen->syntax.name, after_store, args->operands, args->count));
    TRY(chosen->run(s, args));
    return close_objects(s);
}

static outcome run_command(session *s, const word_list *line) {
    const command *chosen;
    TRY(find_command(line->words[0], true, &chosen));
    if (chosen->whole_store)
        return FAIL(FAILED, "%s cannot be part of a script", chosen->syntax.name);
    arguments args;
    outcome result = read_options(&chosen->syntax, line->words + 1, line->count - 1, &args);
    if (result == DONE)
        result = run_parsed(s, chosen, &args);
    free_arguments(&args);
    return result;
}

/* A script that does nothing else still reports a store that is missing. */
static outcome ensure_open(session *s) {
    return s->store ? DONE : session_open(s, DAB_OPEN_READ_ONLY);
}

static outcome commit_and_tell(session *s) {
    TRY(ensure_open(s));
    TRY(session_commit(s));
    print("committed\n");
    return output_flush();
}

static outcome sync_and_tell(session *s) {
    TRY(session_sync(s));
    print("synced\n");
    return output_flush();
}

static outcome begin_writing(session *s) {
    return session_begin(s, TO_WRITE);
}

static outcome undo(session *s) {
    session_abort(s);
    return DONE;
}

static outcome run_line(session *s, const word_list *line) {
    static const struct {
        const char *word;
        outcome (*run)(session *s);
    } controls[] = {{"commit", commit_and_tell},
                    {"sync", sync_and_tell},
                    {"begin", begin_writing},
                    {"abort", undo}};
    for (size_t i = 0; i < sizeof controls / sizeof *controls; i++)
        if (strcmp(line->words[0], controls[i].word) == 0)
            return line->count > 1 ? FAIL(FAILED, "%s takes no arguments", controls[i].word)
                                   : controls[i].run(s);
    return run_command(s, line);
}

static outcome run_lines(session *s, const char *name, dab_lines *lines, word_list *line) {
    while (!interrupted()) {
        char *text;
        say_at(NULL, 0);
        const dab_status status = dab_lines_next(lines, &text);
        TRY(output_check());
        if (status == DAB_NO_ANSWER)
            return ensure_open(s);
        CALL(status);
        say_at(name, dab_lines_number(lines));
        TRY(split_words(text, line));
        if (line->count)
            TRY(run_line(s, line));
    }
    return FAILED;
}

static outcome run_script(session *s, script *input) {
    dab_source *source;
    dab_lines *lines = NULL;
    word_list line = {0};
    CALL(dab_source_from_callback(read_script, input, input->file.name, &source));
    outcome result = outcome_of(dab_lines_open(source, &lines));
    if (result == DONE)
        result = run_lines(s, input->file.name, lines, &line);
    say_at(NULL, 0);
    free(line.words);
    dab_lines_close(lines);
    dab_source_close(source);
    /* It is the script that is wrong, not the way that apply was called. */
    return result == WRONG_USAGE ? FAILED : result;
}

outcome run_apply(session *s, const arguments *args) {
    script input = {0};
    struct stat file;
    TRY(open_input(s, args->count ? args->operands[0].text : "-", &input.file));
    s->script_on_stdin = input.file.fd == STDIN_FILENO;
    if (fstat(input.file.fd, &file) == 0 && S_ISREG(file.st_mode))
        input.size = (uint64_t)file.st_size;
    progress_start("applying", s->quiet);
    const outcome result = run_script(s, &input);
    progress_stop();
    if (result != DONE && s->writing && !interrupted())
        say("the changes since the last commit are undone");
    close_input(&input.file);
    return result;
}
