#include "fuzz/parser.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void break_promise(const char *condition) {
    fprintf(stderr, "not true: %s\nlast error: %s\n", condition, dab_last_error());
    abort();
}

static dab_store *store;
static char folder[] = "/tmp/dabdb-fuzz-XXXXXX";
static char path[sizeof folder + sizeof "/store"];

static void remove_store(void) {
    dab_close(store);
    unlink(path);
    rmdir(folder);
}

dab_txn *begin_scratch(void) {
    if (!store) {
        dab_options options = DAB_OPTIONS_INIT;
        options.durability = DAB_NO_SYNC;
        PROMISE(mkdtemp(folder));
        snprintf(path, sizeof path, "%s/store", folder);
        PROMISE(dab_open(path, &options, &store) == DAB_OK);
        atexit(remove_store);
    }
    dab_txn *txn;
    PROMISE(dab_begin(store, DAB_WRITE, &txn) == DAB_OK);
    return txn;
}

static int read_step(void *context, void *buffer, size_t capacity, size_t *count) {
    stepped_input *const input = context;
    capacity = capacity < input->step ? capacity : input->step;
    *count = capacity < input->size ? capacity : input->size;
    memcpy(buffer, input->data, *count);
    input->data += *count;
    input->size -= *count;
    return 0;
}

dab_source *open_stepped(stepped_input *input) {
    dab_source *source;
    PROMISE(dab_source_from_callback(read_step, input, NULL, &source) == DAB_OK);
    return source;
}

bool same_contents(dab_sink *first, dab_sink *second) {
    const void *bytes[2];
    size_t counts[2];
    PROMISE(dab_sink_contents(first, &bytes[0], &counts[0]) == DAB_OK);
    PROMISE(dab_sink_contents(second, &bytes[1], &counts[1]) == DAB_OK);
    const bool same = counts[0] == counts[1] && memcmp(bytes[0], bytes[1], counts[0]) == 0;
    dab_sink_close(first);
    dab_sink_close(second);
    return same;
}

/* Gives the FID as roaring64, or NULL if the input is refused. */
static dab_sink *convert(stepped_input input, dab_format format, const char *column) {
    dab_import_options options = DAB_IMPORT_OPTIONS_INIT;
    options.format = format;
    options.column = column;
    options.sort_memory_kib = 1;
    dab_txn *const txn = begin_scratch();
    dab_source *const source = open_stepped(&input);
    dab_sink *sink = NULL;
    dab_fid *fid;
    const dab_status status = dab_fid_import(txn, "v", source, &options, &fid);
    if (status == DAB_OK) {
        PROMISE(dab_sink_to_memory(&sink) == DAB_OK);
        PROMISE(dab_fid_export(fid, DAB_FORMAT_ROARING64, sink) == DAB_OK);
    } else {
        PROMISE((status == DAB_BAD_INPUT || status == DAB_LIMIT) &&
                strncmp(dab_last_error(), "input:", 6) == 0);
        PROMISE(dab_fid_open(txn, "v", &fid) == DAB_NOT_FOUND);
    }
    dab_source_close(source);
    dab_abort(txn);
    return sink;
}

void fuzz_import(const uint8_t *data, size_t size, dab_format format, const char *column) {
    dab_sink *const whole = convert((stepped_input){data, size, SIZE_MAX}, format, column);
    dab_sink *const cut = convert((stepped_input){data, size, 1 + size % 7}, format, column);
    PROMISE(!whole == !cut);
    if (!whole)
        return;
    const void *bytes;
    size_t count;
    PROMISE(dab_sink_contents(whole, &bytes, &count) == DAB_OK);
    dab_sink *const again = convert((stepped_input){bytes, count, SIZE_MAX}, DAB_FORMAT_AUTO, NULL);
    PROMISE(again && same_contents(again, cut));
    dab_sink_close(whole);
}

void write_seed(const char *seed_folder, const void *bytes, size_t count) {
    static unsigned number;
    char name[4096];
    snprintf(name, sizeof name, "%s/seed-%u", seed_folder, number++);
    FILE *const file = fopen(name, "wb");
    PROMISE(file && fwrite(bytes, 1, count, file) == count && fclose(file) == 0);
}

int write_text_seeds(int argc, char **argv, const char *const *texts) {
    PROMISE(argc == 2);
    for (; *texts; texts++)
        write_seed(argv[1], *texts, strlen(*texts));
    return 0;
}
