/* Sources, sinks and lines: damaged wrappers, failures and cancellation. */
#include "formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

TestSuite(streams, .init = start_fixture, .timeout = 120);

static buffer counting_lines(int count) {
    buffer text = make_buffer(NULL, (size_t)count * 10);
    text.count = 0;
    for (int i = 0; i < count; i++)
        text.count += (size_t)sprintf((char *)text.at + text.count, "%d\n", 3 * i);
    return text;
}

Test(streams, gzip_members_join_and_any_damage_is_refused) {
    const dab_import_options options = options_for(DAB_FORMAT_AUTO);
    const buffer whole = gzipped(counting_lines(50));
    OK(import(joined(joined(gzipped(TEXT("1\n2")), gzipped(TEXT("3\n"))), make_buffer(NULL, 9)),
              options));
    expect_ids((const uint64_t[]){1, 23}, 2);
    for (size_t cut = 3; cut < whole.count; cut++)
        expect_refused((buffer){whole.at, cut}, options, "gzip data is cut short");
    expect_refused(joined(whole, TEXT("7\n")), options, "other data follows");
    whole.at[whole.count - 6] ^= 1;
    expect_refused(whole, options, "gzip data is damaged");
    /* Far into the input, the cause must not be lost behind a complaint about the text. */
    const buffer array = gzipped(joined(TEXT("["), counting_lines(100000)));
    expect_refused((buffer){array.at, array.count - 100}, options, "gzip data is cut short");
    end_fixture();
}

Test(streams, broken_wide_text_is_refused) {
    const dab_import_options options = options_for(DAB_FORMAT_INTS);
    expect_refused(BYTES("\xff\xfe\x31\0\x32"), options, "UTF-16LE text is cut short");
    expect_refused(BYTES("\xff\xfe\x31\0\0\xdc\x32\0"), options, "byte 4: not valid UTF-16LE");
    end_fixture();
}

static int fail_after_a_while(void *context, void *bytes, size_t capacity, size_t *count) {
    int *const calls = context;
    if (++*calls % 3 == 0)
        return *calls < 20 ? EINTR : EIO;
    memset(bytes, '\n', *count = capacity);
    *(char *)bytes = '1';
    return 0;
}

static bool stop_at_the_third(void *context, uint64_t done, uint64_t total) {
    CHECK(done <= total, "progress is past its total");
    return ++*(int *)context < 3;
}

Test(streams, a_failed_or_cancelled_read_leaves_the_old_object) {
    for (dab_format format = DAB_FORMAT_AUTO; format <= DAB_FORMAT_REDIS; format++) {
        const dab_import_options options = options_for(format);
        dab_source *source;
        int calls = 0;
        OK(dab_source_from_callback(fail_after_a_while, &calls, "tape", &source));
        EXPECT_STATUS(dab_fid_import(txn, "v", source, &options, NULL), DAB_IO);
        expect_message("cannot read tape: Input/output error");
        dab_source_close(source);

        const buffer text = make_buffer(NULL, 1 << 20);
        memset(text.at, '\n', text.count);
        calls = 0;
        OK(dab_source_from_memory(text.at, text.count, NULL, &source));
        dab_source_watch(source, stop_at_the_third, NULL, &calls);
        EXPECT_STATUS(dab_fid_import(txn, "v", source, &options, NULL), DAB_CANCELLED);
        dab_source_close(source);
        expect_ids((const uint64_t[]){77}, 1);
    }
    end_fixture();
}

Test(streams, options_are_checked_before_anything_is_read) {
    dab_import_options options = options_for(DAB_FORMAT_RAW);
    options.column = "id";
    EXPECT_STATUS(import(TEXT("1"), options), DAB_INVALID);
    EXPECT_STATUS(import(TEXT("1"), options_for((dab_format)99)), DAB_INVALID);
    EXPECT_STATUS(import(TEXT("1"), (dab_import_options){0}), DAB_INVALID);
    EXPECT_STATUS(import(TEXT("1"), (dab_import_options)DAB_IMPORT_OPTIONS_INIT), DAB_EXISTS);
    options = options_for(DAB_FORMAT_INTS);
    options.column = "0";
    EXPECT_STATUS(import(TEXT("1"), options), DAB_INVALID);
    EXPECT_STATUS(dab_fid_import(txn, "w", NULL, NULL, NULL), DAB_INVALID);

    struct {
        dab_import_options known;
        uint64_t later;
    } newer = {options_for(DAB_FORMAT_INTS), 1};
    newer.known.size = sizeof newer;
    dab_source *const source = trickle(TEXT("5"), 1);
    EXPECT_STATUS(dab_fid_import(txn, "v", source, &newer.known, NULL), DAB_INVALID);
    newer.later = 0;
    OK(dab_fid_import(txn, "v", source, &newer.known, NULL));
    dab_source_close(source);
    expect_ids((const uint64_t[]){5}, 1);

    for (dab_format format = DAB_FORMAT_AUTO, named; dab_format_name(format); format++) {
        OK(dab_format_from_name(dab_format_name(format), &named));
        SAME(named, format);
    }
    EXPECT_STATUS(dab_format_from_name("csv", &options.format), DAB_INVALID);
    expect_message("roaring64");
    end_fixture();
}

