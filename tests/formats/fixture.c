#include "formats/fixture.h"

#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

dab_store *store;
dab_txn *txn;
char notices[4096];

void start_fixture(void) {
    store = open_store(scratch_path("store"));
    txn = begin_write(store);
    OK(import(TEXT("77"), options_for(DAB_FORMAT_INTS)));
}

void reopen_fixture(void) {
    OK(dab_commit(txn));
    reopen_store(&store, scratch_path("store"));
    txn = begin_write(store);
}

void end_fixture(void) {
    OK(dab_commit(txn));
    dab_close(store);
    expect_verified(scratch_path("store"));
    forget_buffers();
}

/* ---- Buffers ---- */

typedef struct kept {
    struct kept *next;
    uint8_t bytes[];
} kept;

static kept *buffers;

buffer make_buffer(const void *bytes, size_t count) {
    kept *const made = calloc(1, sizeof *made + count + 1);
    CHECK(made, "out of memory");
    made->next = buffers;
    buffers = made;
    if (bytes)
        memcpy(made->bytes, bytes, count);
    return (buffer){made->bytes, count};
}

void forget_buffers(void) {
    while (buffers) {
        kept *const next = buffers->next;
        free(buffers);
        buffers = next;
    }
}

buffer joined(buffer first, buffer second) {
    const buffer both = make_buffer(NULL, first.count + second.count);
    memcpy(both.at, first.at, first.count);
    memcpy(both.at + first.count, second.at, second.count);
    return both;
}

buffer gzipped(buffer plain) {
    const buffer out = make_buffer(NULL, compressBound(plain.count) + 32);
    z_stream stream = {.next_in = plain.at,
                       .avail_in = (uInt)plain.count,
                       .next_out = out.at,
                       .avail_out = (uInt)out.count};
    SAME(deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    SAME(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return (buffer){out.at, stream.total_out};
}

buffer encoded(buffer utf8, const char *encoding) {
    const buffer out = make_buffer(NULL, 4 * utf8.count + 4);
    iconv_t converter = iconv_open(encoding, "UTF-8");
    char *from = (char *)utf8.at;
    char *to = (char *)out.at;
    size_t room = out.count;
    SAME(iconv(converter, &from, &utf8.count, &to, &room), 0);
    iconv_close(converter);
    return (buffer){out.at, out.count - room};
}

buffer file_contents(const char *path) {
    const buffer contents = make_buffer(NULL, file_size(path));
    FILE *const file = fopen(path, "rb");
    CHECK(file, "cannot open %s", path);
    SAME(fread(contents.at, 1, contents.count, file), contents.count);
    fclose(file);
    return contents;
}

void expect_same_bytes(buffer actual, buffer expected) {
    SAME(actual.count, expected.count);
    CHECK(memcmp(actual.at, expected.at, actual.count) == 0, "the bytes differ");
}

/* ---- Importing and exporting ---- */

static buffer unread;
static size_t read_step;

static int read_a_step(void *context, void *bytes, size_t capacity, size_t *count) {
    (void)context;
    *count = capacity < read_step ? capacity : read_step;
    *count = *count < unread.count ? *count : unread.count;
    memcpy(bytes, unread.at, *count);
    unread = (buffer){unread.at + *count, unread.count - *count};
    return 0;
}

static void keep_notice(void *context, const char *message) {
    (void)context;
    const size_t used = strlen(notices);
    snprintf(notices + used, sizeof notices - used, "%s\n", message);
}

dab_source *trickle(buffer input, size_t step) {
    dab_source *source;
    unread = input;
    read_step = step;
    notices[0] = 0;
    OK(dab_source_from_callback(read_a_step, NULL, "in", &source));
    dab_source_watch(source, NULL, keep_notice, NULL);
    return source;
}

dab_import_options options_for(dab_format format) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    options.format = format;
    options.replace = true;
    return options;
}

dab_status import_in_steps(buffer input, dab_import_options options, size_t step) {
    dab_source *const source = trickle(input, step);
    const dab_status status = dab_fid_import(txn, "v", source, &options, NULL);
    dab_source_close(source);
    return status;
}

dab_status import(buffer input, dab_import_options options) {
    return import_in_steps(input, options, SIZE_MAX);
}

dab_fid *imported(void) {
    dab_fid *fid;
    OK(dab_fid_open(txn, "v", &fid));
    return fid;
}

uint64_t imported_length(void) {
    uint64_t length;
    OK(dab_fid_length(imported(), &length));
    return length;
}

uint64_t imported_ones(void) {
    uint64_t ones;
    OK(dab_fid_ones(imported(), &ones));
    return ones;
}

buffer exported(dab_format format) {
    dab_sink *sink;
    const void *bytes;
    size_t count;
    OK(dab_sink_to_memory(&sink));
    OK(dab_fid_export(imported(), format, sink));
    OK(dab_sink_contents(sink, &bytes, &count));
    const buffer copy = make_buffer(bytes, count);
    dab_sink_close(sink);
    return copy;
}

void expect_ids(const uint64_t *ids, size_t count) {
    dab_fid_cursor *cursor;
    SAME(imported_ones(), count);
    OK(dab_fid_cursor_open(imported(), 0, &cursor));
    for (size_t i = 0; i < count; i++) {
        uint64_t id;
        OK(dab_fid_cursor_next(cursor, &id));
        SAME(id, ids[i]);
    }
    dab_fid_cursor_close(cursor);
}

static bool count_name(void *context, const char *name, dab_kind kind) {
    (void)name, (void)kind;
    ++*(size_t *)context;
    return true;
}

void expect_refused(buffer input, dab_import_options options, const char *message) {
    const dab_fid *const before = imported();
    const uint64_t ones = imported_ones();
    const dab_status status = import(input, options);
    CHECK(status == DAB_BAD_INPUT, "\"%.200s\" gave \"%s\"", input.at, dab_status_text(status));
    CHECK(strncmp(dab_last_error(), "in:", 3) == 0 && strstr(dab_last_error(), message),
          "\"%.200s\" gave the message \"%s\", without \"%s\"", input.at, dab_last_error(),
          message);
    size_t names = 0;
    OK(dab_list(txn, NULL, count_name, &names));
    SAME(names, 1);
    CHECK(imported() == before, "the object was replaced");
    SAME(imported_ones(), ones);
}
