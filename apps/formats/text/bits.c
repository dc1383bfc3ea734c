/* The format bits: 0 and 1 as text. Each character moves all that follow, so little else may stand
 * among them: blanks, line ends, one pair of brackets, ".0" or a comma after a bit, comments, and
 * titles without a 0 or a 1. */
#include "base/bytes.h"
#include "base/error.h"
#include "formats/codecs.h"
#include "formats/text/blanks.h"
#include "formats/text/skipped.h"
#include "formats/text/words.h"
#include "query/query.h"

#include <inttypes.h>

enum { BATCH_WORDS = 1 << 10, BATCH_BITS = BATCH_WORDS * 64, FRACTION_BYTES = 40 };

static const uint64_t each_byte = 0x0101010101010101;

typedef struct bit_reader {
    dab_builder *builder;
    dab_scanner scanner;
    dab_skipped skipped;
    bool is_table; /* by its header, so that no delimiter may follow a bit */
    bool after_bit;
    bool opened; /* by "[" */
    bool closed;
    uint64_t length;
    uint64_t word_start;         /* the length after the last byte that was no bit */
    uint64_t words[BATCH_WORDS]; /* the bits since the last multiple of BATCH_BITS */
} bit_reader;

static dab_status hand_over(bit_reader *r, uint64_t start) {
    DAB_TRY(dab_builder_add_words(r->builder, start, r->words, BATCH_WORDS));
    memset(r->words, 0, sizeof r->words);
    return DAB_OK;
}

/* Takes the next bit, or the next eight if they fill a byte. */
static inline dab_status take_bits(bit_reader *r) {
    dab_scanner *const scanner = &r->scanner;
    uint64_t bits = *scanner->at & 1;
    uint32_t count = 1;
    if (r->length % 8 == 0 && scanner->end - scanner->at >= 8 &&
        (dab_load64(scanner->at) & ~each_byte) == '0' * each_byte) {
        bits = (dab_load64(scanner->at) & each_byte) * 0x0102040810204080 >> 56;
        count = 8;
    }
    if (bits && r->length + dab_width(bits) > r->builder->limit)
        return dab_builder_refuse(r->builder, scanner->line, r->length + dab_width(bits) - 1);
    r->words[r->length % BATCH_BITS / 64] |= bits << r->length % 64;
    r->length += count;
    r->after_bit = true;
    scanner->at += count;
    return r->length % BATCH_BITS ? DAB_OK : hand_over(r, r->length - BATCH_BITS);
}

static bool is_title(const bit_reader *r, dab_bytes rest) {
    const bool letter = (rest.at[0] | 0x20U) - 'a' < 26 || rest.at[0] == '"' || rest.at[0] >= 0x80;
    return !r->length && letter && !memchr(rest.at, '0', rest.count) &&
           !memchr(rest.at, '1', rest.count) && !dab_stands_for_id(rest, false);
}

/* Passes what is neither a bit nor a common separator. */
static dab_status pass_other(bit_reader *r) {
    dab_scanner *const scanner = &r->scanner;
    if (r->is_table && r->after_bit && strchr(",;\t", *scanner->at))
        return DAB_FAIL_INPUT(scanner->source, scanner->line,
                              "this looks like a table: the format bits takes one column");
    const size_t blank = dab_blank_bytes(dab_scanner_ahead(scanner, 4));
    scanner->at += blank;
    if (blank)
        return DAB_OK;
    const dab_bytes rest = dab_scanner_line(scanner);
    DAB_TRY(dab_scanner_verdict(scanner, DAB_OK));
    const dab_excerpt excerpt = dab_excerpt_of(rest);
    if (dab_starts_comment(rest))
        dab_tally_add(&r->skipped.comments, scanner->line);
    else if (is_title(r, rest) && dab_skipped_add_title(&r->skipped, scanner->line, excerpt))
        r->is_table = strpbrk(excerpt.text, ",;\t") != NULL;
    else
        return DAB_FAIL_INPUT(scanner->source, scanner->line,
                              "\"%s\" stands where bit %" PRIu64 " should: the format bits takes "
                              "only 0 and 1",
                              excerpt.text, r->length);
    dab_scanner_skip_line(scanner);
    return DAB_OK;
}

/* Passes what makes a bit a floating-point number, as in 1.0 or 1.000e+00. */
static void pass_fraction(dab_scanner *scanner) {
    const dab_bytes ahead = dab_scanner_ahead(scanner, FRACTION_BYTES);
    dab_bytes rest = dab_after(ahead, 1);
    (void)dab_take_all(&rest, "0");
    (void)dab_take_text(&rest, "e+00");
    if (rest.count ? !rest.at[0] || !strchr(" \t\n,;]", rest.at[0]) : ahead.count == FRACTION_BYTES)
        return;
    scanner->at = rest.at;
}

static dab_status read_bits(bit_reader *r) {
    dab_scanner *const scanner = &r->scanner;
    for (int byte; (byte = dab_scanner_byte(scanner)) != DAB_END;) {
        if ((byte == '0' || byte == '1') && !r->closed) {
            const bool alone = r->word_start == r->length;
            DAB_TRY(take_bits(r));
            if (alone && r->word_start + 1 == r->length && dab_scanner_byte(scanner) == '.')
                pass_fraction(scanner);
            continue;
        }
        r->word_start = r->length;
        if (byte == '[' && !r->length && !r->opened) {
            r->opened = true;
            scanner->at++;
        } else if (byte == ']' && r->opened && !r->closed) {
            r->closed = true;
            scanner->at++;
        } else if (byte == '\n' || byte == ' ') {
            scanner->line += byte == '\n';
            scanner->at++;
        } else if ((byte == ',' || byte == ';') && r->after_bit && !r->is_table) {
            r->after_bit = false;
            scanner->at++;
        } else {
            DAB_TRY(pass_other(r));
        }
    }
    if (r->opened && !r->closed)
        return DAB_FAIL_INPUT(scanner->source, scanner->line, "the closing \"]\" is missing");
    if (!r->length && r->skipped.titles)
        return DAB_FAIL_INPUT(scanner->source, r->skipped.title_lines[0],
                              "\"%s\" is not a string of bits, and none follows it",
                              r->skipped.title_texts[0].text);
    return hand_over(r, r->length - r->length % BATCH_BITS);
}

dab_status dab_read_bit_text(dab_builder *builder, uint64_t *length) {
    bit_reader r = {.builder = builder};
    DAB_TRY(dab_scanner_open(builder->source, &r.scanner));
    DAB_TRY(dab_scanner_verdict(&r.scanner, read_bits(&r)));
    dab_skipped_report(&r.skipped, builder->source);
    *length = r.length;
    return DAB_OK;
}

dab_status dab_write_bit_text(dab_query *query, uint64_t length, dab_sink *sink) {
    for (uint64_t done = 0; done < length; done += BATCH_BITS) {
        const size_t count = dab_min(length - done, BATCH_BITS);
        uint64_t words[BATCH_WORDS];
        uint8_t *out;
        DAB_TRY(dab_sink_progress(sink, done, length));
        DAB_TRY(dab_query_read_words(query, done, done + count, words));
        DAB_TRY(dab_sink_reserve(sink, count, &out));
        for (size_t i = 0; i < count; i++)
            out[i] = (uint8_t)('0' + (words[i / 64] >> i % 64 & 1));
        dab_sink_advance(sink, count);
    }
    return dab_sink_write(sink, "\n", length != 0);
}
