/* Sources: reading a callback, a descriptor or memory, and the window over what was read. */
#include "base/error.h"
#include "base/word.h"
#include "formats/stage.h"

#include <assert.h>
#include <inttypes.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUFFER_BYTES = 2 * DAB_WINDOW_BYTES, MESSAGE_BYTES = 1024 };

struct dab_source {
    dab_stage *top;
    dab_read_fn *read;
    void *read_context;
    int fd;
    dab_bytes memory; /* what is left of it */
    uint64_t done;
    uint64_t total;
    dab_progress_fn *progress;
    dab_notice_fn *notice;
    void *watch_context;
    char name[];
};

/* ---- Stages ---- */

dab_status dab_stage_push(dab_source *source, const dab_stage_kind *kind, dab_stage **stage) {
    *stage = malloc(kind->size + BUFFER_BYTES);
    if (!*stage)
        return DAB_FAIL_MEMORY();
    memset(*stage, 0, kind->size);
    **stage = (dab_stage){kind, source, source->top, .buffer = (uint8_t *)*stage + kind->size};
    source->top = *stage;
    return DAB_OK;
}

const dab_stage *dab_source_top(const dab_source *source) {
    return source->top;
}

dab_status dab_stage_peek(dab_stage *stage, size_t want, dab_bytes *bytes) {
    assert(want <= DAB_WINDOW_BYTES);
    while (stage->end - stage->begin < want && !stage->ended) {
        if (stage->begin) {
            memmove(stage->buffer, stage->buffer + stage->begin, stage->end - stage->begin);
            stage->end -= stage->begin;
            stage->begin = 0;
        }
        size_t count = 0;
        DAB_TRY(stage->kind->produce(stage, stage->buffer + stage->end, BUFFER_BYTES - stage->end,
                                     &count));
        stage->end += count;
        stage->ended = count == 0;
    }
    *bytes = (dab_bytes){stage->buffer + stage->begin, stage->end - stage->begin};
    return DAB_OK;
}

dab_status dab_source_peek(dab_source *source, size_t want, dab_bytes *bytes) {
    return dab_stage_peek(source->top, want, bytes);
}

void dab_source_skip(dab_source *source, size_t count) {
    assert(count <= source->top->end - source->top->begin);
    dab_stage_skip(source->top, count);
}

/* ---- The lowest stage ---- */

static dab_status produce_input(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    dab_source *const source = stage->source;
    int error;
    do {
        DAB_TRY(dab_source_poll(source));
        error = source->read(source->read_context, out, capacity, count);
    } while (error == EINTR);
    if (error)
        return DAB_FAIL_SYSTEM(error, "cannot read %s", source->name);
    if (*count > capacity)
        return DAB_FAIL(DAB_INVALID, "%s: the read callback overran its buffer", source->name);
    source->done += *count;
    return DAB_OK;
}

static int read_fd(void *context, void *buffer, size_t capacity, size_t *count) {
    const dab_source *const source = context;
    ssize_t got;
    while ((got = read(source->fd, buffer, capacity)) < 0)
        if (errno != EAGAIN || poll(&(struct pollfd){source->fd, POLLIN, 0}, 1, -1) < 0)
            return errno;
    *count = (size_t)got;
    return 0;
}

static int read_memory(void *context, void *buffer, size_t capacity, size_t *count) {
    dab_bytes *const left = context;
    *count = dab_min(capacity, left->count);
    if (*count) {
        memcpy(buffer, left->at, *count);
        *left = (dab_bytes){left->at + *count, left->count - *count};
    }
    return 0;
}

dab_status dab_source_from_callback(dab_read_fn *read, void *context, const char *name,
                                    dab_source **source) {
    static const dab_stage_kind input = {sizeof(dab_stage), produce_input, NULL};
    DAB_REQUIRE(source);
    *source = NULL;
    DAB_REQUIRE(read);
    name = name ? name : "input";
    const size_t name_bytes = strlen(name) + 1;
    dab_source *const made = calloc(1, sizeof *made + name_bytes);
    if (!made)
        return DAB_FAIL_MEMORY();
    made->read = read;
    made->read_context = context;
    memcpy(made->name, name, name_bytes);
    dab_stage *stage;
    const dab_status status = dab_stage_push(made, &input, &stage);
    if (status == DAB_OK)
        *source = made;
    else
        free(made);
    return status;
}

dab_status dab_source_from_fd(int fd, const char *name, dab_source **source) {
    DAB_REQUIRE(source);
    DAB_TRY(dab_source_from_callback(read_fd, NULL, name, source));
    (*source)->read_context = *source;
    (*source)->fd = fd;
    struct stat file;
    if (fstat(fd, &file) == 0 && S_ISREG(file.st_mode)) {
        const off_t offset = lseek(fd, 0, SEEK_CUR);
        if (offset >= 0 && offset < file.st_size)
            (*source)->total = (uint64_t)(file.st_size - offset);
    }
    return DAB_OK;
}

dab_status dab_source_from_memory(const void *bytes, size_t count, const char *name,
                                  dab_source **source) {
    DAB_REQUIRE(source);
    *source = NULL;
    if (count)
        DAB_REQUIRE(bytes);
    DAB_TRY(dab_source_from_callback(read_memory, NULL, name, source));
    (*source)->read_context = &(*source)->memory;
    (*source)->memory = (dab_bytes){bytes, count};
    (*source)->total = count;
    return DAB_OK;
}

void dab_source_close(dab_source *source) {
    while (source && source->top) {
        dab_stage *const stage = source->top;
        source->top = stage->below;
        if (stage->kind->release)
            stage->kind->release(stage);
        free(stage);
    }
    free(source);
}

/* ---- Telling the caller ---- */

void dab_source_watch(dab_source *source, dab_progress_fn *progress, dab_notice_fn *notice,
                      void *context) {
    if (!source)
        return;
    source->progress = progress;
    source->notice = notice;
    source->watch_context = context;
}

const char *dab_source_name(const dab_source *source) {
    return source->name;
}

dab_status dab_source_poll(dab_source *source) {
    /* A file may grow while it is read. */
    const uint64_t total = source->total ? dab_max(source->total, source->done) : 0;
    if (source->progress && !source->progress(source->watch_context, source->done, total))
        return DAB_FAIL(DAB_CANCELLED, "%s: cancelled", source->name);
    return DAB_OK;
}

__attribute__((format(printf, 4, 0))) static void compose(char message[MESSAGE_BYTES],
                                                          const dab_source *source, uint64_t line,
                                                          const char *format, va_list arguments) {
    const int used =
        line ? snprintf(message, MESSAGE_BYTES, "%.400s:%" PRIu64 ": ", source->name, line)
             : snprintf(message, MESSAGE_BYTES, "%.400s: ", source->name);
    (void)vsnprintf(message + used, (size_t)(MESSAGE_BYTES - used), format, arguments);
}

void dab_source_notice(dab_source *source, uint64_t line, const char *format, ...) {
    if (!source->notice)
        return;
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    compose(message, source, line, format, arguments);
    va_end(arguments);
    source->notice(source->watch_context, message);
}

void dab_source_set_error(const dab_source *source, uint64_t line, const char *format, ...) {
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    compose(message, source, line, format, arguments);
    va_end(arguments);
    dab_set_error("%s", message);
}
