/* Exporting to a function of the program's. */
#include "formats/fixture.h"

#include <errno.h>

TestSuite(callback_sink, .init = start_fixture, .timeout = 120);

enum { LENGTH = 1 << 22 };

typedef struct receiver {
    buffer bytes;
    size_t capacity;
    size_t calls;
    size_t failing_call; /* counted from 1, or 0 for none */
    int error;
} receiver;

static int receive(void *context, const void *bytes, size_t count) {
    receiver *const r = context;
    if (++r->calls == r->failing_call)
        return r->error;
    CHECK(count && count <= r->capacity - r->bytes.count, "a write of %zu bytes", count);
    memcpy(r->bytes.at + r->bytes.count, bytes, count);
    r->bytes.count += count;
    return 0;
}

static receiver receiver_for(buffer expected) {
    return (receiver){.bytes.at = make_buffer(NULL, expected.count).at, .capacity = expected.count};
}

static dab_status export_to(receiver *r, dab_format format, dab_progress_fn *progress) {
    dab_sink *sink;
    OK(dab_sink_to_callback(receive, r, "the socket", &sink));
    dab_sink_watch(sink, progress, r);
    const dab_status status = dab_fid_export(imported(), format, sink);
    dab_sink_close(sink);
    return status;
}

/* Large enough for several writes in the formats ints and bits. */
static void make_vector(void) {
    dab_fid *fid;
    OK(dab_drop(txn, "v"));
    OK(dab_fid_create(txn, "v", LENGTH, &fid));
    for (uint64_t begin = 0; begin < LENGTH; begin += 4096)
        OK(dab_fid_set_range(fid, begin, begin + 1 + begin % 199, true));
}

Test(callback_sink, gets_the_bytes_that_memory_gets_in_every_format) {
    static const dab_format formats[] = {DAB_FORMAT_INTS,    DAB_FORMAT_BITS,
                                         DAB_FORMAT_RAW,     DAB_FORMAT_REDIS,
                                         DAB_FORMAT_ROARING, DAB_FORMAT_ROARING64};
    make_vector();
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        const buffer expected = exported(formats[i]);
        receiver r = receiver_for(expected);
        OK(export_to(&r, formats[i], NULL));
        expect_same_bytes(r.bytes, expected);
    }
    end_fixture();
}

Test(callback_sink, an_error_ends_the_export_and_is_named) {
    make_vector();
    const buffer expected = exported(DAB_FORMAT_BITS);
    for (size_t call = 1; call <= 2; call++) {
        receiver r = receiver_for(expected);
        r.failing_call = call;
        r.error = call == 1 ? EPIPE : ENOSPC;
        REFUSED(export_to(&r, DAB_FORMAT_BITS, NULL), call == 1 ? DAB_IO : DAB_NO_SPACE,
                "cannot write the socket");
        SAME(r.calls, call);
        expect_same_bytes(r.bytes, (buffer){expected.at, r.bytes.count});
    }
    end_fixture();
}

static bool until_first_write(void *context, uint64_t done, uint64_t total) {
    CHECK(done <= total, "the progress is past its end");
    return !((const receiver *)context)->calls;
}

Test(callback_sink, nothing_is_written_after_a_cancellation) {
    make_vector();
    receiver r = receiver_for(exported(DAB_FORMAT_BITS));
    EXPECT_STATUS(export_to(&r, DAB_FORMAT_BITS, until_first_write), DAB_CANCELLED);
    SAME(r.calls, 1);
    end_fixture();
}

Test(callback_sink, needs_a_function_and_keeps_no_contents) {
    dab_sink *sink;
    const void *bytes;
    size_t count;
    EXPECT_STATUS(dab_sink_to_callback(NULL, NULL, NULL, &sink), DAB_INVALID);
    CHECK(!sink, "a refused call gave a sink");
    EXPECT_STATUS(dab_sink_to_callback(receive, NULL, NULL, NULL), DAB_INVALID);
    OK(dab_sink_to_callback(receive, NULL, NULL, &sink));
    REFUSED(dab_sink_contents(sink, &bytes, &count), DAB_INVALID, "output is not a sink to memory");
    dab_sink_close(sink);
    end_fixture();
}
