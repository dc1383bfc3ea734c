#include "formats/decode/xml_text.h"

#include "base/error.h"
#include "base/word.h"
#include "formats/stage.h"
#include "formats/text/blanks.h"
#include "formats/text/words.h"

enum { DECLARATION_BYTES = 1024, NAME_BYTES = 48, CHARACTER_BYTES = 4, RESPELT_BYTES = 11 };

/* ---- The declared encoding ---- */

/* Empty if there is none. Expat refuses a declaration that is malformed. */
static dab_bytes declared_encoding(dab_bytes text) {
    static const char key[] = "encoding";
    const uint8_t *const end =
        dab_is_xml_declaration(text) ? memchr(text.at, '>', text.count) : NULL;
    const uint8_t *const found =
        end ? memmem(text.at, (size_t)(end - text.at), key, strlen(key)) : NULL;
    if (!found || !strchr(" \t\n", text.at[strlen("<?xml")]))
        return (dab_bytes){text.at, 0};
    text = dab_after(text, (size_t)(found - text.at) + strlen(key));
    (void)dab_take_all(&text, " \t\n=\"'");
    const uint8_t *const name = text.at;
    return (dab_bytes){
        name,
        dab_take_all(&text, "-_.0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")};
}

/* In lower case, without "x-" and punctuation, and as iconv knows it where that differs. */
static const char *plain_name(dab_bytes name, char plain[NAME_BYTES]) {
    static const char *const aliases[][2] = {
        {"macroman", "macintosh"}, {"maccyrillic", "mac-cyrillic"},
        {"windows874", "cp874"},   {"iso88598i", "iso88598"},
        {"ksc56011987", "cp949"},  {"ansi", "cp1252"},
        {"windows1250", "cp1250"}, {"windows1251", "cp1251"},
        {"windows1252", "cp1252"}, {"shiftjis", "sjis"},
        {"usascii", "ascii"}};
    size_t count = 0;
    (void)dab_take_text(&name, "x-");
    for (size_t i = 0; i < name.count && count + 1 < NAME_BYTES; i++)
        if (name.at[i] != '-' && name.at[i] != '_')
            plain[count++] = (char)(name.at[i] | ' ');
    plain[count] = 0;
    for (size_t i = 0; i < sizeof aliases / sizeof *aliases; i++)
        if (strcmp(plain, aliases[i][0]) == 0)
            return aliases[i][1];
    return plain;
}

static dab_status convert(dab_source *source, uint64_t line) {
    dab_bytes start;
    DAB_TRY(dab_source_peek(source, DECLARATION_BYTES, &start));
    const dab_bytes declared =
        declared_encoding((dab_bytes){start.at, dab_min(start.count, DECLARATION_BYTES)});
    char name[NAME_BYTES] = {0};
    char room[NAME_BYTES];
    memcpy(name, declared.at, dab_min(declared.count, NAME_BYTES - 1));
    const char *const plain = plain_name(declared, room);
    /* Text whose declaration could be read here is not wide, whatever it says. */
    if (!declared.count || strcmp(plain, "utf8") == 0 || strncmp(plain, "utf16", 5) == 0 ||
        strncmp(plain, "utf32", 5) == 0)
        return DAB_OK;
    bool known;
    DAB_TRY(dab_source_convert(source, name, &known));
    if (!known && *plain)
        DAB_TRY(dab_source_convert(source, plain, &known));
    if (!known)
        return DAB_FAIL_INPUT(source, line, "bad XML: unknown encoding \"%s\"; convert it to UTF-8",
                              name);
    return DAB_OK;
}

/* ---- Names ---- */

typedef enum standing { KEPT, STARTS_NAME, WITHIN_NAME } standing;

/* The commonest letters, which both editions allow, are kept, as is what no name may have. */
static standing standing_of(uint32_t code) {
    static const struct {
        uint32_t last;
        standing is;
    } ranges[] = {
        {0xff, KEPT},   {0x2ff, STARTS_NAME},   {0x36f, WITHIN_NAME}, {0x37d, STARTS_NAME},
        {0x37e, KEPT},  {0x40f, STARTS_NAME},   {0x44f, KEPT},        {0x1fff, STARTS_NAME},
        {0x200b, KEPT}, {0x200d, STARTS_NAME},  {0x203e, KEPT},       {0x2040, WITHIN_NAME},
        {0x206f, KEPT}, {0x218f, STARTS_NAME},  {0x2bff, KEPT},       {0x2fef, STARTS_NAME},
        {0x3000, KEPT}, {0x4dff, STARTS_NAME},  {0x9fa5, KEPT},       {0xd7ff, STARTS_NAME},
        {0xf8ff, KEPT}, {0xfdcf, STARTS_NAME},  {0xfdef, KEPT},       {0xfffd, STARTS_NAME},
        {0xffff, KEPT}, {0xeffff, STARTS_NAME},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (code <= ranges[i].last)
            return ranges[i].is;
    return KEPT;
}

static uint8_t *put_three_bytes(uint8_t *out, uint32_t code) {
    *out++ = (uint8_t)(0xe0 | code >> 12);
    *out++ = (uint8_t)(0x80 | (code >> 6 & 0x3f));
    *out++ = (uint8_t)(0x80 | (code & 0x3f));
    return out;
}

/* As the ideographic zero, which is never kept, and two ideographs. A middle dot before them keeps
 * a character from starting a name. */
static uint8_t *respell(uint8_t *out, uint32_t code, standing is) {
    enum { ZERO = 0x3007, IDEOGRAPHS = 0x4e00 };
    if (is == WITHIN_NAME)
        out = mempcpy(out, "\u00b7", 2);
    out = put_three_bytes(out, ZERO);
    out = put_three_bytes(out, IDEOGRAPHS + (code >> 12));
    return put_three_bytes(out, IDEOGRAPHS + (code & 0xfff));
}

static dab_status produce(dab_stage *stage, uint8_t *out, size_t capacity, size_t *count) {
    dab_bytes in;
    DAB_TRY(dab_stage_peek(stage->below, CHARACTER_BYTES, &in));
    const size_t stop = in.count < CHARACTER_BYTES ? in.count : in.count - (CHARACTER_BYTES - 1);
    uint8_t *to = out;
    size_t at = 0;
    while (at < stop && to + RESPELT_BYTES <= out + capacity) {
        if (in.at[at] < 0x80) {
            *to++ = in.at[at++];
            continue;
        }
        uint32_t code;
        const size_t bytes = dab_first_character(dab_after(in, at), &code);
        const size_t shortest = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
        const standing is = bytes == shortest ? standing_of(code) : KEPT;
        to = is == KEPT ? mempcpy(to, in.at + at, bytes) : respell(to, code, is);
        at += bytes;
    }
    dab_stage_skip(stage->below, at);
    *count = (size_t)(to - out);
    return DAB_OK;
}

dab_status dab_source_decode_xml(dab_source *source, uint64_t line, bool was_wide) {
    static const dab_stage_kind kind = {sizeof(dab_stage), produce, NULL};
    dab_stage *stage;
    if (!was_wide)
        DAB_TRY(convert(source, line));
    return dab_stage_push(source, &kind, &stage);
}
