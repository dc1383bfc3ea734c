/* The format `xml`: one node for each element, as expat reads them.
 *
 * Only the source is ever read. External DTDs and entities are passed over, and expat itself
 * refuses entities that expand out of all proportion. */
#include "tree/xml.h"

#include "base/word.h"
#include "formats/decode/xml_text.h"
#include "formats/stream.h"

#include <expat.h>

enum { MAX_PIECE_BYTES = 1 << 28 };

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
static void tell_of_entity(parser *p, const char *sort, const char *name) {
    if (!p->told_of_entity)
        dab_source_notice(p->reader->source, line_of(p),
                          "skipped the %s entity \"%.80s\", and any others", sort, name);
    p->told_of_entity = true;
}

static int on_external_entity(XML_Parser expat, const XML_Char *context, const XML_Char *base,
                              const XML_Char *system_id, const XML_Char *public_id) {
    (void)base, (void)public_id;
    /* A DTD has no context. What it would have declared is told of where it is used. */
    if (context)
        tell_of_entity(XML_GetUserData(expat), "external", system_id);
    return XML_STATUS_OK;
}

static void on_undeclared_entity(void *context, const XML_Char *name, int is_parameter) {
    if (!is_parameter)
        tell_of_entity(context, "external or undeclared", name);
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
    DAB_TRY(dab_source_decode_xml(reader->source, reader->line, reader->was_wide));
    parser p = {.reader = reader, .expat = XML_ParserCreate("UTF-8")};
    if (!p.expat)
        return DAB_FAIL_MEMORY();
    XML_SetUserData(p.expat, &p);
    XML_SetElementHandler(p.expat, on_start, on_end);
    XML_SetExternalEntityRefHandler(p.expat, on_external_entity);
    XML_SetSkippedEntityHandler(p.expat, on_undeclared_entity);
    XML_SetParamEntityParsing(p.expat, XML_PARAM_ENTITY_PARSING_ALWAYS);
    const dab_status status = parse(&p);
    XML_ParserFree(p.expat);
    return status;
}
