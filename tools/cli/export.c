#include "cli/export.h"

#include "cli/files.h"
#include "console/progress.h"

#include <errno.h>
#include <unistd.h>

/* The reader of a pipe may be drawing on the terminal too. */
static bool may_reach_terminal(int fd) {
    return isatty(fd) || lseek(fd, 0, SEEK_CUR) < 0;
}

static outcome export_to_file(const session *s, export_fn *write, const void *subject,
                              dab_format format, const output_file *file) {
    if (format > DAB_FORMAT_BITS && isatty(file->fd))
        return FAIL(FAILED, "%s is binary, and is not written to a terminal; use -o FILE",
                    dab_format_name(format));
    dab_sink *sink;
    CALL(dab_sink_to_fd(file->fd, file->name, &sink));
    dab_sink_watch(sink, progress_report, NULL);
    progress_start("exporting", s->quiet || may_reach_terminal(file->fd));
    const dab_status status = write(subject, format, sink);
    const outcome result = status == DAB_IO && errno == EPIPE ? FAILED : outcome_of(status);
    progress_stop();
    dab_sink_close(sink);
    return result;
}

outcome export_with(const session *s, const arguments *args, export_fn *write, const void *subject,
                    dab_format format) {
    output_file file;
    TRY(open_output(s, args->options[OPTION_OUTPUT].text, given(args, OPTION_REPLACE), &file));
    return close_output(&file, export_to_file(s, write, subject, format, &file));
}
