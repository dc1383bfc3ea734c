/* The stages that turn saved text into UTF-8 with LF line ends, and the choice among them. */
#include "base/error.h"
#include "base/word.h"
#include "formats/stage.h"

#include <iconv.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_BYTES = 1024,
    NAME_BYTES = 64,
    CONVERTER_BYTES = 1 << 20,
    MAX_CHARACTER_BYTES = 4,
    BOX_DRAWING = 0x25
};

typedef struct encoding {
    const char *name;
    const char *mark;
    size_t mark_bytes;
} encoding;

/* In the order of trial: the mark of UTF-32LE starts with that of UTF-16LE. */
enum { UTF32LE, UTF32BE, UTF16LE, UTF16BE, UTF8, ENCODINGS };

static const encoding encodings[ENCODINGS] = {
    [UTF32LE] = {"UTF-32LE", "\xff\xfe\0\0", 4}, [UTF32BE] = {"UTF-32BE", "\0\0\xfe\xff", 4},
    [UTF16LE] = {"UTF-16LE", "\xff\xfe", 2},     [UTF16BE] = {"UTF-16BE", "\xfe\xff", 2},
    [UTF8] = {"UTF-8", "\xef\xbb\xbf", 3},
};

/* ---- Other encodings ---- */

typedef struct iconv_stage {
    dab_stage stage;
    char name[NAME_BYTES];
    iconv_t converter;
    uint64_t offset;
} iconv_stage;

static dab_status produce_utf8(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    iconv_stage *const text = (iconv_stage *)stage;
    for (size_t want = 1;;) {
        dab_bytes in;
        DAB_TRY(dab_stage_peek(stage->below, want, &in));
        if (!in.count)
            return DAB_OK;
        if (in.count < want)
            return DAB_FAIL_INPUT(stage->source, 0, "the %s text is cut short within a character",
                                  text->name);
        char *from = (char *)stage->below->buffer + stage->below->begin;
        char *to = (char *)out;
        size_t left = in.count;
        size_t room = capacity;
        const bool invalid =
            iconv(text->converter, &from, &left, &to, &room) == (size_t)-1 && errno == EILSEQ;
        dab_stage_skip(stage->below, in.count - left);
        text->offset += in.count - left;
        *count = capacity - room;
        if (*count)
            return DAB_OK;
        if (invalid || left >= MAX_CHARACTER_BYTES)
            return DAB_FAIL_INPUT(stage->source, 0, "byte %" PRIu64 ": not valid %s text",
                                  text->offset, text->name);
        want = left + 1;
    }
}

static void release_converter(dab_stage *stage) {
    (void)iconv_close(((iconv_stage *)stage)->converter);
}

static bool is_open(iconv_t converter) {
    return (intptr_t)converter != -1;
}

/* When glibc lacks the memory to load a converter, it says that it has none. So it is asked twice,
 * and believed only if there is room for one. */
static dab_status open_converter(const char *name, iconv_t *converter) {
    *converter = iconv_open("UTF-8", name);
    if (!is_open(*converter))
        *converter = iconv_open("UTF-8", name);
    if (is_open(*converter))
        return DAB_OK;
    void *volatile const room = errno == ENOMEM ? NULL : malloc(CONVERTER_BYTES);
    const dab_status status = room ? DAB_OK : DAB_FAIL_MEMORY();
    free(room);
    return status;
}

static dab_status push_converter(dab_source *source, const char *name, uint64_t offset,
                                 bool *known) {
    static const dab_stage_kind kind = {sizeof(iconv_stage), produce_utf8, release_converter};
    iconv_t converter;
    dab_stage *stage;
    DAB_TRY(open_converter(name, &converter));
    *known = is_open(converter);
    if (!*known)
        return DAB_OK;
    const dab_status status = dab_stage_push(source, &kind, &stage);
    if (status != DAB_OK) {
        (void)iconv_close(converter);
        return status;
    }
    iconv_stage *const text = (iconv_stage *)stage;
    *text = (iconv_stage){*stage, .converter = converter, .offset = offset};
    (void)snprintf(text->name, sizeof text->name, "%s", name);
    return DAB_OK;
}

dab_status dab_source_convert(dab_source *source, const char *name, bool *known) {
    return push_converter(source, name, 0, known);
}

/* ---- Line ends ---- */

typedef struct line_end_stage {
    dab_stage stage;
    bool after_cr;
} line_end_stage;