static dab_status export_to(int fd, dab_progress_fn *progress) {
    dab_sink *sink;
    OK(dab_sink_to_fd(fd, "out", &sink));
    dab_sink_watch(sink, progress, &(int){0});
    const dab_status status = dab_fid_export(imported(), DAB_FORMAT_AUTO, sink);
    dab_sink_close(sink);
    return status;
}

Test(streams, an_export_reaches_a_file_or_says_why_not) {
    const buffer text = counting_lines(100000);
    OK(import(text, options_for(DAB_FORMAT_AUTO)));
    const int file = open(scratch_path("out"), O_RDWR | O_CREAT, 0600);
    OK(export_to(file, NULL));
    expect_same_bytes(file_contents(scratch_path("out")), text);

    dab_source *source;
    dab_fid *rest;
    uint64_t first;
    SAME(lseek(file, 2, SEEK_SET), 2);
    OK(dab_source_from_fd(file, NULL, &source));
    OK(dab_fid_import(txn, "rest", source, NULL, &rest));
    OK(dab_fid_select(rest, true, 0, &first));
    SAME(first, 3);
    dab_source_close(source);

    EXPECT_STATUS(export_to(file, stop_at_the_third), DAB_CANCELLED);
    EXPECT_STATUS(export_to(open("/dev/full", O_WRONLY), NULL), DAB_NO_SPACE);
    expect_message("cannot write out");
    int ends[2];
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0, "cannot make a pipe");
    signal(SIGPIPE, SIG_IGN);
    EXPECT_STATUS(export_to(ends[1], NULL), DAB_IO);
    SAME(errno, EPIPE);
    end_fixture();
}

static void expect_line(dab_lines *lines, const char *expected) {
    char *line;
    OK(dab_lines_next(lines, &line));
    CHECK(strcmp(line, expected) == 0, "read \"%.80s\", not \"%.80s\"", line, expected);
}

Test(streams, lines_come_the_same_in_every_encoding) {
    const buffer longest = make_buffer(NULL, 200000);
    memset(longest.at, 'x', longest.count);
    const buffer text = joined(TEXT("\ufeffset \u00e9 \U0001f600\r\n\r\rb\n"), longest);
    const buffer forms[] = {text, gzipped(text), encoded(text, "UTF-16BE"),
                            gzipped(encoded(text, "UTF-32LE")),
                            encoded((buffer){text.at + 3, text.count - 3}, "UTF-16LE")};
    for (size_t i = 0; i < 2 * sizeof forms / sizeof *forms; i++) {
        dab_source *const source = trickle(forms[i / 2], i % 2 ? 7 : SIZE_MAX);
        dab_lines *lines;
        OK(dab_lines_open(source, &lines));
        expect_line(lines, "set \u00e9 \U0001f600");
        expect_line(lines, "");
        expect_line(lines, "");
        expect_line(lines, "b");
        expect_line(lines, (char *)longest.at);
        EXPECT_STATUS(dab_lines_next(lines, &(char *){NULL}), DAB_NO_ANSWER);
        SAME(dab_lines_number(lines), 5);
        dab_lines_close(lines);
        dab_source_close(source);
    }
    end_fixture();
}

/* Hands over what was typed, and fails if asked for more. */
static int read_typed(void *context, void *bytes, size_t capacity, size_t *count) {
    const char **const typed = context;
    *count = strnlen(*typed, capacity);
    memcpy(bytes, *typed, *count);
    *typed += *count;
    return *count ? 0 : EDEADLK;
}

Test(streams, a_line_waits_for_nothing_after_its_end) {
    const char *typed = "\n";
    dab_source *source;
    dab_lines *lines;
    OK(dab_source_from_callback(read_typed, &typed, NULL, &source));
    OK(dab_lines_open(source, &lines));
    expect_line(lines, "");
    typed = "a\r";
    expect_line(lines, "a");
    typed = "\nb\n";
    expect_line(lines, "b");
    dab_lines_close(lines);
    dab_source_close(source);
    end_fixture();
}

static int read_endless_line(void *context, void *bytes, size_t capacity, size_t *count) {
    (void)context;
    memset(bytes, 'x', *count = capacity);
    return 0;
}

static void expect_line_refused(dab_source *source, dab_status status, const char *message) {
    dab_lines *lines;
    OK(dab_lines_open(source, &lines));
    EXPECT_STATUS(dab_lines_next(lines, &(char *){NULL}), status);
    expect_message(message);
    dab_lines_close(lines);
    dab_source_close(source);
}

Test(streams, a_line_with_a_nul_or_without_an_end_is_refused) {
    dab_source *endless;
    OK(dab_source_from_callback(read_endless_line, NULL, NULL, &endless));
    expect_line_refused(endless, DAB_LIMIT, "input:1: the line is longer than 64 MiB");
    expect_line_refused(trickle(BYTES("drop some\0thing\n"), SIZE_MAX), DAB_BAD_INPUT,
                        "in:1: a NUL");
    end_fixture();
}
