/* Sinks. One with a callback or a descriptor drains its buffer; one in memory grows it. */
#include "formats/sink.h"

#include "base/error.h"
#include "base/size_limit.h"
#include "base/word.h"

#include <assert.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { BUFFER_BYTES = 2 * DAB_SINK_BYTES };

typedef enum sink_target { TO_CALLBACK, TO_FD, TO_MEMORY } sink_target;

struct dab_sink {
    sink_target target;
    dab_write_fn *write;
    void *write_context;
    int fd;
    uint8_t *buffer;
    size_t used;
    size_t capacity;
    dab_progress_fn *progress;
    void *watch_context;
    uint64_t done;
    uint64_t total;
    bool summing;
    uint32_t checksum;
    char name[];
};

static dab_status make(sink_target target, const char *name, dab_sink **sink) {
    name = name ? name : "output";
    const size_t name_bytes = strlen(name) + 1;
    dab_sink *const made = calloc(1, sizeof *made + name_bytes);
    uint8_t *const buffer = malloc(BUFFER_BYTES);
    *sink = NULL;
    if (!made || !buffer) {
        free(made);
        free(buffer);
        return DAB_FAIL_MEMORY();
    }
    made->target = target;
    made->buffer = buffer;
    made->capacity = BUFFER_BYTES;
    memcpy(made->name, name, name_bytes);
    *sink = made;
    return DAB_OK;
}

dab_status dab_sink_to_callback(dab_write_fn *write, void *context, const char *name,
                                dab_sink **sink) {
    DAB_REQUIRE(sink);
    *sink = NULL;
    DAB_REQUIRE(write);
    DAB_TRY(make(TO_CALLBACK, name, sink));
    (*sink)->write = write;
    (*sink)->write_context = context;
    return DAB_OK;
}

dab_status dab_sink_to_fd(int fd, const char *name, dab_sink **sink) {
    DAB_REQUIRE(sink);
    DAB_TRY(make(TO_FD, name, sink));
    (*sink)->fd = fd;
    return DAB_OK;
}

dab_status dab_sink_to_memory(dab_sink **sink) {
    DAB_REQUIRE(sink);
    return make(TO_MEMORY, NULL, sink);
}

dab_status dab_sink_contents(const dab_sink *sink, const void **bytes, size_t *count) {
    DAB_REQUIRE(sink);
    DAB_REQUIRE(bytes);
    DAB_REQUIRE(count);
    if (sink->target != TO_MEMORY)
        return DAB_FAIL(DAB_INVALID, "%s is not a sink to memory", sink->name);
    *bytes = sink->buffer;
    *count = sink->used;
    return DAB_OK;
}

void dab_sink_watch(dab_sink *sink, dab_progress_fn *progress, void *context) {
    if (!sink)
        return;
    sink->progress = progress;
    sink->watch_context = context;
}

void dab_sink_close(dab_sink *sink) {
    if (sink)
        free(sink->buffer);
    free(sink);
}

static dab_status report(const dab_sink *sink) {
    if (sink->progress && !sink->progress(sink->watch_context, sink->done, sink->total))
        return DAB_FAIL(DAB_CANCELLED, "%s: cancelled", sink->name);
    return DAB_OK;
}

dab_status dab_sink_progress(dab_sink *sink, uint64_t done, uint64_t total) {
    sink->done = done;
    sink->total = total;
    return report(sink);
}

/* A signal shows as a failed or a short write, so each round asks whether to go on. */
static dab_status write_fd(const dab_sink *sink, const uint8_t *bytes, size_t count) {
    while (count) {
        DAB_TRY(report(sink));
        dab_size_guard guard;
        dab_size_guard_begin(&guard);
        const ssize_t written = write(sink->fd, bytes, count);
        dab_size_guard_end(&guard, written < 0);
        if (written > 0) {
            bytes += written;
            count -= (size_t)written;
        } else if (written < 0 && errno == EAGAIN) {
            (void)poll(&(struct pollfd){sink->fd, POLLOUT, 0}, 1, -1);
        } else if (written == 0 || errno != EINTR) {
            return DAB_FAIL_SYSTEM(written ? errno : EIO, "cannot write %s", sink->name);
        }
    }
    return DAB_OK;
}

dab_status dab_sink_flush(dab_sink *sink) {
    const size_t count = sink->used;
    if (sink->target == TO_MEMORY || !count)
        return DAB_OK;
    sink->used = 0;
    if (sink->target == TO_FD)
        return write_fd(sink, sink->buffer, count);
    DAB_TRY(report(sink));
    const int error = sink->write(sink->write_context, sink->buffer, count);
    return error ? DAB_FAIL_SYSTEM(error, "cannot write %s", sink->name) : DAB_OK;
}

static dab_status grow(dab_sink *sink) {
    DAB_TRY(report(sink));
    uint8_t *const buffer = reallocarray(sink->buffer, 2, sink->capacity);
    if (!buffer)
        return DAB_FAIL_MEMORY();
    sink->buffer = buffer;
    sink->capacity *= 2;
    return DAB_OK;
}

dab_status dab_sink_reserve(dab_sink *sink, size_t count, uint8_t **room) {
    assert(count <= DAB_SINK_BYTES);
    if (sink->capacity - sink->used < count)
        DAB_TRY(sink->target == TO_MEMORY ? grow(sink) : dab_sink_flush(sink));
    *room = sink->buffer + sink->used;
    return DAB_OK;
}

void dab_sink_advance(dab_sink *sink, size_t count) {
    assert(count <= sink->capacity - sink->used);
    if (sink->summing)
        sink->checksum = (uint32_t)crc32_z(sink->checksum, sink->buffer + sink->used, count);
    sink->used += count;
}

void dab_sink_begin_checksum(dab_sink *sink) {
    sink->summing = true;
    sink->checksum = 0;
}

uint32_t dab_sink_end_checksum(dab_sink *sink) {
    sink->summing = false;
    return sink->checksum;
}

dab_status dab_sink_write(dab_sink *sink, const void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        const size_t piece = dab_min(count - done, DAB_SINK_BYTES);
        uint8_t *room;
        DAB_TRY(dab_sink_reserve(sink, piece, &room));
        memcpy(room, (const uint8_t *)bytes + done, piece);
        dab_sink_advance(sink, piece);
        done += piece;
    }
    return DAB_OK;
}
