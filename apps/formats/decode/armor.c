#include "formats/decode/armor.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/signatures.h"
#include "formats/stage.h"
#include "formats/text/blanks.h"
#include "formats/text/frame.h"
#include "formats/text/skipped.h"
#include "formats/text/words.h"

enum {
    HEX_BITS = 4,
    BASE64_BITS = 6,
    LOOKAHEAD_BYTES = 256, /* enough for a footer */
    TRIAL_BYTES = 45,
    LEAST_BITMAP_BYTES = 8
};

typedef struct decoder {
    uint32_t digit_bits;
    uint32_t held; /* the low `held_bits` are not yet a byte */
    uint32_t held_bits;
    bool at_line_start;
    bool in_frame;
    bool closed; /* by padding, a quote or a frame */
    uint64_t line;
} decoder;

/* ---- Decoding ---- */

static int digit_value(uint8_t byte, uint32_t bits) {
    const int letter = (byte | ' ') - 'a';
    if (byte >= '0' && byte <= '9')
        return byte - '0' + (bits == HEX_BITS ? 0 : 52);
    if (bits == HEX_BITS)
        return letter >= 0 && letter < 6 ? 10 + letter : -1;
    if (letter >= 0 && letter < 26)
        return byte >= 'a' ? 26 + letter : letter;
    return byte == '+' || byte == '-' ? 62 : byte == '/' || byte == '_' ? 63 : -1;
}

static dab_bytes first_line(dab_bytes text) {
    const uint8_t *const end = memchr(text.at, '\n', text.count);
    return (dab_bytes){text.at, end ? (size_t)(end - text.at) : text.count};
}

static bool starts_frame(dab_bytes text) {
    const dab_bytes line = first_line((dab_bytes){text.at, dab_min(text.count, LOOKAHEAD_BYTES)});
    return dab_starts_with(line, "+--") || dab_is_footer(line);
}

/* psql marks each line that goes on with "+". Lines of base64 end between bytes, so one that would
 * start a group and end the line is no digit. */
static bool is_line_mark(const decoder *d, dab_bytes text) {
    return text.at[0] == '+' && !d->held_bits &&
           (text.count == 1 || text.at[1] == '\n' || text.at[1] == '|');
}

/* Takes a byte or two of *text. False if it does not belong. `*byte` is negative for none. */
static bool decode_next(decoder *d, dab_bytes *text, int *byte) {
    const uint8_t next = text->at[0];
    *byte = -1;
    d->in_frame = next != '\n' && (d->in_frame || (d->at_line_start && starts_frame(*text)));
    d->at_line_start = next == '\n';
    d->line += next == '\n';
    const int value = digit_value(next, d->digit_bits);
    if (d->in_frame || next == '=' || next == '"' || next == '\'') {
        d->closed = true;
    } else if (value >= 0 && !is_line_mark(d, *text)) {
        if (d->closed)
            return false;
        d->held = d->held << d->digit_bits | (uint32_t)value;
        d->held_bits += d->digit_bits;
        if (d->held_bits >= 8) {
            d->held_bits -= 8;
            *byte = (int)(d->held >> d->held_bits & 0xff);
        }
    } else if (dab_starts_with(*text, "\\n")) {
        *text = dab_after(*text, 1);
    } else if (next > ' ' && next < 0x80 && next != '|' && next != '+') {
        return false;
    }
    *text = dab_after(*text, 1);
    return true;
}

typedef struct armor_stage {
    dab_stage stage;
    decoder decoder;
} armor_stage;

static dab_status produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    decoder *const d = &((armor_stage *)stage)->decoder;
    for (*count = 0; !*count;) {
        dab_bytes in;
        DAB_TRY(dab_stage_peek(stage->below, LOOKAHEAD_BYTES + 1, &in));
        if (!in.count && d->held_bits >= d->digit_bits)
            return DAB_FAIL_INPUT(stage->source, 0, "the text of the bitmap ends within a byte");
        if (!in.count)
            break;
        const size_t given = in.count;
        const size_t kept = given > LOOKAHEAD_BYTES ? LOOKAHEAD_BYTES : 0;
        for (int byte; in.count > kept && *count < capacity;) {
            if (!decode_next(d, &in, &byte))
                return DAB_FAIL_INPUT(stage->source, d->line,
                                      "\"%s\" is no part of the bitmap before it: give one bitmap, "
                                      "and nothing else",
                                      dab_excerpt_of(first_line(in)).text);
            if (byte >= 0)
                out[(*count)++] = (uint8_t)byte;
        }
        dab_stage_skip(stage->below, given - in.count);
    }
    return DAB_OK;
}

/* ---- Finding ---- */

/* `stated` says that the digits are known to be no id. */
static bool starts_bitmap(dab_bytes text, uint32_t digit_bits, bool stated) {
    decoder d = {.digit_bits = digit_bits};
    uint8_t bytes[TRIAL_BYTES];
    size_t count = 0;
    if (!text.count || digit_value(text.at[0], digit_bits) < 0)
        return false;
    text = first_line(text);
    for (int byte; text.count && count < TRIAL_BYTES && decode_next(&d, &text, &byte);)
        if (byte >= 0)
            bytes[count++] = (uint8_t)byte;
    const dab_signature *const found = dab_signature_of((dab_bytes){bytes, count});
    if (count < LEAST_BITMAP_BYTES || !found || found->format == DAB_FORMAT_AUTO)
        return false;
    /* A word may start as a cookie does, but a short bitmap has few containers. */
    if (found->format == DAB_FORMAT_ROARING)
        return count == TRIAL_BYTES || !bytes[3];
    return count > LEAST_BITMAP_BYTES || stated || digit_bits == BASE64_BITS;
}

/* Moves *text to the first digit, and gives the bits of each, or else 0. */
static uint32_t find_digits(dab_bytes *text, bool expected) {
    while (text->count && (text->at[0] >= 0x80 || (text->at[0] && strchr(" \t|\"'", text->at[0]))))
        *text = dab_after(*text, 1);
    const bool prefixed = dab_take_text(text, "\\x") || dab_take_text(text, "\\\\x") ||
                          dab_take_text(text, "0x") || dab_take_text(text, "x'");
    if (starts_bitmap(*text, HEX_BITS, prefixed || expected))
        return HEX_BITS;
    return !prefixed && starts_bitmap(*text, BASE64_BITS, expected) ? BASE64_BITS : 0;
}

dab_status dab_source_unarmor(dab_source *source, bool expected, bool *found) {
    static const dab_stage_kind kind = {sizeof(armor_stage), produce, NULL};
    dab_bytes sample;
    DAB_TRY(dab_source_peek(source, DAB_WINDOW_BYTES, &sample));
    sample.count = dab_min(sample.count, DAB_WINDOW_BYTES);
    *found = false;
    dab_bytes rest = sample;
    for (uint64_t line = 1; line <= DAB_MAX_TITLES && rest.count; line++) {
        dab_bytes digits = rest;
        const uint32_t digit_bits = find_digits(&digits, expected);
        if (digit_bits) {
            dab_stage *stage;
            dab_source_skip(source, (size_t)(digits.at - sample.at));
            DAB_TRY(dab_stage_push(source, &kind, &stage));
            ((armor_stage *)stage)->decoder = (decoder){.digit_bits = digit_bits, .line = line};
            *found = true;
            break;
        }
        const dab_bytes passed = first_line(rest);
        if (dab_may_hold_ids(passed))
            break;
        rest = dab_after(rest, dab_min(passed.count + 1, rest.count));
    }
    return DAB_OK;
}
