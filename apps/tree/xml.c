/* The format `xml`: one node for each element, as expat reads them.
 *
 * Only the source is ever read. External DTDs and entities are passed over, and expat itself
 * refuses entities that expand out of all proportion. */
#include "tree/xml.h"

#include "base/bytes.h"
#include "formats/stream.h"

#include <expat.h>
#include <iconv.h>
#include <stdlib.h>

enum { MAX_PIECE_BYTES = 1 << 28, CONVERTER_BYTES = 1 << 20 };

typedef struct parser {
    dab_tree_reader *reader;
    XML_Parser expat;
    dab_status status; /* of the handlers */
    bool told_of_entity;
} parser;

static uint64_t line_of(const parser *p) {
    return p->reader->line + XML_GetCurrentLineNumber(p->expat) - 1;
}

static void add(parser *p, bool open) {
    if (p->status != DAB_OK)
        return;
    p->status = dab_tree_reader_add(p->reader, open);
    if (p->status != DAB_OK)
        XML_StopParser(p->expat, XML_FALSE);
}

static void on_start(void *context, const XML_Char *name, const XML_Char **attributes) {
    (void)name, (void)attributes;
    add(context, true);
}

static void on_end(void *context, const XML_Char *name) {
    (void)name;
    add(context, false);
}

/* Elements may hide in an entity that is not read, so the user hears of the first. */
static void tell_of_entity(parser *p, const char *name) {
    if (!p->told_of_entity)
        dab_source_notice(p->reader->source, line_of(p),
                          "skipped the external entity \"%.80s\", and any others", name);
    p->told_of_entity = true;
}

static int on_external_entity(XML_Parser expat, const XML_Char *context, const XML_Char *base,
                              const XML_Char *system_id, const XML_Char *public_id) {
    (void)context, (void)base, (void)public_id;
    tell_of_entity(XML_GetUserData(expat), system_id);
    return XML_STATUS_OK;
}

static void on_undeclared_entity(void *context, const XML_Char *name, int is_parameter) {
    if (!is_parameter)
        tell_of_entity(context, name);
}

static bool is_open(iconv_t converter) {
    return (intptr_t)converter != -1;
}

/* When glibc lacks the memory to load a converter, it says that it has none. So it is asked twice,
 * and believed only if there is room for one. */
static dab_status open_converter(const char *name, iconv_t *converter) {
    *converter = iconv_open("UTF-32LE", name);
    if (!is_open(*converter))
        *converter = iconv_open("UTF-32LE", name);
    if (is_open(*converter))
        return DAB_OK;
    void *volatile const room = errno == ENOMEM ? NULL : malloc(CONVERTER_BYTES);
    const dab_status status = room ? DAB_OK : DAB_FAIL_MEMORY();
    free(room);
    return status;
}

/* Teaches expat any encoding of one byte a character that iconv knows, such as windows-1252. */
static int on_unknown_encoding(void *context, const XML_Char *name, XML_Encoding *encoding) {
    parser *const p = context;
    iconv_t converter;
    p->status = open_converter(name, &converter);
    if (!is_open(converter))
        return XML_STATUS_ERROR;
    bool single_bytes = true;
    for (int byte = 0; byte < 256; byte++) {
        char in = (char)byte;
        uint8_t out[4] = {0};
        char *from = &in;
        char *to = (char *)out;
        size_t left = 1;
        size_t room = sizeof out;
        if (iconv(converter, &from, &left, &to, &room) == (size_t)-1 && errno != EILSEQ)
            single_bytes = false;
        (void)iconv(converter, NULL, NULL, &to, &room);
        encoding->map[byte] = room ? -1 : (int)dab_load32(out);
    }
    (void)iconv_close(converter);
    return single_bytes ? XML_STATUS_OK : XML_STATUS_ERROR;
}

static dab_status failure(const parser *p) {
    DAB_TRY(p->status);
    const enum XML_Error error = XML_GetErrorCode(p->expat);
    if (error == XML_ERROR_NO_MEMORY)
        return DAB_FAIL_MEMORY();
    if (error == XML_ERROR_NO_ELEMENTS)
        return DAB_FAIL_INPUT(p->reader->source, line_of(p),
                              "bad XML: the input ends before a root element is closed");
    return DAB_FAIL_INPUT(p->reader->source, line_of(p), "bad XML: %s", XML_ErrorString(error));
}

static dab_status parse(parser *p) {
    for (uint64_t given = 0;;) {
        /* Expat reads an unfinished token anew with each piece, so pieces grow with the token. */
        const XML_Index parsed = XML_GetCurrentByteIndex(p->expat);
        const uint64_t unfinished = given - (parsed > 0 ? (uint64_t)parsed : 0);
        const size_t capacity = dab_min(dab_max(unfinished, DAB_WINDOW_BYTES), MAX_PIECE_BYTES);
        void *const piece = XML_GetBuffer(p->expat, (int)capacity);
        size_t count;
        if (!piece)
            return failure(p);
        DAB_TRY(dab_source_read(p->reader->source, piece, capacity, &count));
        if (XML_ParseBuffer(p->expat, (int)count, count < capacity) != XML_STATUS_OK)
            return failure(p);
        if (count < capacity)
            return DAB_OK;
        given += count;
    }
}

dab_status dab_tree_read_xml(dab_tree_reader *reader) {
    /* Wide text is UTF-8 by now, whatever it declares. */
    parser p = {.reader = reader, .expat = XML_ParserCreate(reader->was_wide ? "UTF-8" : NULL)};
    if (!p.expat)
        return DAB_FAIL_MEMORY();
    XML_SetUserData(p.expat, &p);
    XML_SetElementHandler(p.expat, on_start, on_end);
    XML_SetExternalEntityRefHandler(p.expat, on_external_entity);
    XML_SetSkippedEntityHandler(p.expat, on_undeclared_entity);
    XML_SetUnknownEncodingHandler(p.expat, on_unknown_encoding, &p);
    const dab_status status = parse(&p);
    XML_ParserFree(p.expat);
    return status;
}