/* A CR ends its line at once, and an LF right after it is dropped, so nothing waits to see. */
static dab_status produce_lf(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    line_end_stage *const ends = (line_end_stage *)stage;
    size_t made = 0;
    while (!made) {
        dab_bytes in;
        DAB_TRY(dab_stage_peek(stage->below, 1, &in));
        if (!in.count)
            break;
        in.count = dab_min(in.count, capacity);
        dab_stage_skip(stage->below, in.count);
        bool after_cr = ends->after_cr;
        if (!after_cr && !memchr(in.at, '\r', in.count)) {
            memcpy(out, in.at, made = in.count);
            break;
        }
        for (size_t i = 0; i < in.count; i++) {
            const uint8_t byte = in.at[i];
            out[made] = byte == '\r' ? '\n' : byte;
            made += !(after_cr && byte == '\n');
            after_cr = byte == '\r';
        }
        ends->after_cr = after_cr;
    }
    *count = made;
    return DAB_OK;
}

/* ---- Telling the encoding ---- */

/* Without a mark, wide text shows by where the zero bytes of its digits and line ends fall. */
static const encoding *guess_by_zeros(dab_bytes sample) {
    size_t zeros[4] = {0};
    for (size_t i = 0; i < sample.count; i++)
        zeros[i % 4] += !sample.at[i];
    const size_t quads = sample.count / 4;
    if (quads && zeros[3] == quads && zeros[2] > quads / 2 && zeros[0] <= quads / 2)
        return &encodings[UTF32LE];
    if (quads && zeros[0] >= quads && zeros[1] > quads / 2 && zeros[3] <= quads / 2)
        return &encodings[UTF32BE];
    size_t even = zeros[0] + zeros[2];
    size_t odd = zeros[1] + zeros[3];
    /* Box drawing, U+25xx, is no evidence: its commonest character has a zero on the other side. */
    for (size_t i = 0, count = sample.count; i + 1 < count; i += 2) {
        if (sample.at[i] == BOX_DRAWING || sample.at[i + 1] == BOX_DRAWING) {
            even -= !sample.at[i];
            odd -= !sample.at[i + 1];
            sample.count -= 2;
        }
    }
    if (odd > sample.count / 8 && odd > 4 * even)
        return &encodings[UTF16LE];
    if (even > sample.count / 8 && even > 4 * odd)
        return &encodings[UTF16BE];
    return &encodings[UTF8];
}

/* In a dialogue, the sample is no more than has arrived once a line or a character is whole. */
static dab_status take_sample(dab_source *source, bool dialogue, dab_bytes *sample) {
    for (size_t want = dialogue ? 1 : SAMPLE_BYTES;; want = sample->count + 1) {
        DAB_TRY(dab_source_peek(source, want, sample));
        if (sample->count < want || sample->count >= MAX_CHARACTER_BYTES ||
            memchr(sample->at, '\n', sample->count) || memchr(sample->at, '\r', sample->count))
            break;
    }
    sample->count = dab_min(sample->count, SAMPLE_BYTES);
    return DAB_OK;
}

static dab_status decode(dab_source *source, bool dialogue) {
    static const dab_stage_kind line_ends = {sizeof(line_end_stage), produce_lf, NULL};
    if (dab_source_top(source)->kind == &line_ends)
        return DAB_OK;
    dab_bytes sample;
    DAB_TRY(dab_source_unzip(source));
    DAB_TRY(take_sample(source, dialogue, &sample));
    const encoding *from = encodings;
    while (from < encodings + ENCODINGS && (sample.count < from->mark_bytes ||
                                            memcmp(sample.at, from->mark, from->mark_bytes) != 0))
        from++;
    const size_t mark_bytes = from < encodings + ENCODINGS ? from->mark_bytes : 0;
    dab_source_skip(source, mark_bytes);
    if (!mark_bytes)
        from = guess_by_zeros(sample);
    bool known = true;
    if (from != &encodings[UTF8])
        DAB_TRY(push_converter(source, from->name, mark_bytes, &known));
    if (!known)
        return DAB_FAIL(DAB_IO, "%s: iconv cannot read %s", dab_source_name(source), from->name);
    dab_stage *stage;
    return dab_stage_push(source, &line_ends, &stage);
}

dab_status dab_source_decode_text(dab_source *source) {
    return decode(source, false);
}

dab_status dab_source_decode_dialogue(dab_source *source) {
    return decode(source, true);
}
